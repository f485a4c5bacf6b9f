package generators

import (
	"fmt"
	"math"
	"slices"

	"github.com/lapbench/lapbench/graph"
	"github.com/lapbench/lapbench/internal/spec"
)

// boundaryOption holds some of a family's vertices at potential zero.
var boundaryOption = spec.Choice("boundary", "free", "held")

// boundary says which vertices of a graph are held.
type boundary struct {
	whole Family // the graph with them
	has   func(u int) bool
	// unknowns counts the others. edges is the number between them, or a little more.
	unknowns, edges float64
}

// shell surrounds a grid by one more layer of vertices on every side.
func shell(f Family) boundary {
	b := boundary{whole: f}
	b.unknowns, b.edges = latticeSize(f)
	b.whole.sides = make([]int, len(f.sides))
	for axis, side := range f.sides {
		b.whole.sides[axis] = side + 2
	}
	b.has = func(u int) bool {
		for _, side := range slices.Backward(b.whole.sides) {
			if at := u % side; at == 0 || at == side-1 {
				return true
			}
			u /= side
		}
		return false
	}
	return b
}

// everyCubeRoot holds every ⌈∛n⌉-th of n vertices, from the first on. That is about
// the share of a cube's vertices that lie on one face.
func everyCubeRoot(f Family) boundary {
	n := f.sides[0]
	step := max(int(math.Cbrt(float64(n)))-1, 2)
	for step*step*step < n {
		step++
	}
	_, edges := f.model.size(f)
	held := (n + step - 1) / step
	return boundary{whole: f, has: func(u int) bool { return u%step == 0 }, unknowns: float64(n - held), edges: edges}
}

// Held reports whether f has a boundary that is held at zero. Its systems then come
// from [Family.Matrix], and otherwise from [Family.Graph].
func (f Family) Held() bool { return f.value.Get(boundaryOption.Key) == "held" }

// Matrix generates the system of a family with boundary=held that belongs to seed: the
// Laplacian without the rows and columns of the boundary. It takes time and memory about
// linear in its size.
func (f Family) Matrix(seed uint64) (*graph.Matrix, error) {
	if !f.Held() {
		return nil, fmt.Errorf("family %q has no boundary that is held, so it makes graphs", f)
	}
	b := f.model.boundary(f)
	rows, n := b.rows(seed)

	// An edge adds its weight to the diagonal at each end that is an unknown.
	diagonal := make([]float64, n)
	entries := make([]graph.Entry, 0, n+int(b.edges))
	for e := range b.whole.edges(seed) {
		u, v := rows[e.U], rows[e.V]
		if e.U == e.V {
			continue
		}
		if u >= 0 {
			diagonal[u] += e.W
		}
		if v >= 0 {
			diagonal[v] += e.W
		}
		if u >= 0 && v >= 0 {
			entries = append(entries, graph.Entry{Row: int(u), Col: int(v), Value: -e.W})
		}
	}
	for u, d := range diagonal {
		entries = append(entries, graph.Entry{Row: u, Col: u, Value: d})
	}
	a, err := graph.NewMatrix(n, entries)
	if err != nil {
		return nil, fmt.Errorf("family %q: %w", f, err)
	}
	return a, nil
}

// rows returns the row of each vertex, or −1 on the boundary, and the number of rows.
func (b boundary) rows(seed uint64) (rows []int32, n int) {
	var labels []int32
	if b.whole.shuffled() {
		labels = permutation(int(b.unknowns), seed)
	}
	vertices, _ := b.whole.model.size(b.whole)
	rows = make([]int32, int(vertices))
	for u := range rows {
		if b.has(u) {
			rows[u] = -1
			continue
		}
		rows[u] = int32(n)
		if labels != nil {
			rows[u] = labels[n]
		}
		n++
	}
	return rows, n
}
