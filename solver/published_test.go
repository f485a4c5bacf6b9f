package solver

import (
	"testing"

	"github.com/lapbench/lapbench/generators"
	"github.com/lapbench/lapbench/graph"
)

// The steps to 1e-8 that Gao, Kyng and Spielman report (arXiv:2303.00709), for b = A times
// a Gaussian vector. Our order of elimination differs from theirs, so the steps may too,
// but a wrong draw would cost far more.
func TestApproxCholAgainstPublishedSteps(t *testing.T) {
	for _, c := range []struct {
		system  string
		ac, ac2 float64
	}{
		{"grid:66x66x66,boundary=held", 24, 18},
		{"sachdeva:100", 83, 28},
		{"sachdeva:150", 149, 34},
	} {
		f := must(generators.Parse(c.system))
		n, _ := f.Size()
		b := make([]float64, n)
		var a *graph.Matrix
		var g *graph.Graph
		if f.Held() {
			a = must(f.Matrix(1))
			a.MulVec(b, generators.Gaussian(n, 1))
		} else {
			g = must(f.Graph(1))
			g.MulVec(b, generators.Gaussian(n, 1))
		}
		for variant, published := range map[string]float64{"ac": c.ac, "ac2": c.ac2} {
			settings := Settings{Method: "approxchol:check=off,variant=" + variant, Seed: 1}
			var s *Solver
			if f.Held() {
				s = must(NewMatrix(t.Context(), a, settings))
			} else {
				s = forGraph(g, settings)
			}
			steps := solved(t, s, b).Iterations
			ratio := float64(steps) / published
			t.Logf("%s on %s: %d steps, %.2f of the published", variant, c.system, steps, ratio)
			if ratio < 0.5 || ratio > 1.3 {
				t.Errorf("%s on %s takes %.2f of the published steps", variant, c.system, ratio)
			}
		}
	}
}
