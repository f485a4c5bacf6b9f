package fit

import (
	"math"
	"math/rand/v2"
	"testing"
)

var sizes = []float64{1e4, 4e4, 9e4, 1.6e5, 2.5e5, 4.2e5, 6.4e5, 1e6}

func curve(p Power, noise func() float64) []float64 {
	y := make([]float64, len(sizes))
	for i, x := range sizes {
		y[i] = p.At(x) * (1 + noise())
	}
	return y
}

func TestKnownCurves(t *testing.T) {
	for _, want := range []Power{
		{A: 3, B: 1.5, C: 2e6},
		{A: 2e-9, B: 1.6, C: 0.5},
		{A: 7, B: 1, C: -3e4},
		{A: 1e3, B: 0.5, C: 1e5},
		{A: 1e-12, B: 3, C: 40},
	} {
		got, err := NewPower(sizes, curve(want, func() float64 { return 0 }))
		if err != nil {
			t.Fatalf("%+v: %v", want, err)
		}
		if math.Abs(got.A/want.A-1) > 1e-6 || math.Abs(got.B-want.B) > 1e-7 || math.Abs(got.C/want.C-1) > 1e-6 || got.High-got.Low > 1e-6 {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

func TestIntervalCoversTheExponent95TimesIn100(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	want := Power{A: 3, B: 1.5, C: 2e6}
	const trials = 1000
	covered := 0
	for range trials {
		got, err := NewPower(sizes, curve(want, func() float64 { return 0.03 * rng.NormFloat64() }))
		if err != nil {
			t.Fatal(err)
		}
		if got.Low <= want.B && want.B <= got.High {
			covered++
		}
	}
	if covered < 925 || covered > 975 {
		t.Errorf("%d of %d intervals hold the exponent", covered, trials)
	}
}

func TestRefusals(t *testing.T) {
	for name, points := range map[string][2][]float64{
		"three sizes": {{1, 2, 3, 3}, {1, 4, 9, 9}},
		"zero":        {{1, 2, 3, 4}, {0, 4, 9, 16}},
		"infinite":    {{1, 2, 3, 4}, {1, 4, 9, math.Inf(1)}},
		"constant":    {{1, 2, 3, 4}, {5, 5, 5, 5}},
	} {
		if got, err := NewPower(points[0], points[1]); err == nil {
			t.Errorf("%s: got %+v and no error", name, got)
		}
	}
}
