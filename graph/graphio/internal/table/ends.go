package table

import (
	"slices"

	"github.com/lapbench/lapbench/graph/graphio/internal/lex"
)

// takeEnds finds the two columns of ends. The first rule that applies decides.
func (l *layout) takeEnds() (err error) {
	pairs := l.namedPairs()
	switch {
	case l.options.Ends != nil:
		if l.source, err = l.findColumn("--ends", l.options.Ends[0]); err != nil {
			return err
		}
		l.target, err = l.findColumn("--ends", l.options.Ends[1])
	case len(pairs) > 1:
		a, b := pairs[0], pairs[1]
		return lex.Errorf(l.widthLine, "the ends may be %s and %s, or %s and %s; --ends chooses",
			l.title(a.source), l.title(a.target), l.title(b.source), l.title(b.target)).
			Or(l.endsFlag(a.source, a.target)...).Or(l.endsFlag(b.source, b.target)...)
	case len(pairs) == 1:
		l.source, l.target = pairs[0].source, pairs[0].target
	case l.header == nil && l.width > 3:
		return lex.Errorf(l.widthLine, "%d fields and no header, where an edge is %q; --ends and --weight number "+
			"the columns; %s", l.width, edgeForm, adjlistHint).Or(l.edgeFrom(0)...).Or(l.edgeFrom(1)...)
	case l.header == nil:
		l.source, l.target = 0, 1
	default:
		err = l.takeFirstTwo()
	}
	switch {
	case err != nil:
		return err
	case l.source == l.target:
		return lex.Errorf(l.widthLine, "--ends names %s twice", l.title(l.source))
	case l.weight == l.source || l.weight == l.target:
		return lex.Errorf(l.widthLine, "%s holds ends, not weights; --ends names other columns for them", l.title(l.weight))
	}
	return l.refuseNotation()
}

func (l *layout) endsFlag(source, target int) []string {
	return []string{"--ends", l.flagFor(source) + "," + l.flagFor(target)}
}

// edgeFrom returns the flags for "u v weight" from a column on.
func (l *layout) edgeFrom(column int) []string {
	flags := l.endsFlag(column, column+1)
	if chosen, _, _ := l.options.chosen(); chosen != "" {
		return flags
	}
	return append(flags, "--weight", l.flagFor(column+2))
}

var dateOrTime = lazily(`^(\d{4}[-/]\d\d[-/]\d\d|\d\d?[/.]\d\d?[/.]\d{2,4}|\d\d?:\d\d)`)

// namedPairs returns the pairs of names that may be the ends. A pair of measures,
// such as x1 and x2 or two dates, is none; but it is no better to take the first
// two columns out of several such.
func (l *layout) namedPairs() []endPair {
	pairs := endPairs(l.header)
	ends := slices.DeleteFunc(slices.Clone(pairs), func(p endPair) bool {
		cells := slices.DeleteFunc(l.column(p.source), lex.IsMissing)
		holdsDates := len(cells) > 0 && all(cells, dateOrTime.MatchString)
		return holdsDates || measureStem.MatchString(p.stem) || l.isWeights(p.source) || l.isWeights(p.target)
	})
	// In "who,whom,start,end" the last two may be years.
	if len(ends) == 1 && ends[0].mark == "start" && ends[0].source > 1 && l.column(0).shares(l.column(1)) && !l.column(0).counts() {
		return append(ends, endPair{source: 0, target: 1})
	}
	if len(ends) == 0 && len(pairs) > 1 && pairs[0].source < 2 {
		return pairs
	}
	return ends
}

// isWeights reports whether a flag or its name makes a column a conductance or a resistance.
func (l *layout) isWeights(column int) bool {
	role := roleOf(l.header[column])
	return column == l.weight || role == conductance || role == resistance
}

// takeFirstTwo takes the first two columns after an index or an id of the edges.
func (l *layout) takeFirstTwo() error {
	var free []int
	for column := range l.width {
		if !l.isWeights(column) {
			free = append(free, column)
		}
	}
	for len(free) > 2 && l.precedesEnds(free[0], free[1], free[2]) {
		l.index, free = append(l.index, free[0]), free[1:]
	}
	if len(free) < 2 {
		return lex.Errorf(l.widthLine, "the header has no two columns for the ends of an edge; "+
			"name them source and target, or give --ends").Or("--ends", "1,2")
	}
	l.source, l.target = free[0], free[1]
	if len(free) > 2 {
		l.third = free[2]
	}
	return nil
}

// precedesEnds reports whether column a names or dates the rows, so that b and c
// are their ends. In "id,parent,depth" it does not.
func (l *layout) precedesEnds(a, b, c int) bool {
	first, second, third := l.column(a), l.column(b), l.column(c)
	isID := func(column int) bool { return roleOf(l.header[column]) == noWeight }
	switch heading := l.header[a]; {
	case isNamed(heading, indexName):
		// If a and b both lack names, they are the index of a pandas Series, and the ends.
		return l.width > 3 || heading != l.header[b] || first.counts()
	case isNamed(heading, edgeName) && (isID(a) || first.distinct()):
		return true
	case isNamed(heading, rowName) && first.distinct():
		return second.shares(third) || !first.shares(second)
	case !isID(a) || isID(b) && !isID(c): // as in "user_id,item_id,rating"
		return false
	case !first.distinct() && !hasWord(heading, momentWord):
		return false
	}
	return second.shares(third) || !third.hasNumber() && !first.shares(second)
}

// checkFirstTwo refuses ends that were taken for their place if the second and the next
// column have an id in common, while the first only counts or shares none.
func (l *layout) checkFirstTwo() error {
	if l.third == noColumn || l.third == l.weight {
		return nil
	}
	first, second, third := l.column(l.source), l.column(l.target), l.column(l.third)
	numbersRows := len(first) > 2 && first.counts()
	if first.shares(second) && !numbersRows || !second.shares(third) || l.options.Weight == none && third.hasNumber() {
		return nil
	}
	return lex.Errorf(l.widthLine, "%s may be an end, or only name the edges between %s and %s; --ends chooses",
		l.title(l.source), l.title(l.target), l.title(l.third)).
		Or(l.endsFlag(l.target, l.third)...).Or(l.endsFlag(l.source, l.target)...)
}

// notation matches what is left of "[1, 2]", "1 -> 2", "1: 2", "1 2;" or of NetworkX's
// multiline adjacency list when it is cut into fields.
var notation = lazily(`[,;:]$|^[(\[{][^)\]}]*$|^<?[-=|]+>?$|^\{('.*)?\}$`)

// refuseNotation refuses ends that are pieces of some notation.
func (l *layout) refuseNotation() error {
	if l.header != nil || l.options.TextIDs {
		return nil
	}
	pieces := slices.DeleteFunc(slices.Clone(l.body), func(r row) bool {
		return r.quoted || !notation.MatchString(r.cell(l.source)) && !notation.MatchString(r.cell(l.target))
	})
	if 3*len(pieces) < len(l.body) {
		return nil
	}
	r := pieces[0]
	return lex.Errorf(r.line, "%s and %s do not look like two ids; an edge is %q, without brackets, arrows or other "+
		"signs; %s", lex.Quote(r.cell(l.source)), lex.Quote(r.cell(l.target)), edgeForm, adjlistHint)
}
