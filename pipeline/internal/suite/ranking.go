package suite

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"unicode/utf8"

	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/render"
	"github.com/lapbench/lapbench/pipeline/internal/render/present"
	"github.com/lapbench/lapbench/pipeline/internal/run/catalog"
	"github.com/lapbench/lapbench/pipeline/internal/stats"
	"github.com/lapbench/lapbench/pipeline/internal/stats/query"
)

// This file ranks the methods within each heat.

// methodsOf returns the methods of rs in order, each in one of the user's spellings.
func methodsOf(rs query.Records) []string {
	seen := map[string]bool{}
	return slices.DeleteFunc(rs.Texts(func(r *record.Record) string { return r.Run.Method }), func(method string) bool {
		repeated := seen[catalog.Canonical(method)]
		seen[catalog.Canonical(method)] = true
		return repeated
	})
}

// rankMethods returns those of methods that ran on g, fastest first.
func rankMethods(g query.Records, methods []string) []string {
	ranked := slices.DeleteFunc(slices.Clone(methods), func(m string) bool { return len(g.Method(m)) == 0 })
	slices.SortStableFunc(ranked, func(a, b string) int { return cmp.Compare(g.Method(a).Time(), g.Method(b).Time()) })
	return ranked
}

// rankings returns the table of all runs.
func (c *comparison) rankings() *render.Table {
	table := &render.Table{
		Name: "comparison", Caption: phrases.Say("compare.table", "terms", c.common, "several", len(c.heats) > len(c.Systems())),
		Columns: slices.Concat(render.Columns("System", "Method"), c.varying.columns(), sizeColumns,
			render.Columns("Time (ms)", "Of it set-up", "Over fastest", "Iterations", "Residual", "Peak (MB)", "Runs"),
			[]render.Column{{Title: "Time for each nonzero (ns)", CSVOnly: true}}),
	}
	for _, h := range c.heats {
		system := render.Cell{Text: h.system, Group: len(table.Rows)}
		ranked := rankMethods(h.Records, c.methods)
		for _, method := range ranked {
			runs := h.Method(method)
			var overFastest render.Cell
			if factor := runs.Time() / h.Method(ranked[0]).Time(); !math.IsInf(factor, 0) && !math.IsNaN(factor) {
				overFastest.Stat = stats.Single(factor)
			}
			name := render.Cell{Text: method, Bold: len(ranked) > 1 && method == h.Fastest(ranked)}
			table.Add(slices.Concat([]render.Cell{system, name}, h.cells(), sizeCells(h.Records), []render.Cell{
				present.Cell(runs, query.TotalMilliseconds), present.Brief(runs, query.SetupMilliseconds), overFastest,
				present.Brief(runs, query.Iterations), present.Brief(runs, query.Residual),
				present.Brief(runs, query.PeakBytes.Times(1e-6)), present.Runs(runs), present.Cell(runs, nonzeroNanoseconds),
			})...)
		}
	}
	return table
}

// times draws a panel for each heat, with a row for each method.
func (c *comparison) times() []render.Block {
	const lettersALine, longName = 115, 32
	figure := &render.Figure{Name: "times", Columns: 2, Caption: phrases.Say("compare.times")}
	for _, h := range c.heats {
		panel := render.Panel{Title: h.name, Sideways: true, Y: render.Axis{Label: "time (ms)", Log: true}}
		for i, method := range methodsOf(h.Records) {
			runs := h.Method(method)
			name := method
			if runs.Unfinished() {
				name += " " + runs.Shortfall()
			}
			s := c.series(method, render.Markers)
			s.Unlisted = true
			s.Points = []stats.Point{{X: float64(i), Y: runs.Stat(query.TotalMilliseconds), Unfinished: runs.Unfinished()}}
			panel.Series, panel.X.Names = append(panel.Series, s), append(panel.X.Names, name)
			if utf8.RuneCountInString(method) > longName || 2*utf8.RuneCountInString(h.name) > lettersALine {
				figure.Columns = 1
			}
		}
		figure.Height = max(figure.Height, 1.6+0.33*float64(len(panel.Series)))
		figure.Panels = append(figure.Panels, panel)
	}
	return figure.Pages()
}

// remarks gives each note once for each set of methods that it is about. It names the
// heats and the methods, unless they are all.
func remarks(heats []heat) (items []string) {
	type remark struct {
		heat, note string
		methods    []string
	}
	var all []remark
	for _, h := range heats {
		var notes []string
		for _, r := range h.Records {
			notes = append(notes, r.Notes...)
		}
		for _, same := range partition(notes, func(note string) string { return note }) {
			methods := methodsOf(h.Where(func(r *record.Record) bool { return slices.Contains(r.Notes, same[0]) }))
			if len(methods) == len(methodsOf(h.Records)) {
				methods = nil
			}
			all = append(all, remark{h.name, same[0], methods})
		}
	}
	for _, alike := range partition(all, func(r remark) string { return fmt.Sprintf("%q %q", r.note, r.methods) }) {
		var names []string
		for _, r := range alike {
			names = append(names, r.heat)
		}
		if len(names) > 1 && len(names) == len(heats) {
			names = nil
		}
		items = append(items, phrases.Say("compare.note", "systems", names, "methods", alike[0].methods, "note", alike[0].note))
	}
	return items
}

// winner says which of the ranked methods wins on g, and whether its lead is
// larger than the spread.
// It never does so without naming those that failed.
func winner(g heat, ranked []string) string {
	text := firstAgainstSecond(g, ranked)
	if failures := g.Failures(ranked); len(failures) > 0 {
		text += " " + phrases.Say("compare.failed", "failures", failures)
	}
	return text
}

func firstAgainstSecond(g heat, ranked []string) string {
	name := g.name
	if g.Fastest(ranked) == "" {
		return phrases.Say("compare.none", "system", name)
	}
	if len(ranked) == 1 {
		return phrases.Say("compare.unopposed", "system", name, "first", ranked[0])
	}
	if g.Fastest(ranked[1:]) == "" {
		return phrases.Say("compare.alone", "system", name, "first", ranked[0])
	}
	first, second := g.Method(ranked[0]).Stat(query.TotalSeconds), g.Method(ranked[1]).Stat(query.TotalSeconds)
	return phrases.Say("compare.wins", "system", name, "first", ranked[0], "second", ranked[1],
		"factor", second.Mean/first.Mean, "single", first.N == 1 || second.N == 1,
		"close", second.Mean-first.Mean < first.SD+second.SD)
}
