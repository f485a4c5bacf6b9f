package schedule

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lapbench/lapbench/perfcount"
	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/run"
	"github.com/lapbench/lapbench/pipeline/internal/schedule/build"
)

// offeredCounters names the quantities that this host can count now.
var offeredCounters = func() (names []string) {
	groups, _ := perfcount.Groups() // the doctor says why some are missing
	for _, group := range groups {
		names = append(names, strings.Split(group.String(), ", ")...)
	}
	return names
}

// Mark returns the jobs with their code, and with what the options and this host's counters make of
// the records so far, and says on o.Err what that is. From then on the jobs
// alone decide what is missing, so a Slurm task needs no options. The class is
// that of record.Missing.
func (o Options) Mark(records []record.Record, jobs []run.Job, class func(run.Family) string) []run.Job {
	announceNames(o.Err, jobs)
	jobs = build.Stamp(jobs)
	this := build.This().ID
	if o.KeepStale {
		jobs = record.KeepStale(records, jobs, this)
		var builds []string
		for _, job := range jobs {
			if job.Continues != "" && !slices.Contains(builds, job.Continues) {
				builds = append(builds, job.Continues)
				whose := fmt.Sprintf("build %s count; this is %s", job.Continues, this)
				if job.Continues == this {
					whose = "other versions of methods, trees and generators count"
				}
				fmt.Fprintln(o.Err, "note: --keep-stale lets the records of", whose)
			}
		}
	}

	retry := func(why string, outdated func(*record.Record) bool) {
		var count int
		jobs, count = record.Retry(records, jobs, this, class, outdated)
		if count > 0 {
			fmt.Fprintf(o.Err, "note: measuring again %s %s; the old records are kept\n", run.Count(count, "run"), why)
		}
	}
	if o.RetryFailed {
		retry("that failed", func(r *record.Record) bool { return r.Status.Failed() })
	}
	if offered := offeredCounters(); len(offered) > 0 {
		here := perfcount.ThisHost().Class()
		retry("without counters that this host now has", func(r *record.Record) bool {
			// A login node's counters say nothing of another class of node.
			wouldMeasure := class(run.FamilyOf(r.Run)) == here
			return wouldMeasure && r.LacksCounters(offered)
		})
	}
	return jobs
}
