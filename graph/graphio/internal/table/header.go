package table

import (
	"slices"
	"strings"
	"unicode"

	"github.com/lapbench/lapbench/graph/graphio/internal/arcs"
	"github.com/lapbench/lapbench/graph/graphio/internal/lex"
	"github.com/lapbench/lapbench/graph/graphio/internal/naming"
)

// verdict says whether a row is a header.
type verdict int

const (
	undecided verdict = iota
	isHeader
	isEdge
)

// judge returns the verdict on a row. The first rule that applies decides.
func judge(r row, below []row) verdict {
	switch {
	case r.headsIndex(below), r.textAboveNumbers(below):
		return isHeader
	case r.recurs(below):
		return isEdge
	case r.namesEnds(below), r.countsAboveNames(below):
		return isHeader
	case slices.ContainsFunc(r.cells, isDatum):
		return isEdge
	case slices.ContainsFunc(r.cells[:min(len(r.cells), sampleRows)], headsIDs):
		return isHeader
	}
	return undecided
}

// headsIndex reports whether the first cell is empty or "Unnamed: 0", as pandas and R leave
// it, and the row is no edge that lacks an end.
func (r row) headsIndex(below []row) bool {
	if len(r.cells) < 3 || r.cells[0] != "" && !strings.HasPrefix(r.cells[0], "Unnamed: ") {
		return false
	}
	first, rest := columnOf(below, 0), column(r.cells[1:])
	named := !slices.ContainsFunc(rest, isDatum) || rest.counts()
	return named && !slices.Contains(first, "") && (first.distinct() || rest[0] == "")
}

// textAboveNumbers reports whether a word stands above a column of numbers. Ids may be
// any mixture, so the ends must be all numbers; a weight may be mistyped, so most will do.
func (r row) textAboveNumbers(below []row) bool {
	if r.numericEnds() && (r.cells[0] != "0" || r.cells[1] != "1") { // Only pandas numbers the ends.
		return false
	}
	for index, cell := range r.cells[:min(len(r.cells), sampleRows)] {
		if !isText(cell) || unicode.IsDigit(rune(cell[0])) {
			continue
		}
		q := tally(columnOf(below, index))
		if index >= 2 && q.isNumeric() || q.numbers > 0 && q.texts == 0 && !r.recurs(below) {
			return true
		}
	}
	return false
}

// isText reports whether a cell is a word: no number, no mark for a missing or
// mistyped one, and no attributes.
func isText(cell string) bool {
	return !lex.IsNumber(cell) && !lex.IsMissing(cell) && !strings.ContainsAny(cell[:1], "{+-.") && !amount.MatchString(cell)
}

// recurs reports whether one of the first two cells is an id further down.
func (r row) recurs(below []row) bool {
	return slices.ContainsFunc(below, func(o row) bool {
		isEnd := func(cell string) bool { return cell != "" && (cell == o.cell(0) || cell == o.cell(1)) }
		return (isEnd(r.cell(0)) || isEnd(r.cell(1))) && !slices.Equal(o.cells, r.cells)
	})
}

// namesEnds reports whether the row has a known pair of names for ends. Among
// node3 and node4, node1 and node2 are vertices too.
func (r row) namesEnds(below []row) bool {
	return slices.ContainsFunc(endPairs(r.cells), func(p endPair) bool {
		if len(p.mark) > 1 || p.stem == "" {
			return true
		}
		isSibling := func(o row) bool { return strings.HasPrefix(key(o.cell(p.source)), p.stem) }
		// BRCA1 and BRCA2 are more likely vertices, and so are words that differ in a letter by chance.
		name := r.cells[p.source]
		isWord := len(p.stem) >= 3 && name != strings.ToUpper(name) && len(words(name)) > 1
		return (vertexStem.MatchString(p.stem) || isWord) && !slices.ContainsFunc(top(below), isSibling)
	})
}

// headsIDs reports whether a cell is the known name of one end, or of some id. That of
// a weight would have stood above numbers.
func headsIDs(cell string) bool {
	return roleOf(cell) == noWeight || strings.EqualFold(cell, "source") || strings.EqualFold(cell, "target")
}

// countsFromZero reports whether the row is 0, 1, 2 and so on, as pandas heads
// columns without names.
func (r row) countsFromZero() bool { return r.cell(0) == "0" && column(r.cells).counts() }

func (r row) countsAboveNames(below []row) bool {
	return r.countsFromZero() && len(below) > 0 && (!columnOf(below, 0).hasNumber() || !columnOf(below, 1).hasNumber())
}

// numericHeading matches the numbers that head columns: pandas' 0, and years.
var numericHeading = lazily(`^(0|(19|20)\d\d)$`)

// isDatum reports whether a cell is what only the body of a table holds.
func isDatum(cell string) bool {
	return lex.IsNumber(cell) && !numericHeading.MatchString(cell) || isDictionary(cell)
}

// namedHeader returns the row that is a header with the names of two ends, or -1.
func (t *Table) namedHeader() int {
	for i, r := range top(t.rows) {
		below := t.rows[i+1:]
		isChosen := func(name string) bool { return !lex.IsNumber(name) && lex.IndexOfName(r.cells, name) >= 0 }
		switch {
		case t.options.Ends != nil && all(t.options.Ends, isChosen):
			return i
		case r.numericEnds():
			return -1
		case r.namesEnds(below) && judge(r, below) == isHeader:
			return i
		case r.recurs(below):
			return -1
		}
	}
	return -1
}

// findHeader returns the row that is the header, or -1. Below a title, it has the
// names of two ends, or is the first row as wide as most, or the first of two cells.
func (t *Table) findHeader() int {
	if i := t.namedHeader(); i >= 0 {
		return i
	}
	width := usualWidth(t.rows)
	asWideAsMost := func(r row) bool { return len(r.cells) == width }
	for _, fits := range []func(row) bool{asWideAsMost, row.isCut} {
		i := slices.IndexFunc(top(t.rows), fits)
		if i >= 0 && !slices.ContainsFunc(t.rows[:i], row.numericEnds) && judge(t.rows[i], t.rows[i+1:]) == isHeader {
			return i
		}
	}
	return -1
}

// takeHeader takes what stands above the edges off the body: a header with its
// title, or a size line.
func (l *layout) takeHeader() error {
	if l.options.Header == no {
		return nil
	}
	if i := l.findHeader(); i >= 0 {
		l.setHeader(i)
		return nil
	}
	first := l.body[0]
	comment, commented := l.commentHeader()
	switch {
	case commented:
		l.header, l.top, l.widthLine = comment.cells, comment.line, comment.line
	case l.takeSizeLines():
	case l.options.Header == yes:
		l.setHeader(max(0, slices.IndexFunc(l.body, row.isCut)))
	case len(first.cells) == 3 && first.countsFromZero() && (l.separator == ',' || l.separator == '\t'):
		return refuseFirstRow(first, "an edge, or the header that pandas gives to columns without names")
	default:
		// An id may recur beyond the sample.
		l.mustRecur = !first.numericEnds() && judge(first, l.body[1:]) == undecided
	}
	return nil
}

func refuseFirstRow(first row, readings string) error {
	return lex.Errorf(first.line, "%s may be %s; give --header yes or --header no",
		lex.Quote(strings.Join(first.cells, " ")), readings).Or("--header", yes).Or("--header", no)
}

// setHeader makes row i of the body the header.
func (l *layout) setHeader(i int) {
	head := l.body[i]
	l.noteTitle(i)
	l.body = l.body[i+1:]
	l.header = slices.Clone(head.cells)
	for len(l.header) < min(head.padded, usualWidth(l.body)) {
		l.header = append(l.header, "")
	}
	if l.lacksIndexHeading() {
		l.header = slices.Insert(l.header, 0, "")
	}
	l.top, l.widthLine = head.last, head.line
	l.headed = true
}

func (t *Table) noteTitle(header int) {
	if header > 0 {
		t.notes.Addf("skipped %s above the header on line %d", lex.Count(header, "row", "rows"), t.rows[header].line)
	}
}

// lacksIndexHeading reports whether the rows begin with quoted names or with numbers
// of their own, for which R's write.table writes no heading.
func (l *layout) lacksIndexHeading() bool {
	if len(l.body) == 0 || !all(l.body, func(r row) bool { return len(r.cells) == len(l.header)+1 }) {
		return false
	}
	first, second := l.column(0), l.column(1)
	if l.body[0].quoted {
		return first.distinct()
	}
	return first.counts() && !second.counts() && second.shares(l.column(2)) && len(l.header) > 2
}

// headingInComment matches a name with the unit that may follow it.
var headingInComment = lazily(`[^\s,;"']+( +[(\[][^ ,;]+[)\]])?`)

// commentHeader returns the last comment above the rows, if it has a name for each
// column, among them those of the ends, or of a quantity after the ends.
func (l *layout) commentHeader() (head row, ok bool) {
	first := l.body[0]
	var comment string
	l.lines.Rewind()
	for text, ok := l.lines.Next(); ok && l.lines.Line < first.line; text, ok = l.lines.Next() {
		if text = lex.SkipBlanks(text); len(text) > 0 && lex.IsComment(text[0]) {
			comment, head.line = strings.TrimLeft(string(text), "#% \t"), l.lines.Line
		}
	}
	// The comment need not use the separator of the rows.
	head.cells = strings.FieldsFunc(comment, func(c rune) bool { return strings.ContainsRune("\t;,", c) })
	if len(head.cells) != len(first.cells) {
		head.cells = headingInComment().FindAllString(comment, -1)
	}
	if len(head.cells) != len(first.cells) || !head.isCut() || isDictionary(first.cell(2)) {
		return head, false
	}
	for i, cell := range head.cells {
		head.cells[i] = strings.Trim(cell, ` "'`)
	}
	isChosen := func(name string) bool { return lex.IndexOfName(head.cells, name) >= 0 }
	isKnown := func(name string) bool { return roleOf(name) != unknown || hasWord(name, otherQuantity) }
	chosen := slices.Concat(l.options.Ends, []string{l.options.Weight, l.options.Resistance})
	named := head.namesEnds(nil) || slices.ContainsFunc(head.cells[2:], isKnown) || slices.ContainsFunc(chosen, isChosen)
	return head, named && !column(head.cells).hasNumber()
}

// counts returns the cells of a row, if all are counts.
func (r row) counts() []int64 {
	counts, _ := lex.ParseCounts([]byte(strings.Join(r.cells, " ")))
	return counts
}

// takeSizeLines takes "n", "n m" or the two lines "n" and "m" off the body, where
// they are too short for edges.
func (l *layout) takeSizeLines() bool {
	for len(l.body) > 1 && len(l.sizes) < 2 {
		first, counts := l.body[0], l.body[0].counts()
		if len(counts) == 0 || len(l.sizes)+len(counts) > 2 || len(first.cells) >= usualWidth(l.body[1:]) {
			break
		}
		l.sizes = append(l.sizes, counts...)
		l.top, l.body = first.last, l.body[1:]
	}
	return l.sizes != nil
}

// checkSizes holds size lines to the m rows on n ids that followed them.
func (l *layout) checkSizes(n, m int) error {
	found := lex.Count(m, "row", "rows") + " on " + lex.Count(n, "id", "ids")
	switch {
	case l.sizes == nil:
	case l.sizes[0] == int64(n) && (len(l.sizes) == 1 || l.sizes[1] == int64(m)):
		l.notes.Addf("line %d is a size line, which the %s below it bear out", l.rows[0].line, found)
	case l.options.Header == yes:
		l.notes.Addf("skipped line %d, above %s", l.rows[0].line, found)
	default:
		return lex.Errorf(l.rows[0].line, "this is no edge, nor the size of the %s below it; the file may be cut short. "+
			"--header yes skips the line; %s", found, adjlistHint).Or("--header", yes)
	}
	return nil
}

// settleFirstRow judges a first row that was read as an edge, now that all are known.
// It is a size line "n m" above exactly m rows on exactly n ids.
func (l *layout) settleFirstRow(list *arcs.List, namer *naming.Namer) error {
	if l.header != nil || l.sizes != nil || l.options.Header == no {
		return nil
	}
	first, edge, counts := l.body[0], list.First(), l.body[0].counts()
	isApart := func(a *arcs.Arc) bool {
		return a == edge || a.From != edge.From && a.From != edge.To && a.To != edge.From && a.To != edge.To
	}
	if l.mustRecur && list.Len() > 1 && list.Every(isApart) {
		return refuseFirstRow(first, "an edge whose ends are in no other, or a header of unknown names")
	}
	if len(counts) < 2 || counts[len(counts)-1] != int64(list.Len()-1) || list.Len() == 1 {
		return nil
	}
	ids, largest := naming.Distinct(list)
	switch n := counts[0]; {
	case len(counts) == 3 && counts[1] == n && int64(largest) <= n && list.Len() > 2 && l.options.Format == "":
		return lex.Errorf(first.line, "%s; add the banner, or give --header no", noBanner).Or("--header", no)
	case len(counts) > 2:
	case int64(ids) == n:
		namer.DropFirst(list)
		l.notes.Addf("line %d counts the vertices and edges, and is no edge (--header no overrides)", first.line)
	case int64(ids) < n && int64(largest) <= n:
		return refuseFirstRow(first, "an edge, or count the vertices and edges")
	}
	return nil
}

const noBanner = "this looks like the size line of a Matrix Market file with no banner"
