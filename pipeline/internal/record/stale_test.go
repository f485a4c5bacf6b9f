package record

import (
	"strings"
	"testing"

	"github.com/lapbench/lapbench/pipeline/internal/run"
)

// Build 3 on class X wants the runs a, b and c, with --keep-stale.
func TestKeepStale(t *testing.T) {
	var jobs []run.Job
	for _, r := range made("Fa... Fb... Fc...") {
		jobs = append(jobs, run.Job{Run: r.Run})
	}
	for _, c := range []struct {
		name, records string
		continues     map[string]string // the build that the records of a build name
		missing       string
		reported      string // once the missing runs are measured
	}{
		{"half done", "Fa2Xh", nil, "Fb Fc", "Fa2Xh Fb3Xh Fc3Xh"},
		{"complete", "Fa2Xh Fb2Xh Fc2Xh", nil, "", "Fa2Xh Fb2Xh Fc2Xh"},
		{"only the last build", "Fa1Xh Fb1Xh Fc1Xh Fa2Xh", nil, "Fb Fc", "Fa2Xh Fb3Xh Fc3Xh"},
		{"for the second time", "Fa1Xh Fb2Xh", map[string]string{"2": "1"}, "Fc", "Fa1Xh Fb2Xh Fc3Xh"},
		{"back and forth", "Fa3Xh Fb2Xh", map[string]string{"2": "3", "3": "2"}, "Fc", "Fa3Xh Fb2Xh Fc3Xh"},
		{"this build first", "Fa2Xh Fb2Xh Fa3Xh", nil, "Fc", "Fa3Xh Fb2Xh Fc3Xh"},
		{"complete only together", "Fa2Xh Fb2Xh Fc3Xh", nil, "", "Fa2Xh Fb2Xh Fc3Xh"},
		{"classes stay apart", "Fa2Yh", nil, "Fa Fb Fc", "Fa3Xh Fb3Xh Fc3Xh"},
	} {
		records := made(c.records)
		for i := range records {
			records[i].Continues = c.continues[records[i].Build.ID]
		}
		missing, _ := Missing(records, KeepStale(records, jobs, "3"), "3", func(run.Family) string { return "X" })
		var names []string
		for _, job := range missing {
			names = append(names, spellRun(job.Run))
			r := made(spellRun(job.Run) + "3Xh")[0]
			r.Started, r.Continues = r.Started.AddDate(1, 0, 0), job.Continues
			records = append(records, r)
		}
		kept, warnings := Select(Continued(records, jobs, "3"))
		if strings.Join(names, " ") != c.missing || spell(kept) != c.reported {
			t.Errorf("%s: measured %v and reported %s, want %s and %s", c.name, names, spell(kept), c.missing, c.reported)
		}
		mixed := kept[0].Build != kept[1].Build || kept[1].Build != kept[2].Build
		if said := strings.Contains(strings.Join(warnings, ""), "--keep-stale"); said != mixed {
			t.Errorf("%s: warnings %q on %s", c.name, warnings, spell(kept))
		}
		if later, _ := Select(records); len(missing) > 0 && spell(later) != c.reported {
			t.Errorf("%s: a later report has %s", c.name, spell(later))
		}
	}
}
