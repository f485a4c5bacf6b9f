package schedule

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"github.com/lapbench/lapbench/pipeline/internal/run"
)

// listMissing writes a line for each job, and then one for each experiment and
// its families, the longest first. Of several experiments, those with many
// families show only the longest few.
func listMissing(out io.Writer, jobs []run.Job) {
	const shown = 3
	if len(jobs) == 0 {
		return
	}
	for _, job := range jobs {
		fmt.Fprintf(out, "%8s  %v\n", run.Estimate(job), job.Run)
	}
	fmt.Fprintln(out)
	total := func(jobs []run.Job, name string) {
		fmt.Fprintf(out, "%8s  %10s  %s\n", run.Estimate(jobs...), run.Count(len(jobs), "run"), name)
	}
	experiments := run.Split(jobs, func(r run.Run) string { return r.Experiment })
	for _, experiment := range experiments {
		name := experiment[0].Run.Experiment
		total(experiment, name)
		families := run.Split(experiment, run.FamilyOf)
		longestFirst := func(a, b []run.Job) int { return cmp.Compare(run.Seconds(b), run.Seconds(a)) }
		slices.SortStableFunc(families, longestFirst)
		for i, family := range families {
			if rest := families[i:]; i == shown && len(rest) > 1 && len(experiments) > 1 {
				total(slices.Concat(rest...), fmt.Sprintf("  %d more families", len(rest)))
				break
			}
			total(family, "  "+name+"/"+family[0].Run.Family)
		}
	}
}
