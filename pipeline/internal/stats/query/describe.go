package query

import (
	"fmt"
	"strings"

	"github.com/lapbench/lapbench/generators"
	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/stats/digits"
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
		text = "BA\u00a0" + digits.Count(rs.Vertices())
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
	return strings.ToUpper(name[:1]) + name[1:] // our own names begin in ASCII
}

// Shortfall describes the unfinished runs, as in "(capped)" or "(2 of 3 timeout)".
func (rs Records) Shortfall() string {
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
			texts = append(texts, method+" "+runs.Shortfall())
		}
	}
	return texts
}
