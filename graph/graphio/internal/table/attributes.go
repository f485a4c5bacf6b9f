package table

import (
	"math"

	"github.com/lapbench/lapbench/graph/graphio/internal/arcs"
	"github.com/lapbench/lapbench/graph/graphio/internal/lex"
	"github.com/lapbench/lapbench/graph/graphio/internal/naming"
)

// Attributes are the named values of edges in GraphML, GML and NetworkX's lists.
// They are a table by another spelling, and have the rules of its columns.
type Attributes struct {
	names      naming.Spellings
	attributes []*attribute
}

type attribute struct {
	quantity
	values []edgeValue
	fault  error // about the first value that is no finite number
}

// edgeValue is the value of an edge, or with no edge the default.
type edgeValue struct {
	edge  *arcs.Arc
	value float64
}

// Set gives an edge a value, unless that is empty. A nil edge sets the default,
// which must come first.
func (a *Attributes) Set(edge *arcs.Arc, name, value string, line int) {
	if value == "" {
		return
	}
	i := int(a.names.Place(name))
	if i == len(a.attributes) {
		a.attributes = append(a.attributes, &attribute{quantity: quantity{name: name, flag: name, column: i}})
		a.attributes[i].classify()
	}
	attribute := a.attributes[i]
	attribute.see(value, line)
	if attribute.fault != nil {
		return
	}
	number, err := lex.ParseValue([]byte(value))
	if err != nil {
		attribute.fault = lex.Errorf(line, "the attribute %s has %s, which is %w", lex.Quote(name), lex.Quote(value), err)
	}
	attribute.values = append(attribute.values, edgeValue{edge, number})
}

// choose returns the attribute that holds the weights, or nil.
func (a *Attributes) choose(options Options, line int) (*attribute, arcs.Meaning, error) {
	name, flag, meaning := options.chosen()
	if meaning == arcs.Unweighted {
		return nil, meaning, nil
	}
	if i := lex.IndexOfName(a.names.Written, name); name != "" && i >= 0 {
		return a.attributes[i], meaning, nil
	} else if name != "" {
		return nil, 0, lex.Errorf(0, "no edge has the attribute %s that %s names", lex.Quote(name), flag)
	}
	var quantities []*quantity
	for _, attribute := range a.attributes {
		quantities = append(quantities, &attribute.quantity)
	}
	q, err := chooseWeights(quantities, line)
	if q == nil {
		return nil, arcs.Unweighted, err
	}
	return a.attributes[q.column], q.meaning(), nil
}

// Weigh gives the edges of list, whose values are 1, those of the attribute that holds
// their weights. An edge without it has its default or 1, but a missing resistance is
// an error.
func (a *Attributes) Weigh(list *arcs.List, options Options, notes *lex.Notes) (arcs.Meaning, error) {
	_, firstLine := list.Find(func(*arcs.Arc) bool { return true })
	chosen, meaning, err := a.choose(options, firstLine)
	switch {
	case chosen == nil:
		return arcs.Unweighted, err
	case chosen.fault != nil:
		return 0, chosen.fault
	}
	byDefault := math.NaN()
	if chosen.values[0].edge == nil {
		byDefault = chosen.values[0].value
	}
	for edge := range list.All() {
		edge.Value = byDefault
	}
	for _, given := range chosen.values {
		if given.edge != nil {
			given.edge.Value = given.value
		}
	}
	notes.Addf("the attribute %s holds the %ss", chosen.title(), meaning)

	missing, line := list.Find(func(edge *arcs.Arc) bool { return math.IsNaN(edge.Value) })
	switch {
	case missing == nil:
		return meaning, nil
	case meaning == arcs.Resistance:
		return 0, lex.Errorf(line, "the resistance is missing: this edge has no attribute %s", chosen.title())
	}
	notes.Addf("gave 1 to the edges without it, as on line %d", line)
	for edge := range list.All() {
		if math.IsNaN(edge.Value) {
			edge.Value = 1
		}
	}
	return meaning, nil
}

// NetworkX writes attributes as Python does: {'weight': 2.5, 'cost': np.float64(3)}.

func isDictionary(cell string) bool {
	return len(cell) >= 2 && cell[0] == '{' && cell[len(cell)-1] == '}'
}

// pythonItem matches a key and its value: a text, a list or dictionary, or a word
// that may stand in a call.
var pythonItem = lazily(`u?['"]([^'"]*)['"]\s*:\s*(?:[\w.]+\()?` +
	`(?:u?'([^']*)'|u?"([^"]*)"|(\[[^\]]*\]|\{[^}]*\}|[^,})]*))`)

// setAll gives an edge the items of a dictionary. Any other cell is its weight.
func (a *Attributes) setAll(edge *arcs.Arc, cell string, line int) {
	if !isDictionary(cell) {
		a.Set(edge, "weight", cell, line)
		return
	}
	for _, match := range pythonItem().FindAllStringSubmatch(cell, -1) {
		a.Set(edge, match[1], string(trim([]byte(match[2]+match[3]+match[4]))), line)
	}
}
