package generators

import (
	"iter"
	"math/rand/v2"

	"github.com/lapbench/lapbench/graph"
	"github.com/lapbench/lapbench/internal/spec"
)

// grid is the 4-neighbour grid in two dimensions, and the 6-neighbour in three.
var grid = model{
	Schema:   boxed("grid", boundaryOption),
	size:     latticeSize,
	boundary: shell,
	edges: func(f Family, _ *rand.Rand) iter.Seq[graph.Edge] {
		return lattice(boxOf(f), func(point, int) float64 { return 1 })
	},
}

// anisotropic is a grid whose edges along the rows weigh ratio.
var anisotropic = model{
	Schema:   boxed("aniso", spec.Number("ratio", 1000, 1e-100, 1e100), boundaryOption),
	size:     latticeSize,
	boundary: shell,
	edges: func(f Family, _ *rand.Rand) iter.Seq[graph.Edge] {
		weights := [3]float64{1, 1, f.value.Float("ratio")}
		return lattice(boxOf(f), func(_ point, axis int) float64 { return weights[axis] })
	},
}

// checkered is a grid coloured like a chessboard with cells squares a side. An
// edge weighs ratio if its lower end is on a black square.
var checkered = model{
	Schema: boxed("checker",
		spec.Whole("cells", 8, 1, graph.MaxVertices),
		spec.Number("ratio", 1e6, 1e-100, 1e100),
		boundaryOption,
	),
	size:     latticeSize,
	boundary: shell,
	edges: func(f Family, _ *rand.Rand) iter.Seq[graph.Edge] {
		box := boxOf(f)
		cells := int64(f.value.Int("cells"))
		weights := [2]float64{1, f.value.Float("ratio")} // on white and on black
		return lattice(box, func(p point, _ int) float64 {
			var colour int64
			for axis, side := range box {
				colour += int64(p[axis]) * min(cells, int64(side)) / int64(side)
			}
			return weights[colour%2]
		})
	},
}

// point is a layer, a row and a column.
type point [3]int

// boxOf returns the sides of a lattice. A flat one has a single layer.
func boxOf(f Family) point {
	box := point{1, 1, 1}
	copy(box[3-len(f.sides):], f.sides)
	return box
}

func latticeSize(f Family) (vertices, edges float64) {
	box := boxOf(f)
	vertices = float64(float64(box[0]) * float64(box[1]) * float64(box[2]))
	for _, side := range box {
		edges += vertices - vertices/float64(side)
	}
	return vertices, edges
}

// lattice yields the edges of a grid numbered row by row, each with the weight
// of its lower end and its axis.
func lattice(box point, weight func(p point, axis int) float64) iter.Seq[graph.Edge] {
	return func(yield func(graph.Edge) bool) {
		stride := point{box[1] * box[2], box[2], 1}
		var p point
		for u := range box[0] * stride[0] {
			for axis := 2; axis >= 0; axis-- {
				if p[axis]+1 < box[axis] && !yield(graph.Edge{U: u, V: u + stride[axis], W: weight(p, axis)}) {
					return
				}
			}
			// Count p on to the next vertex, with carry.
			for axis := 2; axis >= 0; axis-- {
				p[axis]++
				if p[axis] < box[axis] {
					break
				}
				p[axis] = 0
			}
		}
	}
}
