package suite

import (
	"cmp"
	"embed"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/render"
	"github.com/lapbench/lapbench/pipeline/internal/render/legend"
	"github.com/lapbench/lapbench/pipeline/internal/render/present"
	"github.com/lapbench/lapbench/pipeline/internal/render/provenance"
	"github.com/lapbench/lapbench/pipeline/internal/render/words"
	"github.com/lapbench/lapbench/pipeline/internal/run"
	"github.com/lapbench/lapbench/pipeline/internal/run/catalog"
	"github.com/lapbench/lapbench/pipeline/internal/run/planner"
	"github.com/lapbench/lapbench/pipeline/internal/stats"
	"github.com/lapbench/lapbench/pipeline/internal/stats/query"
)

//go:embed report.txt
var texts embed.FS

var phrases = words.MustLoad(texts)

// Compare is the profile of users' comparisons, and its one experiment.
const Compare = planner.Compare

// label returns how the report names a method. A peer's limit is no part of that.
func (s *Suite) label(method string) string {
	for _, m := range s.Methods {
		public := run.Run{Method: m.Name}.Canonical().Method
		if m.Label != "" && (sameMethod(public, method) || public == catalog.Of(method).WithoutLimit().String()) {
			return m.Label
		}
	}
	return method
}

// labelled returns copies of rs whose methods have their labels. Where a label would
// stand for two methods, the name follows it.
func (s *Suite) labelled(rs query.Records) query.Records {
	methods := methodsOf(rs)
	labels := map[string]string{}
	for _, method := range methods {
		label := s.label(method)
		isNamesake := func(other string) bool { return other != method && sameMethod(s.label(other), label) }
		if label != method && slices.ContainsFunc(methods, isNamesake) {
			label += " (" + method + ")"
		}
		labels[catalog.Canonical(method)] = label
	}
	copies := make(query.Records, len(rs))
	for i, r := range rs {
		copies[i] = new(*r)
		copies[i].Run.Method = labels[catalog.Canonical(r.Run.Method)]
	}
	return copies
}

// Report ranks the methods within each heat of the comparisons among all, which should
// have passed through record.Select. It returns nil if there are none. The warnings,
// about how the records were read, enter the report. The suite gives only the title and
// the labels, and may be empty.
func (s *Suite) Report(all []record.Record, warnings []string) *render.Report {
	rs := s.labelled(query.OfProfile(all, Compare))
	if len(rs) == 0 {
		return nil
	}
	heats, methods := heatsOf(rs), methodsOf(rs)
	seriesOf := func(method string) render.Series {
		style := legend.SpareStyle(slices.Index(methods, method))
		return render.Series{Label: method, Style: style, Kind: render.Markers}
	}
	table := &render.Table{
		Name: "comparison", Caption: phrases.Say("compare.table", "several", len(heats) > len(rs.Systems())),
		Columns: render.Columns("System", "Method", "Tolerance", "Threads", "Time (ms)", "Of it set-up", "Over fastest",
			"Iterations", "Residual", "Peak (MB)", "Runs"),
	}
	var winners []string
	var panels []render.Panel
	for _, h := range heats {
		ranked := rankMethods(h.Records, methods)
		addRanking(table, h, ranked)
		winners = append(winners, winner(h, ranked))
		panels = append(panels, timesPanel(h, methods, seriesOf))
	}

	blocks := []render.Block{render.Paragraph{Lead: "Winners.", Items: winners}, table}
	if notes := remarks(heats); len(notes) > 0 {
		blocks = append(blocks, render.Paragraph{Lead: "Notes.", Items: notes})
	}
	const rowsAPage = 4
	columns := columnsFor(panels)
	for i, page := range slices.Collect(slices.Chunk(panels, rowsAPage*columns)) {
		name := "times"
		if i > 0 {
			name = fmt.Sprint("times-", i+1)
		}
		blocks = append(blocks, &render.Figure{
			Name: name, Columns: columns, Height: 4.5, Caption: phrases.Say("compare.times"), Panels: page,
		})
	}
	blocks = append(blocks, performanceProfiles(heats, seriesOf)...)
	r := &render.Report{Table: table, Summary: strings.Join(winners, "\n"), Date: rs.Latest()}
	r.Title = cmp.Or(s.Title, phrases.Say("compare.title"))
	if replaced := countOf(all, Compare) - len(rs); replaced > 0 {
		warning := phrases.Say("compare.replaced", "records", replaced)
		warnings = append(slices.Clone(warnings), warning)
		r.Summary += "\n" + warning
	}
	source := provenance.Source{Records: rs, Warnings: warnings}
	r.Sections = []render.Section{{Name: Compare, Title: "Results", Blocks: blocks}, source.Section()}
	return r
}

func countOf(all []record.Record, profile string) (n int) {
	for i := range all {
		if all[i].Run.Profile == profile {
			n++
		}
	}
	return n
}

// columnsFor returns how many of the panels fit side by side with their titles.
func columnsFor(panels []render.Panel) int {
	const lettersALine, most = 115, 3
	longest := 1
	for _, p := range panels {
		longest = max(longest, utf8.RuneCountInString(p.Title))
	}
	return min(max(lettersALine/longest, 1), most)
}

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

func addRanking(table *render.Table, g heat, ranked []string) {
	system := render.Cell{Text: g.system, Group: len(table.Rows)}
	for _, method := range ranked {
		runs := g.Method(method)
		var overFastest render.Cell
		if factor := runs.Time() / g.Method(ranked[0]).Time(); !math.IsInf(factor, 0) && !math.IsNaN(factor) {
			overFastest.Stat = stats.Single(factor)
		}
		table.Add(system, render.Cell{Text: method, Bold: len(ranked) > 1 && method == g.Fastest(ranked)},
			render.Value(stats.Single(g.tolerance)), render.Value(stats.Single(float64(g.threads))),
			present.Cell(runs, query.TotalMilliseconds), present.Brief(runs, query.SetupMilliseconds), overFastest,
			present.Brief(runs, query.Iterations), present.Brief(runs, query.Residual), present.Brief(runs, query.PeakBytes.Times(1e-6)),
			present.Runs(runs))
	}
}

func timesPanel(g heat, methods []string, seriesOf func(method string) render.Series) render.Panel {
	panel := render.Panel{
		Title: g.name,
		X:     render.Axis{Label: "method", Names: make([]string, len(methods))},
		Y:     render.Axis{Label: "time (ms)", Log: true},
	}
	for i, method := range methods {
		runs := g.Method(method)
		s := seriesOf(method)
		s.Points = []stats.Point{{X: float64(i), Y: runs.Stat(query.TotalMilliseconds), Unfinished: runs.Unfinished()}}
		panel.Series = append(panel.Series, s)
	}
	return panel
}

// remarks gives each note of each heat once, with the methods that it is
// about unless that is all.
func remarks(heats []heat) []string {
	var items []string
	for _, g := range heats {
		for _, r := range g.Records {
			for _, note := range r.Notes {
				methods := methodsOf(g.Where(func(r *record.Record) bool { return slices.Contains(r.Notes, note) }))
				if len(methods) == len(methodsOf(g.Records)) {
					methods = nil
				}
				item := phrases.Say("compare.note", "system", g.name, "methods", methods, "note", note)
				if !slices.Contains(items, item) {
					items = append(items, item)
				}
			}
		}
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
