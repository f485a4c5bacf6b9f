package generators

import (
	"iter"
	"math"
	"math/bits"
	"math/rand/v2"

	"github.com/lapbench/lapbench/graph"
	"github.com/lapbench/lapbench/internal/spec"
)

// chimera is a connected graph put together from unlike parts, so that no one
// idea solves it. It follows the description by Gao, Kyng and Spielman
// (arXiv:2303.00709), with a recipe of our own, so its graphs are not theirs.
//
// The option shape draws the recipe: which parts, how large, and how combined.
// The seed draws only what is random within it, so that repetitions are alike.
var chimera = model{
	Schema:   counted("chimera", spec.Whole("shape", 1, 1, 1e9), spec.Choice("potential", "off", "on"), boundaryOption),
	boundary: everyCubeRoot,
	size: func(f Family) (vertices, edges float64) {
		return float64(f.sides[0]), recipeOf(f).edges
	},
	edges: func(f Family, rng *rand.Rand) iter.Seq[graph.Edge] {
		links := recipeOf(f).build(rng)
		weight := func(link) float64 { return 1 }
		if f.value.Get("potential") == "on" {
			p := smoothPotential(f.sides[0], links, rng)
			weight = func(l link) float64 { return 1 / (math.Abs(p[l.u]-p[l.v]) + 1e-8) }
		}
		return func(yield func(graph.Edge) bool) {
			for _, l := range links {
				if !yield(graph.Edge{U: l.u, V: l.v, W: weight(l)}) {
					return
				}
			}
		}
	},
}

// link is an edge without a weight. It may be a loop, or repeat another.
type link struct{ u, v int }

// recipe is a connected graph that has not been built yet.
type recipe struct {
	vertices int
	edges    float64 // the number of links
	build    func(*rand.Rand) []link
}

const (
	leastToCombine = 32 // vertices
	mostLevels     = 4  // of operations within operations
)

func recipeOf(f Family) recipe {
	return drawRecipe(stream(uint64(f.value.Int("shape")), shapeStream), f.sides[0], mostLevels)
}

// drawRecipe returns a recipe for n vertices, with at most so many levels of
// operations.
func drawRecipe(shape *rand.Rand, n, levels int) recipe {
	if n < leastToCombine || levels == 0 || levels < mostLevels && shape.IntN(4) == 0 {
		return drawBasic(shape, n)
	}
	part := func(n int) recipe { return drawRecipe(shape, n, levels-1) }
	factor := 1 + drawScale(shape, int(math.Sqrt(float64(n))))
	var r recipe
	switch shape.IntN(5) {
	case 0:
		r = product(part(factor), part(n/factor))
	case 1:
		r = necklace(part(n/factor), part(factor), drawScale(shape, factor))
	case 2:
		r = twoLift(part(n/2), drawScale(shape, n))
	default:
		first := n/10 + shape.IntN(n*8/10)
		r = joined(part(first), part(n-first), drawScale(shape, n/10))
	}
	return filled(r, n)
}

// drawScale returns a number from 1 to most, with each power of two as likely as
// any other.
func drawScale(shape *rand.Rand, most int) int {
	low := 1 << shape.IntN(bits.Len(uint(most)))
	return min(low+shape.IntN(low), most)
}

// drawBasic returns a path, a tree, a ring, a grid, an expander or a scale-free graph.
func drawBasic(shape *rand.Rand, n int) recipe {
	switch kind := shape.IntN(8); {
	case kind == 0 || n < 6:
		return treeRecipe(n, func(v int) int { return v - 1 })
	case kind == 1:
		return treeRecipe(n, func(v int) int { return (v - 1) / 2 })
	case kind == 2:
		return ring(n, 1, drawScale(shape, n/3))
	case kind <= 4:
		rows := 1 + drawScale(shape, int(math.Sqrt(float64(n))))
		return filled(basic(&grid, rows, n/rows), n)
	case kind <= 6:
		return randomCycles(n, 2+shape.IntN(2))
	}
	return basic(&barabasiAlbert, n)
}

// smoothPotential returns random values on the vertices after ten steps of the
// lazy random walk.
func smoothPotential(n int, links []link, rng *rand.Rand) []float64 {
	p := make([]float64, n)
	for u := range p {
		p[u] = between(rng, -1, 1)
	}
	degrees := make([]float64, n)
	for _, l := range links {
		degrees[l.u]++
		degrees[l.v]++
	}
	sums := make([]float64, n)
	for range 10 {
		clear(sums)
		for _, l := range links {
			sums[l.u] += p[l.v]
			sums[l.v] += p[l.u]
		}
		for u := range p {
			p[u] = float64((p[u] + sums[u]/max(degrees[u], 1)) / 2)
		}
	}
	return p
}
