package study

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/lapbench/lapbench/generators"
	"github.com/lapbench/lapbench/graph/graphio"
	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/render"
	"github.com/lapbench/lapbench/pipeline/internal/render/legend"
	"github.com/lapbench/lapbench/pipeline/internal/render/present"
	"github.com/lapbench/lapbench/pipeline/internal/run"
	"github.com/lapbench/lapbench/pipeline/internal/run/catalog"
	"github.com/lapbench/lapbench/pipeline/internal/run/planner"
	"github.com/lapbench/lapbench/pipeline/internal/run/system"
	"github.com/lapbench/lapbench/pipeline/internal/stats"
	"github.com/lapbench/lapbench/pipeline/internal/stats/query"
)

// CompareJobs lists each of methods on each of systems, reps times, with the
// limits and reading options of like. It reads every file once, so that a bad
// one is refused before anything is measured.
func CompareJobs(ctx context.Context, systems, methods []string, reps int, like run.Run) ([]run.Job, error) {
	p := planner.New(ctx, planner.Options{Profile: Compare})
	p.Experiment(Compare)
	listed := map[[2]string]bool{}
	for _, text := range systems {
		s, run, err := subjectOf(p, text, systems, like)
		if err != nil {
			return nil, err
		}
		identity := [2]string{s.Name, s.Digest}
		if listed[identity] {
			continue
		}
		listed[identity] = true
		for _, method := range methods {
			run.Method = method
			p.Add(s.Name, s, reps, run)
			if _, err := p.Jobs(); err != nil {
				return nil, err
			}
		}
	}
	return p.Jobs()
}

// subjectOf returns one of the user's systems, and like with the options that
// apply to it.
func subjectOf(p *planner.Planner, text string, systems []string, like run.Run) (planner.Subject, run.Run, error) {
	if generators.IsFamily(text) {
		if _, err := generators.Parse(text); err != nil {
			return planner.Subject{}, like, fmt.Errorf("%w: %w", system.ErrOption, err)
		}
		like = like.WithReading(graphio.Options{})
		return planner.Generated("%s", text), like, nil
	}
	// A file goes by its base name, unless another has the same. Records are made to
	// be published, so they hold no path that leaves the working folder.
	name := filepath.Base(text)
	namesake := func(other string) bool { return other != text && filepath.Base(other) == name }
	if filepath.IsLocal(text) && slices.ContainsFunc(systems, namesake) {
		name = text
	}
	s, _, err := p.File(name, text, system.Options{File: like.Reading()})
	return s, like, err
}

// NewComparison presents the records of comparisons, like NewReport. It ranks the
// methods within each heat.
func NewComparison(all []record.Record, warnings []string) *Report {
	rs := query.OfProfile(all, Compare)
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
	name := "times"
	for page := range slices.Chunk(panels, rowsAPage*columns) {
		blocks = append(blocks, &render.Figure{
			Name: name, Columns: columns, Height: 4.5, Caption: phrases.Say("compare.times"), Panels: page,
		})
		name += "-more"
	}
	blocks = append(blocks, performanceProfiles(heats, seriesOf)...)
	r := &Report{Table: table, Summary: strings.Join(winners, "\n"), Date: rs.Latest()}
	r.Title = phrases.Say("compare.title")
	if replaced := countOf(all, Compare) - len(rs); replaced > 0 {
		warning := phrases.Say("compare.replaced", "records", replaced)
		warnings = append(slices.Clone(warnings), warning)
		r.Summary += "\n" + warning
	}
	r.Sections = []render.Section{{Name: Compare, Title: "Results", Blocks: blocks}, sourceOf(rs, warnings).Section()}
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
