package pipeline

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/lapbench/lapbench/graph"
	"github.com/lapbench/lapbench/pipeline/internal/peers"
	"github.com/lapbench/lapbench/solver"
)

// external runs the program. An answer that only misses the tolerance is still
// the best x, which the solver judges like any other.
func (c *solveCommand) external(
	ctx context.Context, g *graph.Graph, b []float64, tol float64,
) ([]float64, int64, error) {
	if c.call == nil {
		c.call = c.program.NewCall()
	}
	x, iterations, err := c.call.Solve(ctx, g, b, tol)
	if err != nil && x != nil {
		c.misses = append(c.misses, err.Error())
		err = nil
	}
	return x, iterations, err
}

// solveByProgram runs the program for each right-hand side, unless it says that it
// accepts all at once. It returns the best x for each, and completes the summary.
func (c *solveCommand) solveByProgram(ctx context.Context, s *solver.Solver) (x [][]float64, err error) {
	x = make([][]float64, len(c.b))
	columns := make([]columnSummary, len(c.b))
	var calls []*peers.Call // those in which the program ran
	for k := range c.b {
		c.call = nil
		if x[k], columns[k], err = c.solveColumn(ctx, s, k); err != nil {
			return nil, err
		}
		call := c.call
		if call == nil {
			continue // the column is zero, or the time is up
		}
		if call.AcceptsColumns && len(calls) == 0 && k < len(c.b)-1 {
			// If ctx ends that run, the answer to this column is still worth keeping.
			if all, err := c.solveAtOnce(ctx, s); err == nil || ctx.Err() == nil {
				return all, err
			}
		}
		calls = append(calls, call)
		columns[k].Iterations = call.Iterations
		// Its own figure leaves out the time to pass it the files. One that was stopped has none.
		columns[k].SolveSeconds = cmp.Or(call.SolveSeconds, columns[k].SolveSeconds)
	}
	if len(calls) > 1 {
		c.note("the program was run, and so set up, for each right-hand side")
	}
	c.summary.total(columns)
	c.addCalls(calls...)
	return x, nil
}

// solveAtOnce is solveByProgram in a single run of the program.
func (c *solveCommand) solveAtOnce(ctx context.Context, s *solver.Solver) (x [][]float64, err error) {
	start := time.Now()
	c.call = c.program.NewCall()
	if err := c.call.SolveAtOnce(ctx, s, c.b); err != nil {
		return nil, err
	}
	x = make([][]float64, len(c.b))
	columns := make([]columnSummary, len(c.b))
	for k := range c.b {
		c.call.NextColumn()
		if x[k], columns[k], err = c.solveColumn(ctx, s, k); err != nil {
			return nil, err
		}
		columns[k].Iterations, columns[k].SolveSeconds = nil, nil // only their sums are known
	}
	c.summary.total(columns)
	c.summary.Iterations = c.call.Iterations
	c.summary.SolveSeconds = cmp.Or(c.call.SolveSeconds, new(time.Since(start).Seconds()))
	c.addCalls(c.call)
	return x, nil
}

// addCalls gives the summary the set-up and the notes of the program's calls, if any.
func (c *solveCommand) addCalls(calls ...*peers.Call) {
	if len(calls) > 0 {
		c.summary.SetupSeconds = new(0.0)
	}
	for _, call := range calls {
		c.summary.SetupSeconds = sumIfKnown(c.summary.SetupSeconds, call.SetupSeconds)
		for _, note := range call.Notes {
			if !slices.Contains(c.summary.Notes, note) {
				c.note(note)
			}
		}
	}
}
