package graphio

import (
	"github.com/lapbench/lapbench/graph"
	"github.com/lapbench/lapbench/graph/graphio/internal/arcs"
)

// shorts maps ids to vertices where short circuits have joined some.
type shorts struct {
	vertex []int32 // of each id
	lowest []int32 // id of each vertex
}

// takeShorts takes the arcs of resistance 0 out of list and joins their ends.
// It returns nil if that leaves all n vertices apart.
func takeShorts(list *arcs.List, n int) *shorts {
	var wires []graph.Edge
	for a := range list.All() {
		if a.Value == 0 && a.From != a.To {
			wires = append(wires, graph.Edge{U: int(a.From), V: int(a.To), W: 1})
		}
	}
	list.DeleteFunc(func(a *arcs.Arc) bool { return a.Value == 0 })
	if len(wires) == 0 {
		return nil
	}
	g, err := graph.New(n, wires)
	if err != nil {
		panic(err) // The sizes and the ends were checked.
	}
	s := &shorts{}
	s.vertex, _ = g.Components()
	for id, v := range s.vertex {
		if int(v) == len(s.lowest) { // Components count in the order of their lowest vertices.
			s.lowest = append(s.lowest, int32(id))
		}
	}
	return s
}

// contract joins the vertices of a system. Its listings were merged before,
// because edges that only become parallel add up whatever their directions.
func (r *reader) contract(apart *System, s *shorts) (*System, error) {
	g, err := graph.Collect(len(s.lowest), func(yield func(graph.Edge) bool) {
		for u := range apart.Graph.Vertices() {
			targets, weights := apart.Graph.Neighbors(u)
			for i, v := range targets {
				if int(v) > u && !yield(graph.Edge{U: int(s.vertex[u]), V: int(s.vertex[v]), W: weights[i]}) {
					return
				}
			}
		}
	})
	if err != nil {
		return nil, err
	}
	r.notes.Addf("edges of resistance 0 are short circuits: the %d vertices have %d potentials, and edges are counted between those",
		len(s.vertex), len(s.lowest))
	return &System{Graph: g, ids: apart.ids, shorts: s}, nil
}

// spread returns the potential of each id, with mean zero on each component.
func (s *shorts) spread(g *graph.Graph, x []float64) []float64 {
	component, components := g.Components()
	sizes := make([]float64, components)
	for _, v := range s.vertex {
		sizes[component[v]]++
	}
	means := make([]float64, components)
	for _, v := range s.vertex {
		means[component[v]] += x[v] / sizes[component[v]]
	}
	out := make([]float64, len(s.vertex))
	for id, v := range s.vertex {
		out[id] = x[v] - means[component[v]]
	}
	return out
}

// gather returns the sum of b over the ids of each vertex.
func (s *shorts) gather(b []float64) []float64 {
	out := make([]float64, len(s.lowest))
	for id, v := range s.vertex {
		out[v] += b[id]
	}
	return out
}
