package generators

import (
	"iter"
	"math"
	"math/rand/v2"

	"github.com/lapbench/lapbench/graph"
)

// Products that feed a sum are wrapped in float64 throughout this package: the
// conversion forbids a fused multiply-add, which rounds differently.

// The random streams of a seed.
const (
	structureStream = iota + 1
	weightStream
	orderStream
	rightHandStream
	shapeStream
)

// stream returns one of the random streams of seed.
func stream(seed, purpose uint64) *rand.Rand {
	high := scramble(seed + scramble(purpose))
	return rand.New(rand.NewPCG(high, scramble(high)))
}

// scramble is a step of SplitMix64. It keeps the states of neighbouring seeds
// far apart.
func scramble(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// between returns a uniform number in [low, high), for small whole bounds. It
// draws 48 bits, so the arithmetic is exact and cannot round up to high.
func between(rng *rand.Rand, low, high float64) float64 {
	return low + float64((high-low)*0x1p-48*float64(rng.Uint64()>>16))
}

// weightings draw the factor on the weight of one edge.
var weightings = map[string]func(*rand.Rand) float64{
	"uniform":  func(rng *rand.Rand) float64 { return between(rng, 1, 8) },
	"contrast": func(rng *rand.Rand) float64 { return exp10(between(rng, -4, 4)) },
}

// exp10 returns 10^t to about 14 digits for |t| ≤ 4. Unlike math.Pow it has the
// same bits on every machine.
func exp10(t float64) float64 {
	x := float64(t * (math.Ln10 / math.Ln2))
	whole := math.Floor(x + 0.5)
	y := float64((x - whole) * math.Ln2) // |y| < 0.35
	var sum float64
	for _, c := range [...]float64{
		1. / 479001600, 1. / 39916800, 1. / 3628800, 1. / 362880, 1. / 40320,
		1. / 5040, 1. / 720, 1. / 120, 1. / 24, 1. / 6, 1. / 2, 1, 1,
	} {
		sum = c + float64(sum*y)
	}
	return math.Ldexp(sum, int(whole))
}

// weighted multiplies the weight of each edge by a draw.
func weighted(edges iter.Seq[graph.Edge], draw func(*rand.Rand) float64, seed uint64) iter.Seq[graph.Edge] {
	return func(yield func(graph.Edge) bool) {
		rng := stream(seed, weightStream)
		edges(func(e graph.Edge) bool {
			e.W *= draw(rng)
			return yield(e)
		})
	}
}

// permutation returns a uniformly random one of n vertices.
func permutation(n int, seed uint64) []int32 {
	rng := stream(seed, orderStream)
	label := make([]int32, n)
	for u := range label {
		v := rng.IntN(u + 1)
		label[u] = label[v]
		label[v] = int32(u)
	}
	return label
}

// renumbered gives each vertex u the number label[u].
func renumbered(edges iter.Seq[graph.Edge], label []int32) iter.Seq[graph.Edge] {
	return func(yield func(graph.Edge) bool) {
		edges(func(e graph.Edge) bool {
			return yield(graph.Edge{U: int(label[e.U]), V: int(label[e.V]), W: e.W})
		})
	}
}

// RightHandSide returns n numbers drawn uniformly from [−1, 1), less their mean.
// On a disconnected graph they must still be projected component by component.
func RightHandSide(n int, seed uint64) []float64 {
	rng := stream(seed, rightHandStream)
	b := make([]float64, n)
	var sum float64
	for i := range b {
		b[i] = between(rng, -1, 1)
		sum += b[i]
	}
	mean := sum / float64(n)
	for i := range b {
		b[i] -= mean
	}
	return b
}

// Gaussian returns n standard normal numbers. Unlike all else here, a few of them may
// differ between machines in the last bit.
func Gaussian(n int, seed uint64) []float64 {
	rng := stream(seed, rightHandStream)
	v := make([]float64, n)
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	return v
}
