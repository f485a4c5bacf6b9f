package suite

import (
	"cmp"
	"embed"
	"math"
	"slices"
	"strings"

	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/render"
	"github.com/lapbench/lapbench/pipeline/internal/render/legend"
	"github.com/lapbench/lapbench/pipeline/internal/render/provenance"
	"github.com/lapbench/lapbench/pipeline/internal/render/words"
	"github.com/lapbench/lapbench/pipeline/internal/run"
	"github.com/lapbench/lapbench/pipeline/internal/run/planner"
	"github.com/lapbench/lapbench/pipeline/internal/stats/query"
)

//go:embed report.txt
var texts embed.FS

var phrases = words.MustLoad(texts)

// Compare is the profile of users' comparisons, and its one experiment.
const Compare = planner.Compare

// A comparison is the records of a report, with labels for their methods.
type comparison struct {
	query.Records
	replaced  int // records that are left out for a later one of the same run
	methods   []string
	groups    [][]string         // of the methods that share a panel
	entrantOf map[string]run.Run // by label
	contests  []contest
	heats     []heat
	varying   wording // the terms that differ between contests
	common    string  // the others
}

// comparisonOf returns nil if there is no comparison among all.
func (s *Suite) comparisonOf(all []record.Record) *comparison {
	labelled, entrantOf := s.labelled(all)
	if len(labelled) == 0 {
		return nil
	}
	rs := query.OfProfile(labelled, Compare)
	varying, common := wordingsOf(rs)
	c := &comparison{
		Records: rs, replaced: len(labelled) - len(rs), methods: methodsOf(rs), entrantOf: entrantOf,
		contests: contestsOf(rs, varying), varying: varying, common: common.text(termsOf(rs[0])),
	}
	for _, g := range c.contests {
		c.heats = append(c.heats, g.heats...)
	}
	const mostCurves = 5 // that can be told apart in a panel
	panels := (len(c.methods) + mostCurves - 1) / mostCurves
	c.groups = slices.Collect(slices.Chunk(c.methods, (len(c.methods)+panels-1)/panels))
	return c
}

// Report summarises, draws and ranks the comparisons among all, and sets them against
// those among earlier, if there are any. Both should have passed through record.Select or
// record.SelectVersions. It returns nil if all has none. The warnings, about how the records
// were read, enter the report. The suite gives only the title and the labels, and may be empty.
func (s *Suite) Report(all, earlier []record.Record, warnings []string) *render.Report {
	c := s.comparisonOf(all)
	if c == nil {
		return nil
	}
	r := &render.Report{Table: c.rankings(), Date: c.Latest()}
	r.Title = cmp.Or(s.Title, phrases.Say("compare.title"))

	summary := c.summary()
	scaling, exponents := c.scaling()
	r.Sections = []render.Section{{
		Name: "summary", Title: "Summary", Blocks: slices.Concat(summary, c.profiles(), scaling, c.convergence(), exponents),
	}}
	r.Closing = summary
	if len(leaguesOf(c.contests)) == len(c.contests) {
		r.Closing = summary[:1] // the rest would repeat the rankings
	}
	if before := s.comparisonOf(earlier); before != nil {
		verdict, table := c.against(before)
		r.Sections = append(r.Sections, render.Section{
			Name: "against", Title: "Against the earlier folder", Blocks: []render.Block{verdict, table},
		})
		r.Closing = slices.Concat(r.Closing, []render.Block{table, verdict})
	}

	var winners []string
	for _, h := range c.heats {
		winners = append(winners, winner(h, rankMethods(h.Records, c.methods)))
	}
	blocks := []render.Block{render.Paragraph{Lead: "Winners.", Items: winners}, r.Table}
	if notes := remarks(c.heats); len(notes) > 0 {
		blocks = append(blocks, render.Paragraph{Lead: "Notes.", Items: notes})
	}
	r.Summary = strings.Join(winners, "\n")
	if c.replaced > 0 {
		warning := phrases.Say("compare.replaced", "records", c.replaced)
		warnings = append(slices.Clone(warnings), warning)
		r.Summary += "\n" + warning
	}
	r.Sections = append(r.Sections,
		render.Section{Name: Compare, Title: "Each system", Blocks: append(blocks, c.times()...)},
		provenance.Source{Records: c.Records, Warnings: warnings}.Section())
	return r
}

// series returns an empty series in the style that the method has throughout the report.
func (c *comparison) series(method string, kind render.Kind) render.Series {
	return render.Series{Label: method, Style: legend.SpareStyle(slices.Index(c.methods, method)), Kind: kind}
}

// isSplit reports whether the methods are too many for one panel.
func (c *comparison) isSplit() bool { return len(c.groups) > 1 }

// across returns how many panels stand side by side: the parts of a split one, or else whole.
func (c *comparison) across(whole int) int {
	if c.isSplit() {
		return min(len(c.groups), 3)
	}
	return max(whole, 1)
}

// nonzeros counts the diagonal and both triangles of the run's matrix.
func nonzeros(r *record.Record) (float64, bool) {
	if r.Graph == nil || r.Graph.Vertices == 0 {
		return 0, false
	}
	return float64(r.Graph.Vertices) + 2*float64(r.Graph.Edges), true
}

var nonzeroNanoseconds = query.Metric(query.TotalSeconds).Per(nonzeros).Times(1e9)

var sizeColumns = []render.Column{{Title: "n", OfGroup: true}, {Title: "m", OfGroup: true}}

// sizeCells returns n and m of the one system of rs. Where the seed decides m, it is the mean.
func sizeCells(rs query.Records) []render.Cell {
	edges := rs.Stat(query.Edges)
	if edges.N == 0 {
		return make([]render.Cell, len(sizeColumns))
	}
	return []render.Cell{countCell(rs.Vertices()), countCell(int(math.Round(edges.Mean)))}
}
