package table

import (
	"math"
	"slices"
	"strings"

	"github.com/lapbench/lapbench/graph/graphio/internal/lex"
	"github.com/lapbench/lapbench/graph/graphio/internal/naming"
)

// ReadColumn reads n values, one a line, and stops soon after the last.
func ReadColumn(lines *lex.Lines, n int, notes *lex.Notes) ([]float64, error) {
	t := &Table{splitter: splitter{lines: lines, separator: blanks}, notes: notes}
	return t.readColumn(n, 0, n+1)
}

// ReadVector reads a value for each of n ids: in their order, or from rows of id and
// value, in which those not listed have zero.
func ReadVector(lines *lex.Lines, sheet bool, n int, ids *naming.IDs, notes *lex.Notes) ([]float64, error) {
	find := ids.Finder(n)
	known := func(id string) bool {
		_, ok := find([]byte(id))
		return ok
	}
	t := open(lines, Options{Sheet: sheet}, notes, func(fields [][]byte) bool { return known(string(fields[0])) })
	if len(t.rows) == 0 {
		return nil, lex.Errorf(0, "the file is empty, but the system has %d vertices", n)
	}
	if !sheet {
		t.recut(known)
	}
	var head row
	body := t.rows
	if i := vectorHeader(t.rows, known); i >= 0 {
		head, body = t.rows[i], t.rows[i+1:]
		t.headed = true
		t.noteTitle(i)
		notes.Addf("line %d is a header", head.line)
	}
	switch width := usualWidth(body); {
	case len(body) == 0:
		return nil, lex.Errorf(0, "the file has a header but no values")
	case width > 1 && (len(t.rows) > 1 || width == 2):
		return t.readLabelled(head, n, find)
	}
	if err := ids.CheckOrder(); err != nil {
		return nil, err
	}
	return t.readColumn(n, head.last, math.MaxInt)
}

// vectorHeader returns the row that names id and value, or else the last of the
// rows at the top that hold no value, or a negative number.
func vectorHeader(rows []row, known func(id string) bool) int {
	holds := func(r row, name pattern) bool { return len(columnsNamed(r.cells, name)) > 0 }
	named := slices.IndexFunc(top(rows), func(r row) bool { return holds(r, idName) && holds(r, valueName) })
	if named >= 0 && !slices.ContainsFunc(rows[:named], row.numericEnds) {
		return named
	}
	return slices.IndexFunc(top(rows), func(r row) bool {
		first, last := r.cell(0), r.cell(len(r.cells)-1)
		return first != "" && (!isText(last) || lex.IsNumber(first) || known(first) && !holds(r, valueName))
	}) - 1
}

func columnsNamed(header []string, name pattern) (columns []int) {
	for i, heading := range header {
		if !lex.IsNumber(heading) && isNamed(heading, name) {
			columns = append(columns, i)
		}
	}
	return columns
}

// recut corrects the separator of a table with a single column: its commas may be
// decimal, and empty cells may follow it.
func (t *Table) recut(known func(id string) bool) {
	last := t.rows[len(t.rows)-1]
	switch {
	case t.separator == ',' && decimalColumn(t.rows, known):
		t.separator = blanks
	case t.separator == blanks && len(last.cells) == 1 && endsInSeparator(last.cells[0]):
		t.separator = last.cells[0][len(last.cells[0])-1]
	default:
		return
	}
	t.sample()
}

// decimalColumn reports whether rows that commas cut are single numbers such
// as 0,5. They are if all can be, and some cannot be an id and a value.
func decimalColumn(rows []row, known func(string) bool) bool {
	if len(rows[0].cells) == 1 && isText(rows[0].cells[0]) {
		rows = rows[1:]
	}
	var sure, sawZero bool
	for _, r := range rows {
		if !lex.IsNumber(strings.Join(r.cells, ",")) {
			return false
		}
		first := r.cells[0]
		noID := strings.HasPrefix(first, "-") && !known(first) || first == "0" && sawZero
		sure = sure || len(r.cells) == 1 || noID
		sawZero = sawZero || first == "0"
	}
	return sure
}

// readColumn reads the n values below a line: one a line, or all on one. For its
// error, it counts up to most values.
func (t *Table) readColumn(n, top, most int) ([]float64, error) {
	t.startBelow(top)
	x := make([]float64, 0, n)
	numbers := decimals{semicolons: t.separator == ';'}
	for read := 0; ; {
		ok, err := t.nextRow()
		switch {
		case err != nil:
			return nil, err
		case ok && read >= most:
			return nil, lex.Errorf(0, "the file has more than %d values, but the system has %d vertices", read, n)
		case !ok && read != n:
			return nil, lex.Errorf(0, "the file has %s, but the system has %d vertices", lex.Count(read, "value", "values"), n)
		case !ok:
			return x, numbers.check(t.notes)
		case len(t.fields) > 1 && (len(x) > 0 || len(t.fields) != n):
			return nil, lex.Errorf(t.line, "%d fields, but each of the system's %d values needs a line of its own",
				len(t.fields), n)
		}
		for _, field := range t.fields {
			value, err := numbers.parse(field, t.line)
			if err != nil {
				return nil, lex.Errorf(t.line, "value %s is %w", lex.Quote(field), err)
			}
			read++
			if read <= n {
				x = append(x, value)
			}
		}
	}
}

// readLabelled reads rows of ids and values below head, which may be empty.
func (t *Table) readLabelled(head row, n int, find func([]byte) (int, bool)) ([]float64, error) {
	idColumn, valueColumn := 0, 1
	width := max(2, len(head.cells))
	ids, values := columnsNamed(head.cells, idName), columnsNamed(head.cells, valueName)
	switch {
	case len(ids) > 0 && len(values) == 1:
		idColumn, valueColumn = ids[0], values[0]
	case width == 2 && (slices.Equal(ids, []int{1}) || slices.Equal(values, []int{0})):
		idColumn, valueColumn = 1, 0
	case width == 3 && isNamed(head.cells[0], indexName):
		idColumn, valueColumn = 1, 2
	case width > 2:
		return nil, lex.Errorf(head.line, "of the columns %s, name one id and one value", lex.QuoteAll(head.cells))
	}
	t.startBelow(head.last)
	b := make([]float64, n)
	listed := make([]bool, n)
	numbers := decimals{semicolons: t.separator == ';'}
	for {
		ok, err := t.nextRow()
		switch {
		case err != nil:
			return nil, err
		case !ok:
			return b, numbers.check(t.notes)
		case len(t.fields) > width || len(t.fields) <= max(idColumn, valueColumn):
			return nil, lex.Errorf(t.line, "%s, but a row is an id and its value", lex.Count(len(t.fields), "field", "fields"))
		}
		id, field := t.fields[idColumn], t.fields[valueColumn]
		i, ok := find(id)
		if !ok {
			return nil, lex.Errorf(t.line, "unknown id %s: the system has no such vertex", lex.Quote(id))
		}
		if listed[i] {
			return nil, lex.Errorf(t.line, "id %s is listed twice", lex.Quote(id))
		}
		b[i], err = numbers.parse(field, t.line)
		if err != nil {
			return nil, lex.Errorf(t.line, "value %s is %w", lex.Quote(field), err)
		}
		listed[i] = true
	}
}
