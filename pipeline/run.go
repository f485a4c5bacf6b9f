package pipeline

import (
	"context"
	"errors"
	"fmt"

	"github.com/lapbench/lapbench/pipeline/internal/bench"
	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/run"
	"github.com/lapbench/lapbench/pipeline/internal/study"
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
	r := ReportOptions{Results: []string{o.Results}, Paper: o.Paper, Profile: o.Profile}
	if now, err := o.Schedule.measure(ctx, o.Results, jobs, r.arguments(), s); !now {
		return err
	}
	return r.write(ctx, func(records []record.Record) ([]record.Record, []string) {
		return o.Schedule.selectFor(jobs, records)
	}, len(o.Only) > 0, s)
}

// jobs lists the runs that o asks for. The notes name what this host lacks.
func (o RunOptions) jobs(ctx context.Context) (jobs []run.Job, notes []string, err error) {
	switch o.Profile {
	case study.Quick, study.Full:
		options := study.Options{Profile: o.Profile, Only: o.Only, Reps: o.Reps, Graphs: o.Graphs}
		if err := options.Check(); err != nil {
			return nil, nil, usage(err)
		}
		jobs, notes, err = study.Jobs(ctx, options)
	case bench.Profile:
		if err := study.CheckReps(o.Reps); err != nil {
			return nil, nil, usage(err)
		}
		jobs, notes, err = bench.Jobs(ctx, o.Only, o.Reps, o.Graphs)
	default:
		return nil, nil, usage(fmt.Errorf("there is no profile %q: choose quick, full or bench", o.Profile))
	}
	if errors.Is(err, study.ErrNoFamily) || errors.Is(err, bench.ErrNoGroup) {
		err = usage(err)
	}
	return jobs, notes, err
}
