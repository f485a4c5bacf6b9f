package solver

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/lapbench/lapbench/generators"
	"github.com/lapbench/lapbench/graph"
	"github.com/lapbench/lapbench/solver/internal/method"
)

func TestInvalidSettings(t *testing.T) {
	for _, s := range []Settings{{Tolerance: -1}, {Tolerance: math.NaN()}, {Tolerance: math.Inf(1)}, {MaxIterations: -1}, {Threads: -1}} {
		if _, err := New(t.Context(), triples(1), s); !errors.Is(err, ErrSettings) {
			t.Errorf("%+v: got %v", s, err)
		}
	}
	if _, err := New(t.Context(), triples(1), Settings{Method: "lu"}); !errors.Is(err, ErrMethod) {
		t.Errorf("got %v", err)
	}
}

func TestInvalidRightHandSide(t *testing.T) {
	s := forGraph(triples(5, 0, 1, 1, 2, 4, 1), Settings{})
	for _, b := range [][]float64{nil, {1, -1}, {0, 0, math.NaN(), 0, 0}, {math.Inf(1), math.Inf(-1), 0, 0, 0}} {
		if result, err := s.Solve(t.Context(), b); result != nil || !errors.Is(err, ErrRightHandSide) {
			t.Errorf("%v: got %v and %v", b, result, err)
		}
	}
	for want, b := range map[ImbalanceError][]float64{
		{Vertex: 2, Size: 2, Sum: 3}:       {1, -1, 1, 0, 2},
		{Vertex: 3, Size: 1, Sum: 1e-30}:   {1, -1, 0, 1e-30, 0},
		{Vertex: 0, Size: 2, Sum: 1e308}:   {1e308, 0, 0, 0, 0},
		{Vertex: 0, Size: 2, Sum: 0x1p-17}: {1 + 0x1p-17, -1, 0, 0, 0},
	} {
		_, err := s.Solve(t.Context(), b)
		if got, ok := errors.AsType[*ImbalanceError](err); !ok || *got != want || !errors.Is(err, ErrRightHandSide) {
			t.Errorf("%v: got %v", b, err)
		}
	}
}

func TestProjection(t *testing.T) {
	g := triples(3, 0, 1, 1, 1, 2, 1)
	for _, c := range []struct {
		project bool
		b, want []float64
		note    string
	}{
		{false, []float64{0, 0, 0}, []float64{0, 0, 0}, ""},
		{false, []float64{1, 1e-15, -1}, []float64{1, 0, -1}, ""},
		{false, []float64{1 + 1e-7, 0, -1 + 1e-7}, []float64{1, 0, -1}, "imbalance"},
		{true, []float64{1e9 + 1, 1e9, 1e9 - 1}, []float64{1, 0, -1}, "projected b"},
		{true, []float64{0.1, 0.1, 0.1}, []float64{0, 0, 0}, "projected b"},
	} {
		result := solved(t, forGraph(g, Settings{Tolerance: 1e-13, Project: c.project}), c.b)
		checkNear(t, result.X, c.want, 1e-12, 0)
		if noted(result.Notes, c.note) != (c.note != "") {
			t.Errorf("%v: the notes are %q", c.b, result.Notes)
		}
	}
}

func TestEmptySystem(t *testing.T) {
	if result := solved(t, forGraph(triples(0), Settings{}), nil); len(result.X) != 0 {
		t.Errorf("got %v", result.X)
	}
}

func TestManySmallComponents(t *testing.T) {
	pieces := []*graph.Graph{triples(2, 0, 1, 3), family("ba:32,weights=uniform"), triples(1), family("path:5,order=shuffled")}
	scales := []float64{1, 1e-200, 1e200}
	var all []*graph.Graph
	var b, want []float64
	for i := range 400 {
		g, scale := pieces[i%len(pieces)], scales[i%len(scales)]
		if i == 7 {
			g = family("grid:7x7")
		}
		side := generators.RightHandSide(g.Vertices(), uint64(i))
		all, b, want = append(all, union(scale, g)), append(b, side...), append(want, leastNorm(denseLaplacian(g, 0), side)...)
	}
	s := forGraph(union(1, all...), Settings{Method: "kosz", Tolerance: 1e-11})
	result := solved(t, s, b)
	x := result.X
	for i, g := range all {
		floats.Scale(scales[i%len(scales)], x[:g.Vertices()])
		x = x[g.Vertices():]
	}
	checkNear(t, result.X, want, 1e-9, 0)
	if _, _, counted := result.Operations(); counted || s.Components() != 400 || len(s.Trees()) != 1 || !noted(s.Notes(), "299 small components") {
		t.Errorf("counted %v, %d components, %d trees, notes %q", counted, s.Components(), len(s.Trees()), s.Notes())
	}
}

func TestIterationsSpanComponents(t *testing.T) {
	g := union(1, family("grid:10x10"), family("grid:9x9"))
	b := append(generators.RightHandSide(100, 1), generators.RightHandSide(81, 2)...)
	var steps []int64
	var residuals []float64
	whole := solved(t, forGraph(g, Settings{Method: "cg", Observe: func(iterations int64, residual float64) {
		steps, residuals = append(steps, iterations), append(residuals, residual)
	}}), b)
	if int64(len(steps)) != whole.Iterations+1 {
		t.Fatalf("observed %v of %d iterations", steps, whole.Iterations)
	}
	for _, limit := range []int64{5, whole.Iterations / 2, whole.Iterations - 5} {
		result, err := forGraph(g, Settings{Method: "cg", MaxIterations: limit}).Solve(t.Context(), b)
		if !errors.Is(err, ErrNotConverged) || result.Stop != Capped || result.Iterations != limit {
			t.Fatalf("limit %d: got %v", limit, err)
		}
		want := denseResidual(denseLaplacian(g, 0), result.X, b)
		checkNear(t, []float64{result.Residual, residuals[limit]}, []float64{want, want}, 1e-4, 0)
	}
}

// flawed is a method whose answers are spoiled, though it claims convergence.
type flawed struct {
	method.Method
	factor float64
}

func (f flawed) Solve(ctx context.Context, x, b []float64, c method.Control) method.Outcome {
	outcome := f.Method.Solve(ctx, x, b, c)
	floats.Scale(f.factor, x)
	return outcome
}

func spoil(s *Solver, factor float64) *Solver {
	p := &s.laplacian.parts[0]
	p.method = flawed{p.method, factor}
	return s
}

func TestRefinementMendsDrift(t *testing.T) {
	g := family("grid:8x8")
	b := generators.RightHandSide(g.Vertices(), 1)
	last := int64(-1)
	result := solved(t, spoil(forGraph(g, Settings{Method: "cg", Observe: func(iterations int64, _ float64) {
		if iterations <= last {
			t.Errorf("iteration %d follows %d", iterations, last)
		}
		last = iterations
	}}), 1.001), b)
	if r := denseResidual(denseLaplacian(g, 0), result.X, b); r > 1e-8 || last != result.Iterations {
		t.Errorf("the residual is %g, with %d of %d iterations observed", r, last, result.Iterations)
	}
}

func TestNeverWorseThanZero(t *testing.T) {
	g := triples(5, 0, 1, 1, 1, 2, 1, 3, 4, 1)
	for _, factor := range []float64{-1, 1e300, math.NaN(), math.Inf(1)} {
		result, err := spoil(forGraph(g, Settings{Method: "cg"}), factor).Solve(t.Context(), []float64{3, 0, -3, 4, -4})
		if !errors.Is(err, ErrNotConverged) || result.Stop != Stalled || !noted(result.Notes, "x is zero") || noted(result.Notes, "no better") {
			t.Fatalf("factor %v: got %v with the notes %q", factor, err, result.Notes)
		}
		checkNear(t, append(result.X, result.Residual), []float64{0, 0, 0, 2, -2, 0.6}, 1e-12, 0)
	}
}

// Beside potentials of 10²⁰, the drops within each triangle are lost.
func TestWeakBridgeKeepsItsAnswer(t *testing.T) {
	g := triples(6, 0, 1, 1, 1, 2, 1, 0, 2, 1, 3, 4, 1, 4, 5, 1, 3, 5, 1, 2, 3, 1e-20)
	result, err := forGraph(g, Settings{Method: "kosz"}).Solve(t.Context(), []float64{1, 0, 0, 0, 0, -1})
	if !errors.Is(err, ErrNotConverged) || result.Residual < 1 || !noted(result.Notes, "doubles allow no better") {
		t.Errorf("got %v with the notes %q", err, result.Notes)
	}
	checkNear(t, result.X, []float64{5e19, 5e19, 5e19, -5e19, -5e19, -5e19}, 1e-6, 0)
}

func TestExternal(t *testing.T) {
	calls := 0
	dense := func(_ context.Context, g *graph.Graph, b []float64, _ float64) ([]float64, int64, error) {
		calls++
		x := leastNorm(denseLaplacian(g, 0), b)
		floats.AddConst(floats.Max(x), x)
		return x, 3, nil
	}
	a := symmetric(1, 0, 1, 0, 0, 3, 0, -1, 1, 0, 1, 0, 0, -1, 0, 3)
	b := []float64{1, 2, 1, 4}
	result := solved(t, forMatrix(a, Settings{External: dense}), b)
	checkNear(t, result.X, leastNorm(a, b), 1e-12, 0)
	if calls != 1 || result.Iterations != 3 || result.Method != "external" {
		t.Errorf("%d calls gave %+v", calls, result)
	}
	huge := forGraph(triples(4, 0, 2, 1e200, 1, 3, 2e200), Settings{External: dense})
	checkNear(t, solved(t, huge, []float64{2e200, 8e200, -2e200, -8e200}).X, []float64{1, 2, -1, -2}, 1e-12, 0)
}

func TestExternalFailures(t *testing.T) {
	g, b := triples(2, 0, 1, 1), []float64{2, -2}
	run := func(ctx context.Context, answer func() ([]float64, error)) (*Result, error) {
		calls := 0
		return forGraph(g, Settings{External: func(_ context.Context, got *graph.Graph, side []float64, _ float64) ([]float64, int64, error) {
			if calls++; calls > 1 || got != g || !slices.Equal(side, b) {
				t.Errorf("call %d is for %v and %v", calls, got, side)
			}
			x, err := answer()
			return x, 0, err
		}}).Solve(ctx, b)
	}
	crash := errors.New("crash")
	if result, err := run(t.Context(), func() ([]float64, error) { return nil, crash }); result != nil || !errors.Is(err, crash) {
		t.Errorf("a crash gives %v and %v", result, err)
	}
	if result, err := run(t.Context(), func() ([]float64, error) { return []float64{1}, nil }); result != nil || err == nil {
		t.Errorf("a short answer gives %v and %v", result, err)
	}
	if result, err := run(t.Context(), func() ([]float64, error) { return []float64{1.5, 0}, nil }); !errors.Is(err, ErrNotConverged) || result.Residual != 0.25 {
		t.Errorf("a wrong answer gives %v and %v", result, err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	result, err := run(ctx, func() ([]float64, error) { cancel(); return nil, crash })
	if !errors.Is(err, crash) || !errors.Is(err, context.Canceled) || result.Stop != Canceled || result.Residual != 1 {
		t.Errorf("an interruption gives %v and %v", result, err)
	}
}

func TestExternalSolvesANearlyDominantMatrixAsGiven(t *testing.T) {
	dense := func(_ context.Context, g *graph.Graph, b []float64, _ float64) ([]float64, int64, error) {
		return leastNorm(denseLaplacian(g, 0), b), 1, nil
	}
	a, b := symmetric(1-5e-6, -1, -1, 1.001), []float64{1, 2}
	result := solved(t, forMatrix(a, Settings{External: dense}), b)
	checkNear(t, result.X, leastNorm(a, b), 1e-7, 0)
	if result.Iterations < 2 {
		t.Errorf("%d calls cannot have refined the answer", result.Iterations)
	}
}
