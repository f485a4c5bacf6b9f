package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/lapbench/lapbench/generators"
	"github.com/lapbench/lapbench/pipeline/internal/peers"
	"github.com/lapbench/lapbench/pipeline/internal/run/catalog"
	"github.com/lapbench/lapbench/pipeline/internal/run/system"
	"github.com/lapbench/lapbench/solver"
)

// readingGrace is how long reading may go on past SolveOptions.MaxTime. Until
// the ids are known, not even x = 0 can be written.
const readingGrace = 2 * time.Second

// SolveOptions are the options of [Solve].
type SolveOptions struct {
	Input
	// RightHandSide is the file of b. Without one, b is the system's own, or else drawn from the seed.
	// A Matrix Market file of several columns gives as many columns of x.
	RightHandSide string
	// Method is one of package solver, a peer, or "exec:PATH".
	Method string
	// Tolerance is the relative residual to reach, above 0 and below 1.
	Tolerance float64
	// Threads is at least 1.
	Threads int
	// Project removes the part of b that has no solution.
	Project bool
	// MaxTime, unless zero, limits the time from the start of Solve.
	MaxTime time.Duration
	// Out is the file for x, by default standard output. JSON, unless empty,
	// is the file for the summary.
	Out, JSON string
}

// solveCommand is the state of one call of Solve.
type solveCommand struct {
	SolveOptions
	streams  Streams
	settings solver.Settings
	program  *peers.Program // nil unless the method is external
	call     *peers.Call    // of that program, for the current right-hand side or for all
	misses   []string       // what that call said of answers that missed the tolerance
	system   *system.System
	b        [][]float64 // the right-hand sides
	drawn    bool        // b is random
	summary  solveSummary
}

// Solve solves one system, writes x with the system's own ids, and prints a
// summary to s.Err. If the tolerance is missed, the time runs out or ctx ends,
// it writes the best x so far and its error wraps [ErrNotConverged].
func Solve(ctx context.Context, o SolveOptions, s Streams) error {
	c := &solveCommand{SolveOptions: o, streams: s}
	if err := c.configure(); err != nil {
		return err
	}
	out := mainOutput(o.Out, "x")
	report := outputFile{"--json", o.JSON}
	if err := checkOutputs(s, c.inputs(), out, report); err != nil {
		return err
	}
	reading, solving, cancel := withMaxTime(ctx, o.MaxTime)
	defer cancel()

	err := c.read(reading)
	if errors.Is(err, context.DeadlineExceeded) {
		return fmt.Errorf("--max-time ran out before there was an x to write: %w", err)
	}
	if err != nil {
		return err
	}
	x, err := c.solve(solving)
	if err != nil {
		return err
	}

	fmt.Fprintln(s.Err, c.summary.outcome())
	if err := out.write(s, func(w io.Writer) error { return c.system.WriteSolutions(w, x) }); err != nil {
		return err
	}
	if err := report.writeJSON(s, c.summary); err != nil {
		return err
	}
	if !c.summary.Converged {
		return fmt.Errorf("%w (%s): %s; the best x was written", ErrNotConverged, c.summary.Stop, c.summary.miss())
	}
	return nil
}

// inputs returns the files that no output may overwrite.
func (c *solveCommand) inputs() []string {
	inputs := []string{c.file(), c.RightHandSide}
	if program, ok := strings.CutPrefix(c.Method, "exec:"); ok {
		inputs = append(inputs, program)
	}
	return inputs
}

// withMaxTime returns the contexts for reading and for solving. A limit of zero is none.
func withMaxTime(ctx context.Context, limit time.Duration) (reading, solving context.Context, cancel func()) {
	if limit == 0 {
		return ctx, ctx, func() {}
	}
	reading, stopReading := context.WithTimeout(ctx, limit+readingGrace)
	solving, stopSolving := context.WithTimeout(ctx, limit)
	return reading, solving, func() {
		stopReading()
		stopSolving()
	}
}

// configure checks the options, and makes the solver's settings of them.
func (c *solveCommand) configure() error {
	switch {
	case !(c.Tolerance > 0 && c.Tolerance < 1):
		return usage(fmt.Errorf("--tol must be above 0 and below 1, not %g", c.Tolerance))
	case c.Threads < 1:
		return usage(fmt.Errorf("--threads must be at least 1, not %d", c.Threads))
	case c.MaxTime < 0:
		return usage(fmt.Errorf("--max-time must not be negative, as %v is", c.MaxTime))
	case c.System == standardStream && c.RightHandSide == standardStream:
		return usage(errors.New("the system and --rhs cannot both come from standard input"))
	}
	c.settings = solver.Settings{
		Method: c.Method, Tolerance: c.Tolerance, Seed: c.Seed, Threads: c.Threads,
		Project: c.Project,
	}
	c.summary = solveSummary{
		Method: cmp.Or(c.Method, "auto"), Threads: c.Threads, Tolerance: c.Tolerance, Notes: []string{},
	}
	if !catalog.IsExternal(c.Method) {
		if err := solver.CheckMethod(c.Method); err != nil {
			return usage(err)
		}
		return nil
	}
	program, err := peers.Find(c.Method)
	if errors.Is(err, solver.ErrMethod) {
		return usage(err)
	}
	if err != nil {
		return err
	}
	c.program = program
	c.settings.External = c.external
	program.Allow(c.Threads)
	c.summary.Threads = program.Threads()
	return nil
}

func (c *solveCommand) note(notes ...string) {
	printNotes(c.streams.Err, notes)
	c.summary.Notes = append(c.summary.Notes, notes...)
}

// read loads the system and b, and begins the summary.
func (c *solveCommand) read(ctx context.Context) (err error) {
	start := time.Now()
	c.system, err = c.load(ctx, c.streams)
	if err != nil {
		return err
	}
	c.summary.ReadSeconds = time.Since(start).Seconds()
	g, err := c.system.Network()
	if err != nil {
		return err
	}
	_, components := g.Components()
	c.summary.systemSummary = summarizeSystem(c.system, components, c.Seed)
	fmt.Fprintln(c.streams.Err, c.summary.systemSummary)
	c.note(c.system.Notes...)
	if c.RightHandSide == "" && c.system.RightHandSidesErr != nil {
		return c.system.RightHandSidesErr
	}
	if c.RightHandSide == "" && c.system.RightHandSides != nil {
		c.b = c.system.RightHandSides
		c.note("b is the file's own (--rhs gives another)")
		return nil
	}
	if c.RightHandSide == "" {
		c.drawn = true
		c.b = [][]float64{generators.RightHandSide(c.system.Vertices(), c.Seed)}
		c.note(fmt.Sprintf("b is random, from seed %d (--rhs gives your own)", c.Seed))
		return nil
	}
	var notes []string
	c.b, notes, err = c.system.LoadRightHandSides(ctx, c.RightHandSide, c.streams.In)
	for _, note := range notes {
		c.note("b: " + note)
	}
	return err
}

// solve returns the best x for each b, from one set-up, and completes the summary.
func (c *solveCommand) solve(ctx context.Context) ([][]float64, error) {
	start := time.Now()
	prepared, err := c.system.NewSolver(ctx, c.settings)
	c.summary.SetupSeconds = new(time.Since(start).Seconds())
	if err != nil && ctx.Err() != nil && errors.Is(err, ctx.Err()) {
		return c.stoppedInSetup(ctx), nil
	}
	if err != nil {
		return nil, err
	}
	c.note(prepared.Notes()...)
	if c.drawn { // Fitting b to the components is part of drawing it.
		prepared.Project(c.b[0])
	}
	if c.program != nil {
		return c.solveByProgram(ctx, prepared)
	}
	x := make([][]float64, len(c.b))
	columns := make([]columnSummary, len(c.b))
	for k := range c.b {
		x[k], columns[k], err = c.solveColumn(ctx, prepared, k)
		if err != nil {
			return nil, err
		}
	}
	c.summary.total(columns)
	return x, nil
}

// stoppedInSetup returns x = 0, and completes the summary.
func (c *solveCommand) stoppedInSetup(ctx context.Context) [][]float64 {
	c.note("stopped during the set-up, so x is zero")
	x := make([][]float64, len(c.b))
	columns := make([]columnSummary, len(c.b))
	for k, b := range c.b {
		x[k] = make([]float64, len(b))
		columns[k] = columnSummary{Converged: true, Stop: solver.Converged.String(), Iterations: new(int64(0))}
		if slices.ContainsFunc(b, func(v float64) bool { return v != 0 }) {
			columns[k] = columnSummary{Stop: stopCause(ctx), Iterations: new(int64(0)), Residual: 1}
		}
		columns[k].SolveSeconds = new(0.0)
	}
	c.summary.total(columns)
	return x
}

// solveColumn solves for right-hand side k.
func (c *solveCommand) solveColumn(ctx context.Context, s *solver.Solver, k int) ([]float64, columnSummary, error) {
	which := system.WhichColumn(k, len(c.b))
	c.misses = nil
	start := time.Now()
	result, err := s.Solve(ctx, c.b[k])
	if result == nil {
		return nil, columnSummary{}, c.explain(err, which)
	}
	column := columnSummary{
		Converged: err == nil, Stop: result.Stop.String(), Iterations: &result.Iterations, Residual: result.Residual,
		ErrorEstimate: result.ErrorEstimate, SolveSeconds: new(time.Since(start).Seconds()),
	}
	if result.Stop == solver.Canceled {
		column.Stop = stopCause(ctx)
	}
	if c.summary.Used == "" || result.Iterations > 0 { // b = 0 needs no method.
		c.summary.Used = result.Method
	}
	for _, note := range slices.Concat(result.Notes, c.misses) {
		c.note(which + note)
	}
	return result.X, column, nil
}

func stopCause(ctx context.Context) string {
	if errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return "timeout"
	}
	return "interrupted"
}

// explain puts the user's ids and options into the solver's error.
func (c *solveCommand) explain(err error, column string) error {
	e, ok := errors.AsType[*solver.ImbalanceError](err)
	if !ok {
		return fmt.Errorf("%s%w", column, err)
	}
	return fmt.Errorf("%s: %s%s; --project removes that part of b",
		cmp.Or(c.RightHandSide, c.system.Name), column, c.system.Imbalance(e))
}
