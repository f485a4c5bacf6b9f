package peers

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/lapbench/lapbench/graph"
	"github.com/lapbench/lapbench/graph/graphio"
	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/worker/callgrind"
)

// The files of the protocol.
const (
	matrixFile = "A.mtx"
	rhsFile    = "b.mtx"
	answerFile = "x.mtx"
)

// Failure is a run of a program that gave no valid answer.
type Failure struct {
	Status record.Status
	Err    error
}

func (f *Failure) Error() string { return fmt.Sprintf("%s: %v", f.Status, f.Err) }

// Unwrap returns the cause.
func (f *Failure) Unwrap() error { return f.Err }

// Call is one use of a program. Solve fills in what it could measure and
// leaves the rest nil. If Solve is called again, the costs add up.
type Call struct {
	// SetupSeconds and SolveSeconds are the program's own figures. If it gave
	// none, SolveSeconds is its wall time, and a note says so.
	SetupSeconds, SolveSeconds *float64
	// PeakBytes is the peak resident memory of the program and its children.
	PeakBytes  *int64
	Iterations *int64
	// Notes belong in the record.
	Notes []string
	// Parts are the counts of an emulated call.
	Parts []callgrind.Counts

	program *Program
	solved  bool
}

// NewCall returns a call that has not run yet.
func (p *Program) NewCall() *Call { return &Call{program: p} }

func (c *Call) fail(status record.Status, format string, args ...any) error {
	return &Failure{status, fmt.Errorf("%s %w", c.program.name, fmt.Errorf(format, args...))}
}

// Solve runs the program on Lx = b and checks its answer. Whatever the
// program does wrong is a *Failure, and so is passing ctx's deadline; a finite
// x that misses the tolerance is returned beside it. When Solve returns, the
// program's processes and files are gone.
func (c *Call) Solve(
	ctx context.Context, g *graph.Graph, b []float64, tolerance float64,
) (x []float64, iterations int64, err error) {
	earlier := *c
	*c = Call{program: c.program, solved: true}
	if earlier.solved {
		defer c.add(earlier)
	}
	x, err = c.solve(ctx, g, b, tolerance)
	if errors.Is(err, context.DeadlineExceeded) {
		err = c.fail(record.TimedOut, "gave no answer in time: %w", context.DeadlineExceeded)
	}
	if c.Iterations != nil {
		iterations = *c.Iterations
	}
	return x, iterations, err
}

// add adds the costs of the earlier solves to those of the last.
func (c *Call) add(earlier Call) {
	c.SetupSeconds = sum(c.SetupSeconds, earlier.SetupSeconds)
	c.SolveSeconds = sum(c.SolveSeconds, earlier.SolveSeconds)
	c.Iterations = sum(c.Iterations, earlier.Iterations)
	if c.PeakBytes != nil && earlier.PeakBytes != nil {
		c.PeakBytes = new(max(*c.PeakBytes, *earlier.PeakBytes))
	}
	c.Notes = append(c.Notes, "the matrix is not quite dominant, so the program ran several times; "+
		"its times, set-up included, are added up")
}

// sum is nil unless both terms were measured.
func sum[T int64 | float64](a, b *T) *T {
	if a == nil || b == nil {
		return nil
	}
	return new(*a + *b)
}

func (c *Call) solve(ctx context.Context, g *graph.Graph, b []float64, tolerance float64) (x []float64, err error) {
	memory, err := memoryLimit()
	if err != nil {
		return nil, err
	}
	guard, err := startGuard()
	if err != nil {
		return nil, fmt.Errorf("preparing to run %s: %w", c.program.name, err)
	}
	defer func() { err = errors.Join(err, guard.close()) }()

	matrix := filepath.Join(guard.dir, matrixFile)
	rhs := filepath.Join(guard.dir, rhsFile)
	answer := filepath.Join(guard.dir, answerFile)
	if err := writeInput(ctx, matrix, func(w io.Writer) error { return graphio.WriteLaplacian(w, g) }); err != nil {
		return nil, err
	}
	if err := writeInput(ctx, rhs, func(w io.Writer) error { return graphio.WriteVector(w, b) }); err != nil {
		return nil, err
	}
	args := []string{matrix, rhs, answer, strconv.FormatFloat(tolerance, 'g', -1, 64)}
	o := order{
		Path:        c.program.path,
		Args:        append(args, c.program.options...),
		Env:         c.program.environment(guard.dir),
		MemoryBytes: memory,
	}
	if c.program.valgrind != nil {
		o = o.under(*c.program.valgrind, guard.dir)
	}
	out, err := guard.run(ctx, o)
	if err != nil {
		return nil, err
	}
	if out.Unfit && c.program.driver {
		// As a Failure this would be recorded for good, and count against the peer.
		return nil, fmt.Errorf(`%s was built for another host, and "go tool mage peers" builds it for this one: it %s`,
			c.program.path, out.Reason)
	}
	if out.PeakBytes > 0 {
		c.PeakBytes = &out.PeakBytes
	}
	if out.Status != record.Done {
		return nil, c.fail(out.Status, "%s", out.Reason)
	}
	if c.program.valgrind != nil {
		if c.Parts, err = callgrind.Read(guard.dir); err != nil {
			return nil, err
		}
	}
	if x, err = c.readAnswer(answer, g.Vertices()); err != nil {
		return nil, err
	}
	gaveUp, err := c.takeReport(string(out.Report), out.WallSeconds)
	if err != nil {
		return nil, c.fail(record.Wrong, "%w", err)
	}
	return c.judge(g, x, b, tolerance, gaveUp)
}

// judge recomputes the residual of an answer, and returns the answer if that
// is finite. gaveUp says that the program itself claimed no convergence.
func (c *Call) judge(g *graph.Graph, x, b []float64, tolerance float64, gaveUp bool) ([]float64, error) {
	switch residual := relativeResidual(g, x, b); {
	case residual <= tolerance:
		return x, nil
	case math.IsNaN(residual) || math.IsInf(residual, 0):
		return nil, c.fail(record.Wrong, "gave an answer so large that its residual overflows")
	case gaveUp:
		return x, c.fail(record.Stalled, "gave up at the residual %.3g, above the tolerance %g", residual, tolerance)
	default:
		return x, c.fail(record.Wrong, "gave an answer with the residual %.3g, above the tolerance %g",
			residual, tolerance)
	}
}

// contextWriter fails once its context has ended.
type contextWriter struct {
	ctx context.Context
	w   io.Writer
}

func (c contextWriter) Write(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.w.Write(p)
}

func writeInput(ctx context.Context, path string, fill func(io.Writer) error) error {
	f, err := os.Create(path)
	if err != nil {
		return err
	}
	w := bufio.NewWriterSize(contextWriter{ctx, f}, 1<<20)
	if err = fill(w); err == nil {
		err = w.Flush()
	}
	return errors.Join(err, f.Close())
}

func (c *Call) readAnswer(path string, n int) ([]float64, error) {
	// Opening a pipe or a device could block for ever.
	if info, err := os.Lstat(path); err != nil || !info.Mode().IsRegular() {
		return nil, c.fail(record.Wrong, "ended without writing the file named by its third argument")
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, c.fail(record.Wrong, "wrote an answer that cannot be read: %w", err)
	}
	defer f.Close()
	x, err := graphio.ReadVector(f, answerFile, n)
	switch {
	case errors.Is(err, graphio.ErrNotFinite):
		return nil, c.fail(record.NotFinite, "gave an answer that is not finite: %w", err)
	case err != nil:
		return nil, c.fail(record.Wrong, "gave a malformed answer: %w", err)
	}
	return x, nil
}

// isReport reports whether a line of standard output is meant for us.
func isReport(fields []string) bool {
	if len(fields) != 2 {
		return false
	}
	switch fields[0] {
	case "setup_seconds", "solve_seconds", "iterations", "converged":
		return true
	}
	return false
}

// takeReport reads the program's figures into c, unless they are impossible.
func (c *Call) takeReport(report string, wallSeconds float64) (gaveUp bool, err error) {
	var iterations *int64
	seconds := map[string]*float64{}
	for line := range strings.Lines(report) {
		fields := strings.Fields(line)
		if !isReport(fields) {
			continue
		}
		var valid bool
		switch key, value := fields[0], fields[1]; key {
		case "iterations":
			count, err := strconv.ParseInt(value, 10, 64)
			iterations = &count
			valid = err == nil && count >= 0
		case "converged":
			converged, err := strconv.ParseBool(value)
			gaveUp = !converged
			valid = err == nil
		default:
			t, err := strconv.ParseFloat(value, 64)
			seconds[key] = &t
			valid = err == nil && t >= 0
		}
		if !valid {
			return false, fmt.Errorf("reported %.60q, which is no possible value", strings.TrimSpace(line))
		}
	}
	setup, solve := seconds["setup_seconds"], seconds["solve_seconds"]
	var total float64
	for _, t := range seconds {
		total += *t
	}
	switch {
	case total > wallSeconds:
		return false, fmt.Errorf("reported %.4g s of work but ran for only %.4g s", total, wallSeconds)
	case setup == nil || solve == nil || total == 0:
		c.SolveSeconds = &wallSeconds
		c.Notes = append(c.Notes, "the program did not time both its set-up and its solve, "+
			"so the solve time is its wall time, with start-up, reading and writing")
	default:
		c.SetupSeconds, c.SolveSeconds = setup, solve
		if !c.program.driver {
			c.Notes = append(c.Notes, "the times are those that the program reported")
		}
	}
	c.Iterations = iterations
	return gaveUp, nil
}

// relativeResidual returns ‖b − Lx‖₂/‖b‖₂, and ‖Lx‖₂ for b = 0.
func relativeResidual(g *graph.Graph, x, b []float64) float64 {
	r := make([]float64, len(b))
	g.MulVec(r, x)
	floats.Sub(r, b)
	if norm := floats.Norm(b, 2); norm > 0 {
		return floats.Norm(r, 2) / norm
	}
	return floats.Norm(r, 2)
}
