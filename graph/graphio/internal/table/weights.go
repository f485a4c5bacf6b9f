package table

import (
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/lapbench/lapbench/graph/graphio/internal/arcs"
	"github.com/lapbench/lapbench/graph/graphio/internal/lex"
)

// quantity is a column or an attribute, and what has been seen of its values.
type quantity struct {
	name     string // its heading; empty for none
	flag     string // how a flag chooses it
	column   int
	role     role
	isSwitch bool // it says how often its row counts

	numbers, texts int
	first, other   placed // the first value, and the first that differs from it
}

// placed is a cell with its line, which is 0 for no cell.
type placed struct {
	cell string
	line int
}

// amount matches a number with groups of thousands, or with a unit such as €, % or km.
var amount = lazily(`^(\p{Sc} ?)?[-+]?\d+([.,' \x{a0}\x{202f}]\d{3})*([.,]\d+)?` +
	`([ \x{a0}]?[%\p{Sc}]| [\pL/]{1,5})?$`)

// classify sets what the name says.
func (q *quantity) classify() { q.role, q.isSwitch = roleOf(q.name), hasWord(q.name, switchWord) }

func (q *quantity) see(cell string, line int) {
	switch {
	case lex.IsMissing(cell):
	case lex.IsNumber(cell), amount.MatchString(cell):
		q.numbers++
	case q.isWeights() && strings.ContainsAny(cell, "0123456789"): // "5 km" is no text to pass over.
		q.numbers++
	default:
		q.texts++
	}
	if q.first.line == 0 {
		q.first = placed{cell, line}
	}
	if cell != q.first.cell && q.other.line == 0 {
		q.other = placed{cell, line}
	}
}

func tally(c column) (q quantity) {
	for _, cell := range c {
		q.see(cell, 0)
	}
	return q
}

func (q *quantity) isNumeric() bool { return q.numbers > 0 && q.numbers >= q.texts }
func (q *quantity) isWeights() bool { return q.role == conductance || q.role == resistance }

func (q *quantity) title() string {
	if q.name == "" {
		return "column " + strconv.Itoa(q.column+1)
	}
	return lex.Quote(q.name)
}

func (q *quantity) meaning() arcs.Meaning {
	if q.role == resistance {
		return arcs.Resistance
	}
	return arcs.Conductance
}

// chooseWeights returns the quantity that holds the weights, or nil if all are 1.
// Every one that is numeric must be accounted for. The line is that of their names.
func chooseWeights(quantities []*quantity, line int) (*quantity, error) {
	where := func(test func(q *quantity) bool) []*quantity {
		return slices.DeleteFunc(slices.Clone(quantities), func(q *quantity) bool { return !test(q) })
	}
	switches := where(func(q *quantity) bool { return q.isSwitch && q.other.line > 0 })
	weights := where(func(q *quantity) bool { return isNamed(q.name, weightName) })
	resistances := where(func(q *quantity) bool { return q.isNumeric() && hasWord(q.name, resistanceWord) })
	known := where(func(q *quantity) bool { return q.isNumeric() && q.isWeights() })
	unknowns := where(func(q *quantity) bool {
		alwaysOn := q.isSwitch && q.other.line == 0 && (q.first.cell == "1" || q.first.cell == "1.0")
		return q.isNumeric() && q.role == unknown && !alwaysOn
	})

	switch {
	// 1. What says how often a row counts must not vary, and weight may be a mass.
	case len(switches) > 0:
		q := switches[0]
		return nil, refuseWeights(q.other.line, q.title()+" varies, from "+lex.Quote(q.first.cell)+" to "+
			lex.Quote(q.other.cell)+", so the rows may not count alike: list each edge as often as it counts", known)
	case len(weights) > 0 && len(resistances) > 0:
		both := []*quantity{weights[0], resistances[0]}
		return nil, refuseWeights(line, both[0].title()+" stands beside "+both[1].title(), both)
	// 2. A column weight is taken, whatever else there is.
	case len(weights) == 1:
		return weights[0], nil
	// 3. So is exactly one conductance or resistance, with nothing unknown.
	case len(known) == 1 && len(unknowns) == 0:
		return known[0], nil
	case len(known) == 0 && len(unknowns) == 0:
		return nil, nil
	}
	// 4. Anything else is refused.
	candidates := slices.Concat(known, unknowns)
	var titles []string
	for _, q := range candidates[:min(len(candidates), 20)] {
		titles = append(titles, q.title())
	}
	return nil, refuseWeights(line, "the numbers in "+strings.Join(titles, ", ")+" may be weights", candidates)
}

// refuseWeights returns a refusal that offers the first of some candidates.
func refuseWeights(line int, cause string, candidates []*quantity) *lex.Error {
	const mostOffered = 3
	err := lex.Errorf(line, "%s; --weight chooses conductances or none, and --resistance resistances or lengths", cause)
	for _, q := range candidates[:min(len(candidates), mostOffered)] {
		if q.role != resistance {
			err = err.Or("--weight", q.flag)
		}
		if q.role != conductance {
			err = err.Or("--resistance", q.flag)
		}
	}
	return err.Or("--weight", none)
}

// chosen returns the column or attribute that a flag chooses, that flag, and its meaning.
func (o Options) chosen() (name, flag string, meaning arcs.Meaning) {
	switch {
	case o.Resistance != "":
		return o.Resistance, "--resistance", arcs.Resistance
	case o.Weight == none:
		return none, "--weight", arcs.Unweighted
	}
	return o.Weight, "--weight", arcs.Conductance
}

// takeChosenWeights takes the column that a flag chooses, which comes before all rules.
func (l *layout) takeChosenWeights() (err error) {
	name, flag, meaning := l.options.chosen()
	if l.width == 3 && meaning != arcs.Unweighted && slices.ContainsFunc(l.column(2), isDictionary) {
		l.weight, l.attributes = 2, &Attributes{}
	} else if name != "" && meaning != arcs.Unweighted {
		l.meaning = meaning
		l.weight, err = l.findColumn(flag, name)
	}
	return err
}

// takeWeights finds the weights among the columns that are no ends.
func (l *layout) takeWeights() error {
	if name, _, _ := l.options.chosen(); name != "" || l.attributes != nil {
		return nil
	}
	for column := range l.width {
		if column != l.source && column != l.target && !l.isIndex(column) {
			l.quantities = append(l.quantities, l.quantity(column))
		}
	}
	if len(l.quantities) == 1 {
		q := l.quantities[0]
		l.unnamed = q.name == "" && q.column > max(l.source, l.target) && (q.isNumeric() || l.header == nil)
		if l.unnamed || l.options.AsMatrix && q.isNumeric() {
			l.weight, l.meaning, l.quantities = q.column, arcs.Conductance, nil
			return nil
		}
	}
	q, err := chooseWeights(l.quantities, l.widthLine)
	if q != nil {
		l.weight, l.meaning = q.column, q.meaning()
	}
	// A switch may yet vary below the sample, and an empty column hold numbers.
	for _, q := range l.quantities {
		if q.column != l.weight && (q.isSwitch || q.numbers+q.texts == 0) {
			l.watched = append(l.watched, q)
		}
	}
	return err
}

// isIndex reports whether a column before the ends numbers or names the rows.
func (l *layout) isIndex(column int) bool {
	if column > min(l.source, l.target) || l.header != nil && l.isWeights(column) {
		return false
	}
	heading, cells := l.heading(column), l.column(column)
	named := l.header != nil && (isNamed(heading, indexName) || isNamed(heading, edgeName) || isNamed(heading, rowName))
	return slices.Contains(l.index, column) || named && cells.distinct() || column == 0 && len(cells) > 1 && cells.counts()
}

// quantity returns what the sample shows of a column. A heading of one digit is
// pandas' number for a column without a name.
func (l *layout) quantity(column int) *quantity {
	q := &quantity{name: l.heading(column), flag: l.flagFor(column), column: column}
	if len(q.name) == 1 && lex.IsNumber(q.name) {
		q.name = ""
	}
	q.classify()
	for _, r := range l.body {
		q.see(r.cell(column), r.line)
	}
	return q
}

// checkWeights applies the rules again, to all the rows that were read.
func (l *layout) checkWeights(list *arcs.List) error {
	if len(l.watched) > 0 {
		q, err := chooseWeights(l.quantities, l.widthLine)
		if err == nil && q != nil && q.column != l.weight {
			err = refuseWeights(l.widthLine, q.title()+" is empty in the first rows, but not in all", []*quantity{q})
		}
		return err
	}
	if !l.unnamed || l.options.AsMatrix {
		return nil
	}
	third := l.quantity(l.weight)
	name := brackets.Replace(filepath.Base(l.options.FileName))
	switch {
	case looksLikeTimes(list):
		return refuseWeights(l.body[0].line, third.title()+" looks like Unix times, as "+
			lex.Quote(l.body[0].cell(l.weight))+" does", []*quantity{third})
	case slices.ContainsFunc(words(name), func(word string) bool { return roleOf(word) == resistance }):
		return refuseWeights(l.body[0].line, third.title()+" has no name, but the file is named for resistances",
			[]*quantity{third})
	}
	return nil
}

// brackets hold a unit in a heading, but words in the name of a file.
var brackets = strings.NewReplacer("(", " ", "[", " ")

// looksLikeTimes reports whether all values lie between 1995 and 2033 as Unix times, in
// seconds or in milli-, micro- or nanoseconds.
func looksLikeTimes(list *arcs.List) bool {
	second := 1.0
	for second < 1e9 && list.First().Value > 2e9*second {
		second *= 1000
	}
	return list.Every(func(a *arcs.Arc) bool {
		return a.Value >= 8e8*second && a.Value <= 2e9*second && a.Value != 1e9*second
	})
}
