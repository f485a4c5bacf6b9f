package pipeline

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/lapbench/lapbench/graph/graphio"
	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/run"
	"github.com/lapbench/lapbench/pipeline/internal/run/planner"
	"github.com/lapbench/lapbench/pipeline/internal/suite"
)

// CompareOptions say which methods meet on which systems.
type CompareOptions struct {
	// Suite is a file, or the name of a built-in suite; empty for none.
	Suite string
	// Systems are files or generated families, and Methods names with options.
	// They join those of the suite.
	Systems, Methods []string
	// Reading says how the files of Systems are read.
	Reading graphio.Options
	// Tolerances bound ‖b − Ax‖₂/‖b‖₂. They and the next five take the place of
	// the suite's settings, unless nil.
	Tolerances []float64
	// Threads are what a run may use.
	Threads []int
	// RHS are kinds of right-hand side: "uniform", "product" or "given".
	RHS []string
	// Columns are numbers of right-hand sides for one set-up.
	Columns []int
	// Reps is the number of seeds.
	Reps *int
	// MaxTime bounds each run; 0 means no bound.
	MaxTime *time.Duration
	// Results is the folder that takes the records and the report.
	Results string
	// Versions and Against are those of ReportOptions.
	Versions bool
	Against  string
	Schedule Schedule
}

// Compare measures each method on each system, as far as the folder of results
// lacks those runs, and reports on them. A method that fails is a result, not
// an error.
func Compare(ctx context.Context, o CompareOptions, s Streams) error {
	described, err := o.suite()
	if err != nil {
		return err
	}
	r := ReportOptions{
		Results: []string{o.Results}, Profile: suite.Compare, Suite: o.Suite, Versions: o.Versions, Against: o.Against,
	}
	if _, err := r.readEarlier(ctx, s); err != nil { // before anything is measured
		return err
	}
	p := planner.New(ctx, planner.Options{Profile: suite.Compare})
	p.Experiment(suite.Compare)
	p.Fail(described.Plan(p))
	jobs, err := p.Jobs()
	if err != nil {
		return err
	}
	for _, note := range p.Notes() {
		fmt.Fprintln(s.Err, "note:", note)
	}
	if now, err := o.Schedule.measure(ctx, o.Results, jobs, r.arguments(), s); !now {
		return err
	}
	return r.write(ctx, func(records []record.Record) ([]record.Record, []string) {
		everyVersion := recordsOf(jobs, records, unversioned)
		if o.Versions {
			return record.SelectVersions(everyVersion)
		}
		own := recordsOf(jobs, records, run.Run.Portable)
		if others := len(everyVersion) - len(own); others > 0 {
			fmt.Fprintf(s.Err, "note: the folder keeps %s of other versions of your programs, which --versions shows\n",
				run.Count(others, "record"))
		}
		return o.Schedule.selectFor(jobs, own)
	}, s)
}

// suite returns the suite that o names, with what the other options add to it.
func (o CompareOptions) suite() (*suite.Suite, error) {
	s, err := openSuite(o.Suite)
	if err != nil {
		return nil, err
	}
	if len(o.Systems) == 0 && o.Reading != (graphio.Options{}) {
		return nil, usage(errors.New("the flags for reading apply to the files on the command line; " +
			"in a suite, give them under [[system]]"))
	}
	for _, name := range o.Systems {
		s.Systems = append(s.Systems, suite.System{Name: name, Options: o.Reading})
	}
	s.Join(o.Methods)
	s.Override = suite.Settings{Tol: o.Tolerances, Threads: o.Threads, RHS: o.RHS, Columns: o.Columns, Reps: o.Reps}
	if o.MaxTime != nil {
		s.Override.MaxTime = &suite.Duration{Duration: *o.MaxTime}
	}
	if err := s.Check(); err != nil {
		return nil, usage(err)
	}
	return s, nil
}

// openSuite returns the named suite, or for no name an empty one.
func openSuite(name string) (*suite.Suite, error) {
	if name == "" {
		return new(suite.Suite), nil
	}
	s, err := suite.Open(name)
	if err != nil {
		return nil, usage(err)
	}
	return s, nil
}

// unversioned returns the run whatever the version of its program.
func unversioned(r run.Run) run.Run {
	r.Program = ""
	return r.Canonical()
}

// recordsOf returns the records whose runs have the form of a job's, with their methods
// spelled as the jobs have them.
func recordsOf(jobs []run.Job, records []record.Record, form func(run.Run) run.Run) (kept []record.Record) {
	spelling := map[run.Run]string{}
	for _, job := range slices.Backward(jobs) { // the first of two spellings holds
		spelling[form(job.Run)] = job.Run.Method
	}
	for _, r := range records {
		if method, ok := spelling[form(r.Run)]; ok {
			r.Respell(method)
			kept = append(kept, r)
		}
	}
	return kept
}
