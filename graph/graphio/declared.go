package graphio

import (
	"errors"

	"github.com/lapbench/lapbench/graph/graphio/internal/arcs"
	"github.com/lapbench/lapbench/graph/graphio/internal/naming"
	"github.com/lapbench/lapbench/graph/graphio/internal/table"
)

var errSecondGraph = errors.New("the file holds a second graph; save each in a file of its own")

// declaredGraph is what GraphML and GML hold: nodes, and edges with attributes.
type declaredGraph struct {
	ids        naming.Spellings // of the nodes and the ends, in the order of the file
	nodes      []int32          // the places of the declared ones
	isNode     map[int32]bool
	edges      arcs.List
	attributes table.Attributes
	directed   bool // some edge is not declared undirected
}

// declare adds a node, and reports whether it is new.
func (g *declaredGraph) declare(id string) bool {
	place := g.ids.Place(id)
	if g.isNode[place] {
		return false
	}
	if g.isNode == nil {
		g.isNode = make(map[int32]bool)
	}
	g.nodes, g.isNode[place] = append(g.nodes, place), true
	return true
}

func (g *declaredGraph) addEdge(source, target string, line int) (*arcs.Arc, error) {
	if source == "" || target == "" {
		return nil, errors.New("an end of the edge is missing")
	}
	from := g.ids.Place(source)
	return g.edges.Add(from, g.ids.Place(target), 1, line), nil
}

func (g *declaredGraph) hasUndeclaredEnd(a *arcs.Arc) bool {
	return !g.isNode[a.From] || !g.isNode[a.To]
}

// declaredSystem returns the graph of g, whose nodes may have labels.
func (r *reader) declaredSystem(g *declaredGraph, labels []string) (*System, error) {
	if len(g.ids.Written) == 0 {
		return nil, errors.New("the file has no vertices")
	}
	values, err := g.attributes.Weigh(&g.edges, r.forTable(), &r.notes)
	if err != nil {
		return nil, err
	}
	ids, err := r.declaredIDs(g, labels)
	if err != nil {
		return nil, err
	}
	if g.directed {
		return r.network(&g.edges, ids.Len(), ids, values, plainRepeats)
	}
	return r.network(&g.edges, ids.Len(), ids, values, summed)
}

// declaredIDs turns the ends of the edges into vertices. Where some are not declared,
// they have the rules of a table's.
func (r *reader) declaredIDs(g *declaredGraph, labels []string) (naming.IDs, error) {
	asText := r.options.IDs == textIDs
	if len(g.nodes) < len(g.ids.Written) {
		return naming.Resolve(g.ids.Written, &g.edges, asText)
	}
	// An edge may have come before its nodes.
	vertex, names := make([]int32, len(g.nodes)), make([]string, len(g.nodes))
	for v, place := range g.nodes {
		vertex[place], names[v] = int32(v), g.ids.Written[place]
	}
	g.edges.Renumber(vertex)
	if labels != nil {
		if ids, labelled := r.labelsAsIDs(labels, &g.edges); labelled {
			return ids, nil
		}
	}
	ids, _ := naming.Declared(names, &g.edges, asText) // They are distinct, and none is empty.
	return ids, nil
}
