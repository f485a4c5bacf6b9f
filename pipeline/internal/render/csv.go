package render

import (
	"cmp"
	"encoding/csv"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lapbench/lapbench/pipeline/internal/stats"
)

// csvText keeps a spreadsheet from taking text for a formula.
func csvText(text string) string {
	text = strings.ReplaceAll(printable(text), "\u00a0", " ")
	if lead := strings.TrimSpace(text); lead != "" && strings.ContainsRune("=+-@", rune(lead[0])) {
		return "'" + text
	}
	return text
}

func csvNumber(x float64) string { return strconv.FormatFloat(x, 'g', 10, 64) }

// csvFields returns the mean, deviation and count, each empty where undefined.
func csvFields(s stats.Stat) []string {
	switch s.N {
	case 0:
		return []string{"", "", ""}
	case 1:
		return []string{csvNumber(s.Mean), "", "1"}
	}
	return []string{csvNumber(s.Mean), csvNumber(s.SD), strconv.Itoa(s.N)}
}

// writeCSV gives a column of numbers further columns for its deviations,
// counts and remarks, if it has any.
func (t *Table) writeCSV(w io.Writer) error {
	rows := make([][]string, 1+len(t.Rows))
	add := func(title string, column int, field func(Cell) string) {
		rows[0] = append(rows[0], csvText(title))
		for i, row := range t.Rows {
			rows[i+1] = append(rows[i+1], field(row[column]))
		}
	}
	text := func(c Cell) string { return csvText(c.Text) }
	for j, column := range t.Columns {
		if !t.numeric(j) {
			add(column.Title, j, text)
			continue
		}
		add(column.Title, j, func(c Cell) string { return csvFields(c.Stat)[0] })
		if t.any(j, func(c Cell) bool { return c.Stat.N > 1 }) {
			add(column.Title+" sd", j, func(c Cell) string { return csvFields(c.Stat)[1] })
			add(column.Title+" runs", j, func(c Cell) string { return csvFields(c.Stat)[2] })
		}
		if t.any(j, func(c Cell) bool { return c.Text != "" }) {
			add(column.Title+" remark", j, text)
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// writeCSV writes a row for each point, each cell of a heat map, or each edge of
// a drawing. Points that a logarithmic axis cannot show are among them.
func (f *Figure) writeCSV(w io.Writer) error {
	rows := [][]string{{"panel", "series", "x", "y", "sd", "runs", "unfinished"}}
	for _, p := range slices.Concat(f.Panels, f.Undrawn) {
		name := csvText(cmp.Or(p.Title, p.Y.Label) + p.Key)
		add := func(fields ...string) { rows = append(rows, append([]string{name}, fields...)) }
		if h := p.Heat; h != nil {
			rows[0] = []string{"panel", "row", "column", "value"}
			for i, v := range h.Values {
				add(strconv.Itoa(i/h.Side), strconv.Itoa(i%h.Side), csvNumber(v))
			}
		}
		if d := p.Drawing; d != nil {
			rows[0] = []string{"panel", "from", "to", "tree", "cycle", "flow"}
			for _, e := range d.Edges {
				add(strconv.Itoa(e.From), strconv.Itoa(e.To),
					strconv.FormatBool(e.Tree), strconv.FormatBool(e.Cycle), d.csvFlow(e))
			}
		}
		for _, s := range p.Series {
			for _, pt := range s.Points {
				y := csvFields(pt.Y)
				add(csvText(s.Label), p.X.csvPosition(pt.X), y[0], y[1], y[2], strconv.FormatBool(pt.Unfinished))
			}
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// csvPosition returns v, or its name if it has one.
func (a Axis) csvPosition(v float64) string {
	if i := int(math.Round(v)); i >= 0 && i < len(a.Names) {
		return csvText(a.Names[i])
	}
	return csvNumber(v)
}

// csvFlow returns the flow of e, or nothing in a drawing without any.
func (d *Drawing) csvFlow(e Edge) string {
	if d.Demands == nil {
		return ""
	}
	return csvNumber(e.Flow)
}
