package suite

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/render"
	"github.com/lapbench/lapbench/pipeline/internal/run"
	"github.com/lapbench/lapbench/pipeline/internal/stats"
	"github.com/lapbench/lapbench/pipeline/internal/stats/query"
)

// A standing is how one method did on the systems of a league.
type standing struct {
	method   string
	systems  int      // that it ran on
	failures []string // those that it did not solve, with the cause
	wins     int      // against a rival
	// Each of these has the worst last. A failure counts as +Inf.
	perNonzero, overFastest []score
}

type score struct {
	value  float64
	system string
}

func standingOf(method string, league []contest) standing {
	s := standing{method: method}
	for _, g := range league {
		runs := g.Method(method)
		if len(runs) == 0 {
			continue
		}
		s.systems++
		if runs.Unfinished() {
			s.failures = append(s.failures, g.system+" "+runs.Shortfall())
			s.perNonzero = append(s.perNonzero, score{math.Inf(1), g.system})
		} else if time := runs.Stat(nonzeroNanoseconds); time.N > 0 {
			s.perNonzero = append(s.perNonzero, score{time.Mean, g.system})
		}

		judged := g.judged(method)
		rivals := methodsOf(judged)
		if len(rivals) < 2 {
			continue
		}
		factor := math.Inf(1)
		if own, least := judged.Method(method).Time(), judged.Method(judged.Fastest(rivals)).Time(); own < factor {
			factor = own / least
			if own == least { // which may both be 0
				factor = 1
				s.wins++
			}
		}
		s.overFastest = append(s.overFastest, score{factor, g.system})
	}
	for _, scores := range [][]score{s.perNonzero, s.overFastest} {
		slices.SortStableFunc(scores, func(a, b score) int { return cmp.Compare(a.value, b.value) })
	}
	return s
}

// median returns that of sorted scores, and NaN for none.
func median(scores []score) float64 {
	n := len(scores)
	if n == 0 {
		return math.NaN()
	}
	return (scores[(n-1)/2].value + scores[n/2].value) / 2
}

// scoreCells returns the median and the worst of sorted scores, and the system of the worst.
func scoreCells(scores []score) []render.Cell {
	if len(scores) == 0 {
		return make([]render.Cell, 3)
	}
	cell := func(value float64) render.Cell {
		if math.IsInf(value, 1) {
			return render.Text("failed")
		}
		return render.Value(stats.Single(value))
	}
	worst := scores[len(scores)-1]
	return []render.Cell{cell(median(scores)), cell(worst.value), render.Text(worst.system)}
}

// summary returns what was compared, the table over all systems, and the failures.
func (c *comparison) summary() []render.Block {
	table := &render.Table{Name: "summary", Columns: slices.Concat(
		[]render.Column{{Title: "Method"}}, c.varying.columns(), render.Columns("Systems", "Failed", "Fastest on"),
		render.Columns("Median ns/nnz", "Worst ns/nnz"), []render.Column{{Title: "Worst ns/nnz on", CSVOnly: true}},
		render.Columns("Median factor", "Worst factor", "Worst factor on"),
	)}
	failures := render.Paragraph{Lead: "Failures."}
	uneven := false
	for _, league := range leaguesOf(c.contests) {
		var standings []standing
		for _, method := range methodsOf(recordsOf(league)) {
			standings = append(standings, standingOf(method, league))
		}
		slices.SortStableFunc(standings, func(a, b standing) int {
			return cmp.Or(b.systems-a.systems, len(a.failures)-len(b.failures),
				cmp.Compare(median(a.overFastest), median(b.overFastest)))
		})
		for _, s := range standings {
			table.Add(slices.Concat([]render.Cell{{Text: s.method, Group: len(table.Rows)}}, league[0].cells(),
				[]render.Cell{countCell(s.systems), countCell(len(s.failures)), countCell(s.wins)},
				scoreCells(s.perNonzero), scoreCells(s.overFastest))...)
			uneven = uneven || s.systems < len(league)
			if len(s.failures) > 0 {
				failures.Items = append(failures.Items, phrases.Say("summary.failures", "method", s.method,
					"terms", c.varying.text(league[0].terms), "count", len(s.failures), "all", s.systems, "systems", abridged(s.failures)))
			}
		}
	}
	table.Caption = phrases.Say("summary.caption", "terms", c.common, "uneven", uneven)
	if len(failures.Items) == 0 {
		failures.Text = phrases.Say("summary.no failure")
	}
	return []render.Block{c.scope(), table, failures}
}

// scope says what was compared, and on which terms.
func (c *comparison) scope() render.Paragraph {
	text := phrases.Say("compare.scope", "methods", len(c.methods), "systems", len(query.Distinct(c.Records, inputOf)),
		"runs", len(c.Records), "terms", c.common)
	entrants := query.Distinct(c.Records, func(r *record.Record) run.Run { return c.entrantOf[r.Run.Method] })
	if len(entrants) < len(c.methods) {
		text += " " + phrases.Say("compare.versions")
	}
	return render.Paragraph{Text: text}
}

// abridged returns the first few items of a list, and a count of the others.
func abridged(items []string) []string {
	const most = 6
	if len(items) <= most {
		return items
	}
	return append(slices.Clone(items[:most-1]), fmt.Sprint(len(items)-(most-1), " more"))
}
