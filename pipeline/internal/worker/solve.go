package worker

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"

	"github.com/lapbench/lapbench/generators"
	"github.com/lapbench/lapbench/graph"
	"github.com/lapbench/lapbench/pipeline/internal/peers"
	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/run"
	"github.com/lapbench/lapbench/pipeline/internal/run/catalog"
	"github.com/lapbench/lapbench/solver"
)

// solution is one set-up and solve, with as much as it got to.
type solution struct {
	w        *worker
	settings solver.Settings
	b        []float64
	tracer   *tracer
	solver   *solver.Solver
	result   *solver.Result
}

func solveSettings(run run.Run) solver.Settings {
	return solver.Settings{
		Method: run.Method, Tolerance: run.Tolerance, MaxIterations: run.MaxIterations,
		Seed: run.Seed, Threads: run.Threads, Project: true,
	}
}

// solve times the set-up of a method, and one solve.
func (w *worker) solve(ctx context.Context) error {
	run := w.run
	s := &solution{w: w, b: generators.RightHandSide(w.sys.Vertices(), run.Seed), settings: solveSettings(run)}
	if own := w.sys.RightHandSides; own != nil {
		s.b = own[0]
	}
	if catalog.IsExternal(run.Method) {
		return s.external(ctx)
	}
	_, groups, err := w.first(ctx, s.work)
	if err := s.record(err); err != nil {
		return err
	}
	iterations := s.result.Iterations
	s.finish(ctx)
	w.recount(ctx, groups, iterations, func(ctx context.Context, p *pass) error {
		defer s.release()
		return s.work(ctx, p)
	})
	return nil
}

// finish lets go of the solver, and then records the error in the energy norm
// if the run asks for it.
func (s *solution) finish(ctx context.Context) {
	x := s.result.X
	s.release()
	if !s.w.run.EnergyError {
		return
	}
	debug.FreeOSMemory() // the reference's solver takes the place of the run's
	relative, err := s.w.energyError(ctx, x, s.b)
	if err != nil {
		s.w.note("no error in the energy norm: " + err.Error())
		return
	}
	s.w.rec.EnergyError = &relative
}

// release lets go of the solver, so that a further pass starts with the same
// memory as the first.
func (s *solution) release() {
	s.solver = nil
	s.result = nil
}

func (w *worker) newSolver(ctx context.Context, settings solver.Settings) (*solver.Solver, error) {
	if w.sys.Matrix != nil {
		return solver.NewMatrix(ctx, w.sys.Matrix, settings)
	}
	return solver.New(ctx, w.sys.Graph, settings)
}

// multiply sets dst to the portable product of the run's system with x.
func (w *worker) multiply(dst, x []float64) {
	if w.sys.Matrix != nil {
		w.sys.Matrix.MulVec(dst, x)
		return
	}
	w.sys.Graph.MulVec(dst, x)
}

// work is the timed part. Stopping short of the tolerance is not an error
// unless ctx is the cause.
func (s *solution) work(ctx context.Context, p *pass) (err error) {
	if s.w.run.Trace {
		s.tracer = new(tracer)
		s.settings.Observe = s.tracer.observe
	}
	setup := p.phase(func() { s.solver, err = s.w.newSolver(ctx, s.settings) })
	if err != nil {
		return s.w.sys.NameRows(err)
	}
	p.setup = setup
	solve := p.phase(func() { s.result, err = s.solver.Solve(ctx, s.b) })
	if s.result == nil {
		return err
	}
	p.solve = solve
	p.iterations = s.result.Iterations
	if s.result.Stop == solver.Canceled {
		return err
	}
	return nil
}

// record fills in all that is not a time or a hardware count, and passes on
// the error of work.
func (s *solution) record(err error) error {
	w, rec, result := s.w, s.w.rec, s.result
	if s.solver != nil {
		w.note(s.solver.Notes()...)
		// The solver numbers the vertices of each component anew.
		if forest := s.solver.Trees(); len(forest) == 1 && w.sys.Graph != nil && s.solver.Components() == 1 {
			rec.Tree = describeTree(forest[0], w.sys.Graph)
		}
	}
	if result == nil {
		return err
	}
	w.note(result.Notes...)
	rec.Iterations = new(result.Iterations)
	rec.Residual = new(result.Residual)
	rec.ErrorEstimate = result.ErrorEstimate
	if result.Method != w.run.Method {
		rec.Used = result.Method
	}
	switch result.Stop {
	case solver.Capped:
		rec.Status = record.Capped
	case solver.Stalled:
		rec.Status = record.Stalled
		rec.Error = fmt.Sprintf("gave up at a residual of %.2g", result.Residual)
		if result.ErrorEstimate != nil {
			rec.Error += fmt.Sprintf(" and an estimated error of %.2g", *result.ErrorEstimate)
		}
	}
	if s.tracer != nil {
		rec.Trace = s.tracer.trace()
	}
	if rec.Trace != nil {
		shorten(rec.Trace.Residuals)
	}
	rec.ProductSeconds = productSeconds(w.multiply, s.b)
	w.timeSpMV(s.b)
	if w.run.Count {
		if flops, accesses, ok := result.Operations(); ok {
			rec.Counted = &record.Counted{Flops: flops, Accesses: accesses}
		}
	}
	return err
}

// external solves with another program. The times and the memory are that
// program's, without our writing and reading of its files.
func (s *solution) external(ctx context.Context) error {
	w, rec := s.w, s.w.rec
	program, err := peers.Find(w.run.Method)
	if err != nil {
		return fault{err}
	}
	if program.Digest != w.run.Program {
		return fault{errors.New("the program has changed since its runs were listed")}
	}
	if w.run.Count {
		w.uncounted(errors.New("external programs are not counted"))
	}
	call := program.NewCall()
	var callError error
	solve := func(ctx context.Context, g *graph.Graph, b []float64, tol float64) ([]float64, int64, error) {
		x, iterations, err := call.Solve(ctx, g, b, tol)
		callError = err
		if x == nil {
			return nil, 0, err
		}
		// A wrong answer is still an answer, whose residual is worth recording.
		return x, iterations, nil
	}
	s.settings.External = solve
	_, err = w.timed(ctx, nil, s.work)
	err = s.record(err)
	w.note(call.Notes...)
	rec.Iterations = call.Iterations
	rec.PeakBytes = call.PeakBytes
	rec.Trace = nil // a program reports none
	if call.SetupSeconds != nil {
		rec.Setup = &record.Phase{Seconds: *call.SetupSeconds}
	}
	if call.SolveSeconds != nil {
		rec.Solve = &record.Phase{Seconds: *call.SolveSeconds}
	}
	failure, failed := errors.AsType[*peers.Failure](callError)
	switch {
	case failed:
		rec.Status = failure.Status
		if failure.Status == record.TimedOut {
			rec.Residual = nil // of no answer
		}
		return failure
	case callError != nil:
		return fault{callError}
	case rec.Status == record.Stalled:
		rec.Status = record.Wrong
		rec.Error = fmt.Sprintf("the answer has a residual of %.2g", *rec.Residual)
	case err == nil:
		s.finish(ctx)
	}
	return err
}
