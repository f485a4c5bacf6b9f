package generators

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/lapbench/lapbench/graph"
)

func heldMatrix(t *testing.T, text string) *graph.Matrix {
	t.Helper()
	f, err := Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	a, err := f.Matrix(1)
	if err != nil {
		t.Fatal(err)
	}
	if n, m := f.Size(); n != a.Size() || m < a.Edges() {
		t.Errorf("%s has %d rows and %d pairs, but its size is %d and %d", text, a.Size(), a.Edges(), n, m)
	}
	if _, err := f.Graph(1); err == nil {
		t.Errorf("%s also makes a graph", text)
	}
	return a
}

// The lowest mode of a box with a held boundary is a product of sines.
func TestHeldGridHasTheKnownSpectrum(t *testing.T) {
	a := heldMatrix(t, "aniso:3x4x5,ratio=7,boundary=held")
	sides, weights := []int{3, 4, 5}, []float64{1, 1, 7}
	var eigenvalue float64
	for axis, side := range sides {
		eigenvalue += weights[axis] * (2 - 2*math.Cos(math.Pi/float64(side+1)))
	}
	mode, image := make([]float64, 60), make([]float64, 60)
	for u := range mode {
		mode[u] = 1
		for axis, at := range []int{u / 20, u / 5 % 4, u % 5} {
			mode[u] *= math.Sin(math.Pi * float64(at+1) / float64(sides[axis]+1))
		}
	}
	a.MulVec(image, mode)
	floats.Scale(eigenvalue, mode)
	if !floats.EqualApprox(image, mode, 1e-13) {
		t.Errorf("got %v, want %v", image, mode)
	}
}

func TestHeldChimeraIsPartOfItsLaplacian(t *testing.T) {
	const text, step = "chimera:1000,shape=3,potential=on", 10
	a := heldMatrix(t, text+",boundary=held")
	f, _ := Parse(text)
	g, _ := f.Graph(1)
	x, whole := Gaussian(a.Size(), 1), make([]float64, g.Vertices())
	for i, v := range x {
		whole[i+i/(step-1)+1] = v
	}
	image, wholeImage := make([]float64, len(x)), make([]float64, len(whole))
	a.MulVec(image, x)
	g.MulVec(wholeImage, whole)
	for i, v := range image {
		if want := wholeImage[i+i/(step-1)+1]; math.Abs(v-want) > 1e-12*a.Diagonal()[i] {
			t.Fatalf("row %d gives %g, want %g", i, v, want)
		}
	}
}

func TestShufflingAHeldGridOnlyRenumbersIt(t *testing.T) {
	natural := heldMatrix(t, "grid:6x7,boundary=held,weights=uniform").Diagonal()
	shuffled := heldMatrix(t, "grid:6x7,boundary=held,weights=uniform,order=shuffled").Diagonal()
	sorted := func(v []float64) []float64 { return slices.Sorted(slices.Values(v)) }
	if slices.Equal(natural, shuffled) || !slices.Equal(sorted(natural), sorted(shuffled)) {
		t.Errorf("the diagonals are %v and %v", natural, shuffled)
	}
}

func TestGaussianIsStandard(t *testing.T) {
	v := Gaussian(100_000, 1)
	mean, deviation := stat.MeanStdDev(v, nil)
	if kurtosis := stat.ExKurtosis(v, nil); math.Abs(mean) > 0.02 || math.Abs(deviation-1) > 0.02 || math.Abs(kurtosis) > 0.1 {
		t.Errorf("mean %g, deviation %g, excess kurtosis %g", mean, deviation, kurtosis)
	}
}
