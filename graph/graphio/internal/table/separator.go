package table

import (
	"slices"
	"strings"

	"github.com/lapbench/lapbench/graph/graphio/internal/lex"
)

// Open finds the separator of a table from its first rows.
func Open(lines *lex.Lines, options Options, notes *lex.Notes) *Table {
	// An edge between two tags is no comment.
	return open(lines, options, notes, func(fields [][]byte) bool { return len(fields) > 1 && isTag(fields[1]) })
}

// open is Open with the test for lines that begin like comments.
func open(lines *lex.Lines, options Options, notes *lex.Notes, isRow func([][]byte) bool) *Table {
	cutBy := func(separator byte, headed bool) *Table {
		t := &Table{options: options, notes: notes}
		t.splitter = splitter{lines: lines, separator: separator, headed: headed, sheet: options.Sheet, isRow: isRow}
		t.sample()
		return t
	}
	if options.Sheet {
		return cutBy('\t', true)
	}
	lines.Rewind()
	first, _ := lines.Next()
	if match := separatorLine().FindSubmatch(first); match != nil {
		return cutBy(match[1][0], false)
	}

	// The first separator that shows the names of two ends is taken.
	var best *Table
	for _, separator := range []byte("\t;,|") {
		t := cutBy(separator, true)
		if t.cuts() > 0 && t.namedHeader() >= 0 {
			return t
		}
		if separator != '|' && (best == nil || t.cuts() > best.cuts()) {
			best = t
		}
	}
	// Else that of tab, semicolon and comma which cuts most rows, or blanks. Ids may
	// hold bars, so those separate only where nothing else does.
	spaced := cutBy(blanks, false)
	if best.cuts() > 0 && !spaced.explains(best) {
		return cutBy(best.separator, false)
	}
	if barred := cutBy('|', false); barred.cuts() > spaced.cuts() {
		return barred
	}
	return spaced
}

// lowerHalf returns the rows of the sample that are surely no title.
func (t *Table) lowerHalf() []row { return t.rows[len(t.rows)/2:] }

// cuts returns how many rows of the lower half have two fields, or 0 unless most do.
func (t *Table) cuts() (n int) {
	for _, r := range t.lowerHalf() {
		// A tab after a comma is no separator, but padding.
		if r.isCut() && (t.separator != '\t' || r.quoted || !endsInSeparator(r.cell(0))) {
			n++
		}
	}
	if 2*n < len(t.lowerHalf()) {
		return 0
	}
	return n
}

func endsInSeparator(cell string) bool {
	return strings.HasSuffix(cell, ",") || strings.HasSuffix(cell, ";")
}

// explains reports whether t, which blanks cut, accounts for the separator of another
// table: for tabs among blanks in "1 2<TAB>3" or in aligned columns, and for the commas of "a b 0,5",
// "(0, 0) (0, 1)" and "a b {'weight': 2, 'key': 0}".
func (t *Table) explains(other *Table) bool {
	if t.cuts() < other.cuts() {
		return false
	}
	if other.separator == '\t' {
		sameCells := slices.EqualFunc(t.rows, other.rows, func(a, b row) bool { return slices.Equal(a.cells, b.cells) })
		numeric := all(t.rows, func(r row) bool { return all(r.cells, lex.IsNumber) })
		aligned := slices.Contains(columnOf(other.rows, 1), "") && all(t.rows, func(r row) bool { return len(r.cells) == t.Width() })
		return !sameCells && (numeric || aligned)
	}
	encloses := func(cell string) bool {
		isTuple := strings.HasPrefix(cell, "(") && strings.Index(cell, ")") == len(cell)-1
		return strings.IndexByte(cell, other.separator) < 0 || lex.IsNumber(cell) || isTuple || isDictionary(cell)
	}
	return all(t.lowerHalf(), func(r row) bool { return all(r.cells, encloses) })
}
