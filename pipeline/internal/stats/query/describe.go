package query

import (
	"fmt"
	"strings"

	"github.com/lapbench/lapbench/generators"
	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/render"
	"github.com/lapbench/lapbench/pipeline/internal/render/words"
)

// Name returns what the report calls the one system of rs.
func (rs Records) Name() string {
	if len(rs) == 0 {
		return "no graph"
	}
	text := rs[0].Run.System
	base, weighted := strings.CutSuffix(text, ",weights=uniform")
	family, size, _ := strings.Cut(base, ":")
	switch {
	case rs[0].Run.Digest != "" || !generators.IsFamily(text) || strings.Contains(size, ",") || rs.Vertices() == 0:
		return text
	case family == "grid":
		text = strings.ReplaceAll(size, "x", "×") + " grid"
	case family == "ba":
		text = "BA\u00a0" + render.Count(rs.Vertices())
	default:
		return text
	}
	if weighted {
		return "weighted " + text
	}
	return text
}

// Heading is Name at the start of a line; a file's name keeps its case.
func (rs Records) Heading() string {
	name := rs.Name()
	if len(rs) == 0 || name == rs[0].Run.System {
		return name
	}
	return words.Capital(name)
}

// Cell returns m as a table cell, with the count and kind of the runs that
// fell short.
func (rs Records) Cell(m Metric) render.Cell {
	return render.Cell{Stat: rs.Stat(m), Text: rs.shortfall()}
}

// Value returns m as a table cell.
func (rs Records) Value(m Metric) render.Cell { return render.Value(rs.Stat(m)) }

// Brief returns m as a table cell that leaves the deviation to the CSV file.
func (rs Records) Brief(m Metric) render.Cell { return render.Cell{Stat: rs.Stat(m), Brief: true} }

// Runs returns the number of records as a table cell.
func (rs Records) Runs() render.Cell { return render.Value(render.Single(float64(len(rs)))) }

// shortfall describes the unfinished runs, as in "(capped)" or "(2 of 3 timeout)".
func (rs Records) shortfall() string {
	var parts []string
	for _, status := range Distinct(rs, func(r *record.Record) record.Status { return r.Status }) {
		switch n := len(rs.Status(status)); {
		case status == record.Done:
		case n == len(rs):
			parts = append(parts, string(status))
		default:
			parts = append(parts, fmt.Sprintf("%d of %d %s", n, len(rs), status))
		}
	}
	if parts == nil {
		return ""
	}
	return "(" + strings.Join(parts, ", ") + ")"
}

// Failures names each of the methods that has an unfinished run in rs, with how
// its runs ended, as in "hypre (2 of 3 crashed)".
func (rs Records) Failures(methods []string) []string {
	var texts []string
	for _, method := range methods {
		if runs := rs.Method(method); runs.Unfinished() {
			texts = append(texts, method+" "+runs.shortfall())
		}
	}
	return texts
}
