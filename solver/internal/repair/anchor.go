package repair

import (
	"math"

	"github.com/lapbench/lapbench/solver/internal/flow"
)

// anchor folds the repairs since the last anchor into the off-tree flows, and
// works the flow on the tree out afresh from those and the demand. In exact
// arithmetic that changes nothing. In floating point it discards what rounding
// has piled up in the flow structure, most of it while the flow was still
// large, so that the errors shrink along with the repairs.
func (st *State) anchor() {
	b := st.solver.basis
	st.anchors++
	st.main.Collect(st.main.Off)
	st.route()
	st.implied = math.Inf(1)
	if st.scale() == 1 { // the drops of a scaled stage say nothing of the real residual
		var nearNoise bool
		st.implied, nearNoise = examineDrops(b, st.main.Anchor, st.demand, st.work)
		st.watchNoise(nearNoise)
		if nearNoise && st.base == nil {
			st.shift()
		}
	}
	if st.pair != nil {
		st.anchorMomentum()
	}
	st.reset()
}

// watchNoise counts the anchors since the implied residual last halved, while the
// drops are down to the noise for the second time, that of the shifted problem.
func (st *State) watchNoise(nearNoise bool) {
	switch {
	case !nearNoise || st.base == nil:
	case st.inNoise == 0 || st.implied < st.lastHalved/2:
		st.inNoise, st.lastHalved = 1, st.implied
	default:
		st.inNoise++
	}
}

// anchorMomentum does the same for the momentum, which meets the demand 0, and
// folds its factor into it.
func (st *State) anchorMomentum() {
	b := st.solver.basis
	w := &st.momentum
	w.Collect(w.Off)
	for e := range w.Off {
		w.Off[e] *= st.factor
	}
	st.factor = 1
	clear(w.X)
	b.Route(w.X, w.Off)
	b.Integrate(w.X)
	implied, _ := examineDrops(b, w.Anchor, st.demand, st.work)
	st.implied += implied
}

// reset hands the anchors to the flow structure.
func (st *State) reset() {
	if st.pair != nil {
		st.pair.Reset(st.main.Anchor, st.momentum.Anchor)
	} else {
		st.single.Reset(st.main.Anchor, st.scale())
	}
}

// route sets the anchor's potentials from the demand and the off-tree flows.
func (st *State) route() {
	copy(st.main.X, st.demand)
	st.solver.basis.Route(st.main.X, st.main.Off)
	st.solver.basis.Integrate(st.main.X)
}

// The sum of Δ²/R over the cycles is near the noise once it is down to these
// parts of the energy and of Σ x²/R.
const (
	flowNoise      = 1e-16 // half the digits are left
	potentialNoise = 1e-26 // three digits are left
)

// examineDrops returns the norm of the residual that the drops around the
// anchor's cycles imply, and whether they have come within a few digits of the
// noise that rounding the flows and potentials puts into them.
func examineDrops(b *flow.Basis, a flow.Anchor, demand, work []float64) (implied float64, nearNoise bool) {
	clear(work)
	var gains, potentials, energy float64
	for e, c := range b.Cycles {
		xu := a.X[c.U]
		length := c.Length(1)
		drop := a.Drop(e, c, 1)
		gains += drop / length * drop // the square of a drop may overflow
		potentials += xu / length * xu
		// The edge carries this much more than the potentials drive through it.
		excess := drop / c.Resistance
		work[c.U] += excess
		work[c.V] -= excess
	}
	for v, r := range work {
		implied += r * r
		energy += demand[v] * a.X[v] // bᵀx
	}
	return math.Sqrt(implied), gains <= flowNoise*math.Abs(energy)+potentialNoise*potentials
}

// shift takes the anchor's potentials, and the currents that they drive, out
// of the problem. The drop around each cycle stays, but the flows that remain
// are as small as the error, and so is their rounding. Without this, rounding
// the flow on a long cycle would hold the residual digits above what the
// potentials can represent.
func (st *State) shift() {
	st.base = st.main.X
	st.main.X = make([]float64, len(st.demand))
	clear(st.demand)
	for e, c := range st.solver.basis.Cycles {
		driven := (st.base[c.U] - st.base[c.V]) / c.Resistance
		f := st.main.Off[e] - driven
		st.main.Off[e] = f
		st.demand[c.U] += f
		st.demand[c.V] -= f
	}
}
