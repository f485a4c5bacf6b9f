package fit

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestCrossWithoutNoise(t *testing.T) {
	sizes := []float64{1, 100, 10_000}
	never := math.Inf(1)
	for name, c := range map[string]struct {
		ratios [][]float64
		want   Crossing
	}{
		"between":     {[][]float64{{2, 2}, {0.5}, {0.1}}, Crossing{10, 10, 10}},
		"everywhere":  {[][]float64{{0.9, 0.9}, {0.5}, {0.1}}, Crossing{}},
		"only a dip":  {[][]float64{{2, 2}, {0.5}, {2}}, Crossing{never, never, never}},
		"after a dip": {[][]float64{{0.5, 0.5}, {2}, {0.5}}, Crossing{1000, 1000, 1000}},
		"single runs": {[][]float64{{2}, {0.5}, {0.1}}, Crossing{0, 10, never}},
	} {
		got := Cross(sizes, c.ratios)
		if (Crossing{math.Round(got.Low), math.Round(got.At), math.Round(got.High)}) != c.want {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

// The ratio √(10⁴/n) crosses at 10⁴, one of the sizes, where the interval's level is exact.
func TestCrossCoversTheTruth(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	sizes := []float64{100, 1000, 1e4, 1e5, 1e6}
	const trials = 2000
	covered := 0
	for range trials {
		ratios := make([][]float64, len(sizes))
		for i, n := range sizes {
			for range 3 {
				ratios[i] = append(ratios[i], math.Sqrt(1e4/n)*math.Exp(0.2*rng.NormFloat64()))
			}
		}
		if c := Cross(sizes, ratios); c.Low <= 1e4 && 1e4 <= c.High {
			covered++
		}
	}
	if share := float64(covered) / trials; share < 0.93 || share > 0.97 {
		t.Errorf("the interval covers the truth in %.3f of the trials", share)
	}
}
