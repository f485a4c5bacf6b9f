package graphio

import (
	"errors"
	"fmt"
	"math"

	"github.com/lapbench/lapbench/graph"
	"github.com/lapbench/lapbench/graph/graphio/internal/arcs"
	"github.com/lapbench/lapbench/graph/graphio/internal/lex"
	"github.com/lapbench/lapbench/graph/graphio/internal/naming"
)

// repeats says how the listings of one pair of vertices make an edge.
type repeats int

const (
	// plainRepeats is for a file that does not say. It takes
	//
	//   - weighted listings as parallel edges, if no pair stands in both directions;
	//   - a pair once in each direction, without weights, as one edge;
	//   - every pair in both directions, with equal weights, as one edge;
	//
	// and refuses anything else.
	plainRepeats repeats = iota
	// summed listings are parallel edges, weighted or not.
	summed
	// merged listings have weight 1 in a file without weights. Else they add up within
	// a direction, and two directions give their mean.
	merged
)

// network returns the graph of the arcs in list, which join n vertices. The rule for
// repeats is the format's, which --repeats overrides.
func (r *reader) network(list *arcs.List, n int, ids naming.IDs, values arcs.Meaning, rule repeats) (*System, error) {
	switch {
	case n == 0:
		return nil, errors.New("the file has no vertices")
	case n > graph.MaxVertices || list.Len() > maxEntries:
		return nil, fmt.Errorf("more vertices or edges than the limit of %d", maxEntries)
	}
	if values != arcs.Unweighted {
		if a, line := list.Find(func(a *arcs.Arc) bool { return a.Value < 0 }); a != nil {
			return nil, r.refuseNegative(list, values, a.Value, line)
		}
	}
	var joined *shorts
	if values == arcs.Resistance {
		joined = takeShorts(list, n)
		for a := range list.All() {
			a.Value = 1 / a.Value
		}
	}
	s, err := r.graph(list.Sort(n, values != arcs.Unweighted), list, ids, values, rule)
	if err != nil || joined == nil {
		return s, err
	}
	return r.contract(s, joined)
}

// refuseNegative says what a table with a negative weight may be. The entries of a
// matrix include a diagonal.
func (r *reader) refuseNegative(list *arcs.List, values arcs.Meaning, value float64, line int) error {
	const negative = "%s %g is negative"
	loop, _ := list.Find(func(a *arcs.Arc) bool { return a.From == a.To && a.Value != 0 })
	switch {
	case r.table == nil || values == arcs.Resistance:
		return lex.Errorf(line, negative, values, value)
	case loop == nil:
		return lex.Errorf(line, negative+"; if the values are signs or ratings, --weight none ignores them", values, value).
			Or("--weight", noWeight)
	case loop.Value < 0:
		return lex.Errorf(line, negative+"; if the file lists the entries of a negated Laplacian, "+
			"change all signs and give --as matrix", values, value)
	}
	return lex.Errorf(line, negative+"; if the file lists the entries of a matrix, give --as matrix", values, value).
		Or("--as", asMatrix)
}

// graph returns the system of the pairs that were sorted from list.
func (r *reader) graph(ps *arcs.Pairs, list *arcs.List, ids naming.IDs, values arcs.Meaning, rule repeats) (*System, error) {
	switch r.options.Repeats {
	case sumRepeats:
		rule = summed
	case mergeRepeats:
		rule = merged
	}
	m := merger{list: list, ids: &ids, weighted: values != arcs.Unweighted, rule: rule}
	rows, err := ps.Merge(m.weight, true)
	if err != nil {
		return nil, err
	}
	if rule == plainRepeats && m.weighted && m.twoWay > 0 && m.twoWay < len(rows.Targets) {
		return nil, m.refuse(&m.firstTwoWay, "stands in both directions, but not every pair does")
	}
	m.note(&r.notes)
	g, err := graph.FromUpperRows(rows.Offsets, rows.Targets, rows.Weights)
	if err != nil {
		return nil, err
	}
	return &System{Graph: g, ids: ids}, nil
}

// merger makes edges of pairs, and counts them.
type merger struct {
	list     *arcs.List
	ids      *naming.IDs
	weighted bool
	rule     repeats

	loops, zeros, repeated, twoWay int
	firstTwoWay                    arcs.Pair
}

// weight returns the weight of a pair's edge, or 0 for none.
func (m *merger) weight(p *arcs.Pair) (float64, error) {
	up, down := p.Sum[arcs.Up], p.Sum[arcs.Down]
	weight := 1.0
	if m.rule == summed {
		weight = up + down
	} else if m.weighted {
		weight = p.Value()
	}
	switch {
	case p.Low == p.High:
		m.loops++
		return 0, nil
	case weight == 0:
		m.zeros++
		return 0, nil
	case weight > math.MaxFloat64:
		return 0, fmt.Errorf("the weight between %s and %s is %w", m.ids.Shown(p.Low), m.ids.Shown(p.High), ErrNotFinite)
	case m.rule != plainRepeats:
	case !m.weighted && p.Repeated():
		return 0, m.refuse(p, "is listed more than once in one direction, without weights")
	case p.BothWays() && (!p.Agrees(0) || p.Listed[arcs.Up] != p.Listed[arcs.Down]):
		return 0, m.refuse(p, fmt.Sprintf("differs between its two directions, with weights of %g and %g", up, down))
	}
	if p.Repeated() || p.BothWays() && m.rule == summed {
		m.repeated++
	}
	if p.BothWays() {
		if m.twoWay == 0 {
			m.firstTwoWay = *p
		}
		m.twoWay++
	}
	return weight, nil
}

// refuse returns an error about the second listing of a pair.
func (m *merger) refuse(p *arcs.Pair, fault string) error {
	listings := 0
	_, line := m.list.Find(func(a *arcs.Arc) bool {
		if int(min(a.From, a.To)) == p.Low && int(max(a.From, a.To)) == p.High {
			listings++
		}
		return listings == 2
	})
	return lex.Errorf(line, "the pair of %s and %s %s; --repeats sum makes each listing an edge of its own, "+
		"and --repeats merge makes the two directions one edge", m.ids.Shown(p.Low), m.ids.Shown(p.High), fault).
		Or("--repeats", sumRepeats).Or("--repeats", mergeRepeats)
}

// note says what merging did.
func (m *merger) note(notes *lex.Notes) {
	if m.loops > 0 {
		notes.Addf("left out %s", lex.Count(m.loops, "loop", "loops"))
	}
	if m.zeros > 0 {
		notes.Addf("left out %s of weight zero", lex.Count(m.zeros, "edge", "edges"))
	}
	if m.repeated > 0 && (m.weighted || m.rule == summed) {
		notes.Addf("added up the parallel edges of %s", lex.Count(m.repeated, "pair", "pairs"))
	}
}
