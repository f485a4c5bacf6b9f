package fit

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestSlopeIntervalCovers95Percent(t *testing.T) {
	const trials = 2000
	rng := rand.New(rand.NewPCG(1, 2))
	x := []float64{1, 1, 2, 3, 3}
	covered := 0
	for range trials {
		var y []float64
		for _, v := range x {
			y = append(y, 2+1.4*v+rng.NormFloat64())
		}
		if slope, half := Slope(x, y); math.Abs(slope-1.4) <= half {
			covered++
		}
	}
	if share := float64(covered) / trials; share < 0.935 || share > 0.965 {
		t.Errorf("the interval covers the true slope in a share %v of the trials", share)
	}
}

// At a least-squares fit, the weighted errors are orthogonal to the constant.
func TestEachWeightingMinimisesItsOwnErrors(t *testing.T) {
	x, y := []float64{1, 2, 4, 8, 16, 32}, []float64{1, 3, 7, 25, 60, 140}
	for _, relative := range []bool{true, false} {
		p, err := newPower(x, y, relative)
		if err != nil {
			t.Fatal(err)
		}
		var plain, weighted float64
		for i := range x {
			plain += p.At(x[i]) - y[i]
			weighted += (p.At(x[i]) - y[i]) / (y[i] * y[i])
		}
		if (math.Abs(weighted) < 1e-5) != relative || (math.Abs(plain) < 1e-5) == relative {
			t.Errorf("relative %v: the errors sum to %v, and weighted to %v", relative, plain, weighted)
		}
	}
}
