package targets

import (
	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/run/catalog"
	"github.com/lapbench/lapbench/pipeline/internal/stats/query"
)

// ungrouped returns the records that the first release wrote, as this one would
// have planned them. They are all in the run family "all". Each setting of a
// peer ran once in the experiment "scouting", and the best were repeated in
// "targets". The shuffled grid was read from a file.
func ungrouped(rs query.Records) query.Records {
	type setting struct{ system, method string }
	settingOf := func(r *record.Record) setting { return setting{r.Run.System, withoutLimit(r.Run.Method)} }
	rs = rs.Family("all")
	repeated := map[setting]bool{}
	var kept query.Records
	for _, r := range rs.Experiment(experiment) {
		repeated[settingOf(r)] = true
		renamed := *r
		if r.Run.System == "grid:300x300 shuffled" {
			renamed.Run.System = shuffledGrid
		}
		kept = append(kept, &renamed)
	}
	for _, r := range rs.Experiment("scouting") {
		if catalog.Of(r.Run.Method).Peer && !repeated[settingOf(r)] {
			kept = append(kept, r)
		}
	}
	return kept
}
