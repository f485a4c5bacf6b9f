package verify

import (
	"math"

	"github.com/lapbench/lapbench/internal/spec"
	"github.com/lapbench/lapbench/pipeline/internal/run"
	"github.com/lapbench/lapbench/pipeline/internal/run/catalog"
)

// The tolerances, which docs/verify.md gives with their reasons.
const (
	// roundingTolerance is relative, for a sum whose terms are the same.
	roundingTolerance = 1e-9
	// sampleTolerance is relative, for what the same sequence of repairs yields.
	sampleTolerance = 1e-6
	// nearMiss is the factor above its tolerance within which a solve that
	// stalled may have converged under other rounding.
	nearMiss = 10
)

// allowance is how far two solves by one method may differ.
type allowance struct {
	share    float64 // of the smaller count of iterations or operations
	steps    int64   // allowed however few the iterations are
	residual float64 // the factor between residuals after equal work
}

func allowanceOf(r run.Run) allowance {
	switch method := catalog.Of(r.Method); {
	case r.Kind != run.Solve && r.Kind != run.Emulate, r.Window > 0:
		return allowance{residual: 1}
	case method.External():
		return allowance{share: 0.5, steps: 3, residual: 10}
	case method.Class == spec.CycleRepair:
		return allowance{share: 0.05, residual: 2}
	case method.Class == spec.PlainCG:
		return allowance{share: 0.05, steps: 1, residual: 10}
	}
	return allowance{share: 0.15, steps: 2, residual: 10}
}

// slack returns the difference that is allowed above a count of iterations.
func (a allowance) slack(count int64) int64 { return max(int64(a.share*float64(count)), a.steps) }

// near reports whether x and y differ by at most a share of the smaller.
func near(x, y, share float64) bool {
	return math.Abs(x-y) <= share*min(math.Abs(x), math.Abs(y))
}
