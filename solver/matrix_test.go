package solver

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/lapbench/lapbench/generators"
	"github.com/lapbench/lapbench/graph"
)

func TestRandomDominantMatrices(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 10).Draw(t, "n")
		row := rapid.IntRange(0, n-1)
		a := mat.NewSymDense(n, nil)
		// A dominant matrix is a sum of terms w(eᵢ ± eⱼ)(eᵢ ± eⱼ)ᵀ.
		for range rapid.IntRange(0, 2*n).Draw(t, "terms") {
			v := mat.NewVecDense(n, nil)
			v.SetVec(row.Draw(t, "i"), 1)
			v.SetVec(row.Draw(t, "j"), rapid.SampledFrom([]float64{-1, 1}).Draw(t, "sign"))
			a.SymRankOne(a, rapid.Float64Range(0.1, 10).Draw(t, "w"), v)
		}
		b := generators.RightHandSide(n, rapid.Uint64().Draw(t, "seed"))
		floats.AddConst(0.5, b)
		name := rapid.SampledFrom(Methods()).Draw(t, "method").Name
		s := forMatrix(a, Settings{Method: name, Tolerance: 1e-10, Project: true})
		checkNear(t, solved(t, s, b).X, leastNorm(a, b), 1e-6, 1)
	})
}

func TestNotDominant(t *testing.T) {
	for _, c := range []struct {
		a    *mat.SymDense
		want DominanceError
	}{
		{symmetric(5, -2, -2, 1), DominanceError{1, 1, 2}},
		{symmetric(1, 1.0001, 1.0001, 5), DominanceError{0, 1, 1.0001}},
		{symmetric(math.Pi, -math.Pi, -math.Pi, 3.14159), DominanceError{1, 3.14159, math.Pi}},
		{symmetric(1, 0, 0, -1e-300), DominanceError{1, -1e-300, 0}},
		{symmetric(0, 1e308, 1e308, 1e308, 0, 0, 1e308, 0, 0), DominanceError{0, 0, math.Inf(1)}},
	} {
		_, err := NewMatrix(t.Context(), must(graph.MatrixFromGonum(c.a)), Settings{})
		if got, ok := errors.AsType[*DominanceError](err); !ok || *got != c.want {
			t.Errorf("got %v, want %v", err, &c.want)
		}
	}
}

// printed returns a after format has rounded each entry.
func printed(a *mat.SymDense, format func(float64) string) *mat.SymDense {
	n := a.SymmetricDim()
	rounded := mat.NewSymDense(n, nil)
	for i := range n {
		for j := range i + 1 {
			rounded.SetSym(i, j, must(strconv.ParseFloat(format(a.At(i, j)), 64)))
		}
	}
	return rounded
}

func TestRebuiltDiagonal(t *testing.T) {
	g := family("grid:6x6,weights=uniform")
	b := generators.RightHandSide(g.Vertices(), 1)
	want := leastNorm(denseLaplacian(g, 0), b)
	for _, c := range []struct {
		format string
		single bool
		leak   float64 // the least that the digits cannot explain, roughly
	}{
		{"%.6g", false, 1e-3}, {"%.7f", false, 3e-5}, {"%.10g", false, 1e-6}, {"%.15g", false, 1e-11},
		{"%.17g", true, 1e-4}, {"%.9g", true, 1e-4},
	} {
		format := func(v float64) string {
			if c.single {
				v = float64(float32(v))
			}
			return fmt.Sprintf(c.format, v)
		}
		a := denseLaplacian(g, 0)
		s := forMatrix(printed(a, format), Settings{})
		checkNear(t, solved(t, s, b).X, want, 1e-4, 0)
		if !noted(s.Notes(), "rebuilt") {
			t.Errorf("%v: the notes are %q", c, s.Notes())
		}

		// With a leak, a current that enters there stays there.
		a.SetSym(7, 7, a.At(7, 7)+c.leak)
		current := make([]float64, len(b))
		current[7] = c.leak
		s = forMatrix(printed(a, format), Settings{Tolerance: 1e-2})
		if x := solved(t, s, current).X; math.Abs(x[0]-1) > 0.3 || len(s.Notes()) > 0 {
			t.Errorf("%v: a leak gives the potential %g and the notes %q", c, x[0], s.Notes())
		}
	}
}

func TestSumsInDoublesNeedNoRebuilding(t *testing.T) {
	g := family("grid:3x3,weights=uniform")
	b := generators.RightHandSide(g.Vertices(), 1)
	for _, factors := range [][2]float64{{1 + epsilon, 1 - epsilon}, {1 + epsilon, 1}} {
		a := denseLaplacian(g, 0)
		for i := range b {
			a.SetSym(i, i, a.At(i, i)*factors[i%2])
		}
		s := forMatrix(a, Settings{Tolerance: 1e-12})
		checkNear(t, solved(t, s, b).X, leastNorm(denseLaplacian(g, 0), b), 1e-10, 0)
		if len(s.Notes()) > 0 {
			t.Errorf("%v: the notes are %q", factors, s.Notes())
		}
	}
}

func TestTinySurplusIsReal(t *testing.T) {
	const surplus = 0x1p-30
	a := denseLaplacian(family("grid:3x3"), surplus)
	ones, want := make([]float64, 9), make([]float64, 9)
	floats.AddConst(1, ones)
	floats.AddConst(1/surplus, want)
	eachMethod(t, func(t *testing.T, name string) {
		checkNear(t, solved(t, forMatrix(a, Settings{Method: name, Tolerance: 1e-5}), ones).X, want, 1e-5, 0)
	})
}

func TestNearlyDominantIsSolvedAsGiven(t *testing.T) {
	g := family("grid:6x6,weights=uniform")
	b := generators.RightHandSide(g.Vertices(), 1)
	b[3]++
	// With the smaller surplus the matrix is indefinite, and plain refinement
	// would diverge.
	for _, surplus := range []float64{1, 1e-3} {
		a := denseLaplacian(g, 0)
		for i := range b {
			a.SetSym(i, i, a.At(i, i)*(1-8e-6))
		}
		a.SetSym(0, 0, a.At(0, 0)+surplus)
		eachMethod(t, func(t *testing.T, name string) {
			s := forMatrix(a, Settings{Method: name})
			if r := denseResidual(a, solved(t, s, b).X, b); r > 1.1e-8 || len(s.Notes()) > 0 {
				t.Errorf("surplus %g: the residual is %g and the notes are %q", surplus, r, s.Notes())
			}
		})
	}
}

func TestSignedImbalance(t *testing.T) {
	s := forMatrix(symmetric(7, 0, 0, 0, 1, 1, 0, 1, 1), Settings{})
	_, err := s.Solve(t.Context(), []float64{1, 2, -2})
	if got, ok := errors.AsType[*ImbalanceError](err); !ok || *got != (ImbalanceError{Vertex: 1, Size: 2, Sum: 4, Signed: true}) {
		t.Errorf("got %v", err)
	}
	checkNear(t, solved(t, s, []float64{7, 2, 2}).X, []float64{1, 1, 1}, 1e-8, 0)
}

func TestMatrixAtAnyScale(t *testing.T) {
	for _, scale := range []float64{1e-310, 1e-200, 1e200, 1e307} {
		for _, a := range []*mat.SymDense{symmetric(4, 1, -2, 1, 3, 1, -2, 1, 5), symmetric(4, -1, -2, -1, 3, -1, -2, -1, 5)} {
			want := leastNorm(a, []float64{0, 10, 15})
			a.ScaleSym(scale, a)
			checkNear(t, solved(t, forMatrix(a, Settings{}), []float64{0, 10 * scale, 15 * scale}).X, want, 1e-7, 0)
		}
	}
}
