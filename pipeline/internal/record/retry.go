package record

import (
	"cmp"
	"slices"

	"github.com/lapbench/lapbench/pipeline/internal/run"
)

// Retry returns the jobs, and the number of them that it made missing again
// because outdated holds for the record on which they rest. Such a job asks for
// the next attempt. The old record stays where it is, and Select prefers the
// new one. The arguments are otherwise those of Missing.
func Retry(
	records []Record, jobs []run.Job, build string, class func(run.Family) string, outdated func(*Record) bool,
) (marked []run.Job, count int) {
	families := byFamily(records)
	restsOn := make(map[run.Family]*series)
	for _, wanted := range run.Split(jobs, run.FamilyOf) {
		family := run.FamilyOf(wanted[0].Run)
		restsOn[family], _ = standing(families[family], wanted, build, class(family))
	}
	marked = slices.Clone(jobs)
	for i, job := range jobs {
		for _, r := range restsOn[run.FamilyOf(job.Run)].byRun[job.Run.Portable()] {
			if r.Answers(job) && outdated(r) {
				marked[i].Attempt = max(marked[i].Attempt, r.Attempt+1)
			}
		}
		if marked[i].Attempt > job.Attempt {
			count++
		}
	}
	return marked, count
}

// LacksCounters reports whether r asked for hardware counters and would gain
// one of the offered quantities from being measured again.
func (r *Record) LacksCounters(offered []string) bool {
	phase := cmp.Or(r.Solve, r.Setup)
	if !r.Run.Count || r.Run.Program != "" || phase == nil {
		return false // external programs are never counted
	}
	if r.Status.Failed() && r.Status != Stalled {
		// Such a run ends after its first pass, and so has one group at most.
		return len(phase.Counters) == 0 && len(offered) > 0
	}
	return slices.ContainsFunc(offered, func(name string) bool {
		_, counted := phase.Counters[name]
		return !counted
	})
}
