package solver

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lapbench/lapbench/internal/hugepage"
	"github.com/lapbench/lapbench/solver/internal/method"
)

const (
	// An imbalance, as a share of Σ|b|, may come from printing b if it is below
	// printedImbalance, and is not worth a note if below roundedImbalance.
	printedImbalance = 1e-6
	roundedImbalance = 1e-13

	// safeExponent bounds the scale at which b is worked on, so that neither
	// its sums overflow nor its residuals underflow.
	safeExponent = 900

	// A residual within this factor of the floor is blamed on rounding.
	nearFloor = 10
)

// iterate is an approximate solution with its residual.
type iterate struct {
	x     []float64 // nil for zero
	r     []float64 // b − Ax
	rNorm float64
	bound float64 // estimates the largest error in x; +Inf if that is not known
}

// relativeError returns the estimated error relative to the largest entry of x.
func (it iterate) relativeError() float64 {
	if it.bound == 0 {
		return 0
	}
	return it.bound / largest(it.x)
}

// call is the state of one call of Solve.
type call struct {
	*Solver
	b        []float64 // consistent, and divided by 2^exponent, as is best
	exponent int
	bNorm    float64
	best     iterate
	spare    []float64 // an earlier residual's memory, or nil

	energy  float64 // bᵀx in the Laplacian, by the first answer; only if the error is checked
	refused float64 // the relative residual of a first answer that was not all taken

	rounds     int
	unobserved int64            // the first iteration that Observe has not been told of
	outcomes   []method.Outcome // the latest of each part
	scratch    hugepage.Scratch // for b and the residuals
	result     Result           // Stop is Stalled until there is another reason
}

// Solve returns the solution of Ax = b, of least norm if there are several. It
// does not change b, and gives the same answer each time for the same b.
//
// If the tolerance is missed, Solve returns the best Result that it has and
// also an error that wraps [ErrNotConverged], and the context's error if that
// is the reason. With any other error the Result is nil.
func (s *Solver) Solve(ctx context.Context, b []float64) (*Result, error) {
	c := &call{Solver: s, outcomes: make([]method.Outcome, len(s.laplacian.parts)), result: Result{Stop: Stalled}}
	defer c.scratch.Release()
	if err := c.accept(b); err != nil {
		return nil, err
	}
	failure := c.refine(ctx, s.settings.Tolerance)
	if failure == nil && c.checked && c.bNorm > 0 && (c.residualPasses() || !c.interrupted(ctx)) {
		failure = c.check(ctx)
	}
	if failure != nil && ctx.Err() == nil {
		return nil, failure
	}

	converged := c.converged()
	if !converged {
		c.explain()
	}
	result := c.result
	result.Residual = c.residual()
	if estimate := c.best.relativeError(); c.checked && estimate <= math.MaxFloat64 {
		result.ErrorEstimate = &estimate
	}
	result.Method = c.methodsUsed()
	result.X = c.best.x
	if result.X == nil {
		result.X = make([]float64, len(b))
	}
	shift(result.X, c.exponent)
	if converged {
		result.Stop = Converged
		return &result, nil
	}
	reached := fmt.Sprintf("a relative residual of %.3g", result.Residual)
	if result.ErrorEstimate != nil {
		reached += fmt.Sprintf(" and an estimated error of %.3g", *result.ErrorEstimate)
	}
	err := fmt.Errorf("%w: %v at %s after %d iterations, for a tolerance of %.3g",
		ErrNotConverged, result.Stop, reached, result.Iterations, s.settings.Tolerance)
	if failure != nil {
		err = fmt.Errorf("%w: %w", err, failure)
	}
	if result.Stop == Canceled {
		err = fmt.Errorf("%w: %w", err, ctx.Err())
	}
	return &result, err
}

// accept checks b, and makes it the consistent right-hand side of the solve.
func (c *call) accept(b []float64) error {
	if n := len(c.null.members); len(b) != n {
		return fmt.Errorf("%w: it has %d values for %d unknowns", ErrRightHandSide, len(b), n)
	}
	top := largest(b)
	if math.IsInf(top, 1) {
		at := slices.IndexFunc(b, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) })
		return fmt.Errorf("%w: value %d is %v", ErrRightHandSide, at, b[at])
	}

	// An extreme b is brought just inside the safe range.
	if e := exponent(top, safeExponent); e != 0 {
		c.exponent = e - cmp.Compare(e, 0)*safeExponent
		b = hugepage.Copy(&c.scratch, b)
		shift(b, -c.exponent)
	}

	// A singular system has a solution only if b is orthogonal to its null space.
	limit := printedImbalance
	if c.settings.Project {
		limit = math.Inf(1)
	}
	share, err := c.null.imbalance(b, limit)
	switch {
	case err != nil:
		err.Sum = math.Ldexp(err.Sum, c.exponent)
		return err
	case share > printedImbalance:
		c.note("projected b onto the range of the system")
	case share > roundedImbalance:
		c.note("removed from b an imbalance of at most %.2g of Σ|b| on a component, taken for rounding", share)
	}
	c.b = b
	if share > epsilon {
		c.b = hugepage.Copy(&c.scratch, b)
		if c.settings.Project {
			c.null.project(c.b)
		} else {
			c.null.absorb(c.b, b)
		}
	}
	c.bNorm = norm(c.b)
	c.best = iterate{r: c.b, rNorm: c.bNorm} // that of x = 0
	if c.bNorm > 0 {
		c.best.bound = math.Inf(1)
	}
	return nil
}

// methodsUsed names what ran on the parts, each name once.
func (c *call) methodsUsed() string {
	var used []string
	for _, outcome := range c.outcomes {
		if outcome.Used != "" && !slices.Contains(used, outcome.Used) {
			used = append(used, outcome.Used)
		}
	}
	return cmp.Or(strings.Join(used, " + "), c.settings.Method)
}

func (c *call) note(format string, args ...any) {
	c.result.Notes = append(c.result.Notes, fmt.Sprintf(format, args...))
}

func (c *call) residual() float64 {
	if c.bNorm == 0 {
		return 0
	}
	return c.best.rNorm / c.bNorm
}

func (c *call) residualPasses() bool { return c.residual() <= c.settings.Tolerance }

func (c *call) errorPasses() bool {
	return !c.checked || c.best.relativeError() <= c.errorLimit()
}

func (c *call) converged() bool { return c.residualPasses() && c.errorPasses() }

// explain notes why the tolerance was missed, where that is known.
func (c *call) explain() {
	switch {
	case math.IsInf(c.refused, 1):
		c.note("the method's answer is not finite in doubles; x is zero on the components concerned")
	case c.refused > 0:
		c.note("the method's answer has a relative residual of %.3g; x is zero on the components where that is better", c.refused)
	}
	if c.result.Stop != Stalled || c.best.x == nil {
		return
	}
	if floor := c.floor(c.best.x); !c.residualPasses() && c.residual() <= nearFloor*floor {
		c.note("doubles allow no better: the residual is within %d times ε·‖|A||x|‖/‖b‖ = %.2g", nearFloor, floor)
	}
	if !c.errorPasses() {
		least, most := c.laplacian.g.WeightRange()
		c.note("refinement does not bring the estimated error down to %d times the tolerance: "+
			"the method works in doubles, and the weights run from %.2g to %.2g", method.ErrorFactor, least, most)
	}
}
