package worker

import (
	"math"
	"slices"
	"testing"

	"github.com/lapbench/lapbench/generators"
	"github.com/lapbench/lapbench/pipeline/internal/run"
	"github.com/lapbench/lapbench/pipeline/internal/run/system"
)

func TestDrawnColumns(t *testing.T) {
	sys, err := system.Load(t.Context(), "path:3", system.Options{})
	if err != nil {
		t.Fatal(err)
	}
	draw := func(kind run.RHS, seed uint64, k int) []float64 {
		return (&worker{sys: sys, run: run.Run{RHS: kind, Seed: seed}}).draw(k)
	}
	if !slices.Equal(draw(run.Uniform, 1, 0), generators.RightHandSide(3, 1)) {
		t.Error("the first column is not the b of a run with one")
	}
	if second := draw(run.Uniform, 1, 1); slices.Equal(second, draw(run.Uniform, 1, 0)) || slices.Equal(second, draw(run.Uniform, 2, 0)) {
		t.Error("the second column is the first of this repetition, or of the next")
	}
	g := generators.Gaussian(3, 1)
	want := []float64{g[0] - g[1], 2*g[1] - g[0] - g[2], g[2] - g[1]}
	near := func(x, y float64) bool { return math.Abs(x-y) < 1e-14 }
	if got := draw(run.Product, 1, 0); !slices.EqualFunc(got, want, near) {
		t.Errorf("the product is %v, want %v", got, want)
	}
}
