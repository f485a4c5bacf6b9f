package solver

import (
	"math"

	"github.com/lapbench/lapbench/internal/hugepage"
)

// twofold is the vector high + low, in twice the precision of doubles. high is
// that vector rounded.
type twofold struct{ high, low []float64 }

// newTwofold returns x, or zero if that is nil, as a twofold vector of length n.
func newTwofold(scratch *hugepage.Scratch, x []float64, n int) twofold {
	t := twofold{hugepage.Take[float64](scratch, n), hugepage.Take[float64](scratch, n)}
	copy(t.high, x)
	return t
}

// add adds d, and leaves t orthogonal to the null space z. It rounds high as it
// will be after a multiplication by 2^exponent, which may overflow or underflow.
func (t twofold) add(d []float64, z *nullSpace, exponent int) {
	for k := range z.count {
		var mean float64
		if z.singular(k) {
			old, _ := z.product(k, t.high)
			added, _ := z.product(k, d)
			mean = (old + added) / float64(len(z.of(k)))
		}
		for _, u := range z.of(k) {
			s := sum{t.high[u], t.low[u]}.plus(d[u]).plus(-z.sign(u) * mean)
			t.high[u] = s.value()
			if exponent != 0 {
				t.high[u] = math.Ldexp(math.Ldexp(t.high[u], exponent), -exponent)
			}
			t.low[u] = s.plus(-t.high[u]).value()
		}
	}
}

// balance is what a row's demand leaves after the currents out of it, summed in
// twice the precision of doubles.
type balance struct {
	left      sum
	magnitude float64 // of the terms
}

// minus subtracts the current w·drop. Its rounding is subtracted too, so the two
// ends of an edge agree on it.
func (b balance) minus(w float64, drop sum) balance {
	current := w * drop.high
	rest := math.FMA(w, drop.high, -current) + w*drop.low
	b.left = b.left.plus(-current)
	b.left.low -= rest
	b.magnitude += math.Abs(current) + math.Abs(w*drop.low)/epsilon
	return b
}

// result returns the residual, and what rounding may have done to it.
func (b balance) result() (r, doubt float64) {
	r = b.left.value()
	return r, epsilon * (math.Abs(r) + epsilon*b.magnitude)
}

// drop returns t(u) − sign·t(v).
func (t twofold) drop(u int, v int32, sign float64) sum {
	return sum{t.high[u], t.low[u] - sign*t.low[v]}.plus(-sign * t.high[v])
}
