package worker

import (
	"math"
	"os"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/lapbench/lapbench/generators"
	"github.com/lapbench/lapbench/pipeline/internal/run"
	"github.com/lapbench/lapbench/pipeline/internal/run/system"
	"github.com/lapbench/lapbench/solver"
)

// denseEnergyError takes x* from the singular value decomposition of L.
func denseEnergyError(t *testing.T, w *worker, x, b []float64) float64 {
	t.Helper()
	n := len(b)
	l := mat.NewDense(n, n, nil)
	for i := range n {
		unit := make([]float64, n)
		unit[i] = 1
		w.multiply(l.RawRowView(i), unit)
	}
	var svd mat.SVD
	if !svd.Factorize(l, mat.SVDFull) {
		t.Fatal("no decomposition")
	}
	var exact, e mat.VecDense
	svd.SolveVecTo(&exact, mat.NewVecDense(n, b), svd.Rank(1e-12))
	e.SubVec(mat.NewVecDense(n, x), &exact)
	return math.Sqrt(mat.Inner(&e, l, &e) / mat.Inner(&exact, l, &exact))
}

func TestEnergyError(t *testing.T) {
	file := func(name, text string) string {
		name = filepath.Join(t.TempDir(), name)
		if err := os.WriteFile(name, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
		return name
	}
	parts := file("parts.txt", "1 2 1\n2 3 5\n3 4 1\n4 1 2\n5 6 1\n6 7 3\n7 5 1\n")
	matrix := file("a.mtx", "%%MatrixMarket matrix coordinate real symmetric\n3 3 5\n1 1 3\n2 1 1\n2 2 4\n3 2 -2\n3 3 7\n")
	for _, c := range []struct {
		system string
		r      run.Run
	}{
		{"grid:12x12,weights=uniform", run.Run{Method: "cg", Tolerance: 1e-2}},
		{"grid:12x12", run.Run{Method: "kosz", Tolerance: 1e-4}},
		{"ba:150", run.Run{Method: "kosz", Tolerance: 1e-8}},
		{parts, run.Run{Method: "cg", Tolerance: 1e-8, MaxIterations: 1}},
		{matrix, run.Run{Method: "cg", Tolerance: 1e-8, MaxIterations: 1}},
	} {
		w := newWorker()
		w.run = c.r
		w.run.Seed = 1
		var err error
		if w.sys, err = system.Load(t.Context(), c.system, system.Options{Seed: 1}); err != nil {
			t.Fatal(err)
		}
		if err := w.solve(t.Context()); err != nil || w.rec.EnergyError != nil {
			t.Fatalf("%s, unasked: %v, %v", c.system, w.rec.EnergyError, err)
		}
		w.run.EnergyError = true
		if err := w.solve(t.Context()); err != nil || w.rec.EnergyError == nil {
			t.Fatalf("%s: %v, %q", c.system, err, w.rec.Notes)
		}

		// The same seed gives the same answer again.
		s, err := w.sys.NewSolver(t.Context(), solver.Settings{
			Method: c.r.Method, Tolerance: c.r.Tolerance, MaxIterations: c.r.MaxIterations, Seed: 1, Project: true,
		})
		if err != nil {
			t.Fatal(err)
		}
		b := generators.RightHandSide(w.sys.Vertices(), 1)
		result, _ := s.Solve(t.Context(), b) // some stop at their cap
		want := denseEnergyError(t, w, result.X, b)
		if got := *w.rec.EnergyError; !(want > 0 && math.Abs(got-want) <= 1e-4*want) {
			t.Errorf("%s by %s: an error of %g, want %g", c.system, c.r.Method, got, want)
		}
	}
}
