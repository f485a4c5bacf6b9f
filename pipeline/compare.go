package pipeline

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/lapbench/lapbench/graph/graphio"
	"github.com/lapbench/lapbench/pipeline/internal/peers"
	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/run"
	"github.com/lapbench/lapbench/pipeline/internal/run/system"
	"github.com/lapbench/lapbench/pipeline/internal/study"
	"github.com/lapbench/lapbench/solver"
)

// CompareOptions say which methods meet on which systems.
type CompareOptions struct {
	// Systems are files or generated families, and Methods names with options.
	Systems, Methods []string
	// Tolerance bounds ‖b − Ax‖₂/‖b‖₂, and must lie between 0 and 1.
	Tolerance float64
	// Reps is the number of seeds, at least 1.
	Reps int
	// Threads is what each run may use; 0 means one.
	Threads int
	// MaxTime bounds each run; 0 means no bound.
	MaxTime time.Duration
	// Reading says how files are read.
	Reading graphio.Options
	// Results is the folder that takes the records and the report.
	Results  string
	Schedule Schedule
}

// Compare measures each method on each system, as far as the folder of results
// lacks those runs, and reports on them. A method that fails is a result, not
// an error.
func Compare(ctx context.Context, o CompareOptions, s Streams) error {
	if err := o.check(); err != nil {
		return usage(err)
	}
	like := run.Run{
		Kind: run.Solve, Tolerance: o.Tolerance, MaxSeconds: o.MaxTime.Seconds(),
	}.WithReading(o.Reading)
	if o.Threads > 1 {
		like.Threads = o.Threads
	}
	methods := slices.Compact(slices.Sorted(slices.Values(o.Methods)))
	jobs, err := study.CompareJobs(ctx, o.Systems, methods, o.Reps, like)
	if errors.Is(err, system.ErrOption) || errors.Is(err, solver.ErrMethod) {
		return usage(err)
	} else if err != nil {
		return err
	}
	r := ReportOptions{Results: []string{o.Results}, Profile: study.Compare}
	if now, err := o.Schedule.measure(ctx, o.Results, jobs, r.arguments(), s); !now {
		return err
	}
	return r.write(ctx, func(records []record.Record) ([]record.Record, []string) {
		return o.Schedule.selectFor(jobs, recordsOf(jobs, records))
	}, false, s)
}

// recordsOf returns the records of the jobs, with their methods spelled as the
// jobs have them.
func recordsOf(jobs []run.Job, records []record.Record) (kept []record.Record) {
	spelling := map[run.Run]string{}
	for _, job := range slices.Backward(jobs) { // the first of two spellings holds
		spelling[job.Run.Portable()] = job.Run.Method
	}
	for _, r := range records {
		if method, ok := spelling[r.Run.Portable()]; ok {
			r.Respell(method)
			kept = append(kept, r)
		}
	}
	return kept
}

func (o CompareOptions) check() error {
	switch {
	case len(o.Systems) == 0 || len(o.Methods) == 0:
		return errors.New("a comparison needs a system and a method")
	case slices.Contains(o.Systems, "-"):
		return errors.New("each run reads its system anew, so it must be a file, not the standard input")
	case !(o.Tolerance > 0 && o.Tolerance < 1):
		return fmt.Errorf("the tolerance must lie between 0 and 1, not %v", o.Tolerance)
	case o.Reps < 1 || o.Reps > study.MaxReps:
		return fmt.Errorf("the repetitions must be from 1 to %d, not %d", study.MaxReps, o.Reps)
	case o.Threads < 0 || o.MaxTime < 0:
		return errors.New("neither the threads nor the time may be negative")
	}
	for _, method := range o.Methods {
		if !peers.IsExternal(method) {
			if err := solver.CheckMethod(method); err != nil {
				return err
			}
		}
	}
	return system.Options{File: o.Reading}.Check()
}
