package pipeline

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/run"
	"github.com/lapbench/lapbench/pipeline/internal/study"
	"github.com/lapbench/lapbench/pipeline/internal/suite"
	"github.com/lapbench/lapbench/pipeline/internal/suite/targets"
)

// RunOptions choose a study, and where it is kept.
type RunOptions struct {
	// Profile is "quick" or "full" for the study, or "bench" for the speed targets.
	Profile string
	// Only names what to run, each as EXPERIMENT or EXPERIMENT/FAMILY, such as
	// "asymptotics/grid"; none means all. For "bench" it names groups of targets.
	Only []string
	// Reps repeats every run that often; 0 leaves it to the profile.
	Reps int
	// Graphs is a folder of real graphs. If empty, those of Debian's
	// libmetis-doc are used where it is installed.
	Graphs string
	// Results is the folder of records, and Paper that of the report.
	Results, Paper string
	Schedule       Schedule
}

// Run measures the runs of a study that the folder of results lacks, and then
// reports as Report does.
func Run(ctx context.Context, o RunOptions, s Streams) error {
	jobs, notes, err := o.jobs(ctx)
	if err != nil {
		return err
	}
	for _, note := range notes {
		fmt.Fprintln(s.Err, "note:", note)
	}
	r := ReportOptions{Results: []string{o.Results}, Paper: o.Paper, Profile: o.Profile, Partial: len(o.Only) > 0}
	if now, err := o.Schedule.measure(ctx, o.Results, jobs, r.arguments(), s); !now {
		return err
	}
	return r.write(ctx, func(records []record.Record) ([]record.Record, []string) {
		return o.Schedule.selectFor(jobs, records)
	}, s)
}

// jobs lists the runs that o asks for. The notes name what this host lacks.
func (o RunOptions) jobs(ctx context.Context) (jobs []run.Job, notes []string, err error) {
	listed := slices.DeleteFunc(slices.Clone(profiles), func(p profile) bool { return p.jobs == nil })
	p, err := findProfile(o.Profile, listed)
	if err != nil {
		return nil, nil, err
	}
	if err := suite.CheckReps(o.Reps); err != nil && o.Reps != 0 {
		return nil, nil, usage(err)
	}
	jobs, notes, err = p.jobs(ctx, o)
	if errors.Is(err, study.ErrNoFamily) || errors.Is(err, targets.ErrNoGroup) {
		err = usage(err)
	}
	return jobs, notes, err
}
