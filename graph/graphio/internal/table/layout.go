package table

import (
	"errors"
	"slices"
	"strconv"

	"github.com/lapbench/lapbench/graph/graphio/internal/arcs"
	"github.com/lapbench/lapbench/graph/graphio/internal/lex"
)

const (
	noColumn    = -1
	edgeForm    = "u v [weight]"
	adjlistHint = "if each line is a vertex and its neighbours, give --format adjlist"
)

// layout says where in a table the edges are. Columns count from 0.
type layout struct {
	*Table
	body []row // the sample, less what stands above the edges
	top  int   // the last line above them

	header    []string // nil for none
	sizes     []int64  // of size lines that can be no edges
	mustRecur bool     // the first row is an edge only if one of its ends is in another
	// Each row has width fields, as the one on widthLine has. In a headed table, a row
	// may leave out its last.
	width, widthLine int

	source, target int
	index          []int // the columns that were passed over for those
	third          int   // the column that would be an end if the source were one of them

	weight     int // or noColumn
	meaning    arcs.Meaning
	unnamed    bool        // the weights are the third of three columns, and have no name
	attributes *Attributes // if that column holds NetworkX's
	quantities []*quantity // the columns among which the rules chose
	watched    []*quantity // those of them whose later rows matter
}

// layout decides from the sample where the edges are.
func (t *Table) layout() (*layout, error) {
	l := &layout{Table: t, body: t.rows, source: noColumn, target: noColumn, third: noColumn, weight: noColumn}
	for _, step := range []func() error{
		l.takeHeader, l.measure, l.takeChosenWeights, l.takeEnds, l.takeWeights, l.checkFirstTwo,
	} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	l.noteColumns()
	return l, nil
}

// measure sets the number of columns.
func (l *layout) measure() error {
	l.width = len(l.header)
	if l.header == nil {
		l.width, l.widthLine = len(l.body[0].cells), l.body[0].line
	}
	if l.width == 1 {
		return oneField(l.widthLine, l.rows[0].cell(0))
	}
	if l.header != nil {
		return nil
	}
	if counts := l.body[0].counts(); len(counts) == 3 && counts[0] == counts[1] && usualWidth(l.body) == 2 {
		return lex.Errorf(l.widthLine, "%s; add the banner %q", noBanner, "%%MatrixMarket matrix coordinate pattern general")
	}
	return nil
}

func oneField(line int, field string) error {
	return lex.Errorf(line, "%s is one field, but an edge is %q; %s", lex.Quote(field), edgeForm, adjlistHint)
}

// column returns the sample of a column.
func (l *layout) column(index int) column { return columnOf(l.body, index) }

func (l *layout) heading(column int) string { return row{cells: l.header}.cell(column) }

// title names a column in a message.
func (l *layout) title(column int) string {
	if l.heading(column) == "" {
		return "column " + strconv.Itoa(column+1)
	}
	return lex.Quote(l.header[column])
}

// flagFor returns the value of a flag that chooses a column: its name if that is plain,
// or if its number is another's name.
func (l *layout) flagFor(column int) string {
	name, number := l.heading(column), strconv.Itoa(column+1)
	const mostSearched = 1000 // which keeps a very wide header from taking quadratic time
	isOwn := name != "" && name != none && column < mostSearched && slices.Index(l.header, name) == column
	if isOwn && (plainName.MatchString(name) || slices.Contains(l.header, number)) {
		return name
	}
	return number
}

var plainName = lazily(`^\pL[\pL\d_ ]{0,30}$`)

// findColumn returns the column that the value of a flag names, or else numbers.
func (l *layout) findColumn(flag, wanted string) (int, error) {
	number, err := strconv.Atoi(wanted)
	switch column := lex.IndexOfName(l.header, wanted); {
	case column >= 0:
		return column, nil
	case err == nil && number >= 1 && number <= l.width:
		return number - 1, nil
	case l.header != nil:
		return 0, lex.Errorf(l.widthLine, "no column is named %s; the header has %s", lex.Quote(wanted), lex.QuoteAll(l.header))
	case errors.Is(err, strconv.ErrSyntax):
		return 0, lex.Errorf(0, "the table has no header, so no column is named %s; give %s a number from 1, or --header yes",
			lex.Quote(wanted), flag)
	}
	return 0, lex.Errorf(0, "%s %d is no column: they count from 1, and the table has %d", flag, number, l.width)
}

// noteColumns says which columns of a header were taken.
func (l *layout) noteColumns() {
	if l.header == nil {
		return
	}
	weights := "every weight is 1"
	if l.weight != noColumn {
		weights = l.meaning.String() + "s in " + l.title(l.weight)
	}
	l.notes.Addf("line %d is a header: ends in %s and %s, %s", l.widthLine, l.title(l.source), l.title(l.target), weights)
	var ignored []string
	for column, name := range l.header {
		if !slices.Contains([]int{l.source, l.target, l.weight}, column) {
			ignored = append(ignored, name)
		}
	}
	if len(ignored) > 0 {
		l.notes.Addf("ignored %s: %s", lex.Count(len(ignored), "column", "columns"), lex.QuoteAll(ignored))
	}
}
