package study

import (
	"slices"

	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/render"
	"github.com/lapbench/lapbench/pipeline/internal/render/legend"
	"github.com/lapbench/lapbench/pipeline/internal/render/present"
	"github.com/lapbench/lapbench/pipeline/internal/run/catalog"
	"github.com/lapbench/lapbench/pipeline/internal/run/planner"
	"github.com/lapbench/lapbench/pipeline/internal/stats"
	"github.com/lapbench/lapbench/pipeline/internal/stats/query"
)

// This file compares each general tree with and without swaps, up to the time to
// solution. No claim reads these runs.

// The run families.
const (
	swapsGridFamily = "swaps-grid"
	swapsBAFamily   = "swaps-ba"
	swapsCubeFamily = "swaps-3d"
)

// swappedTrees are the general trees, each spelt so that the option swaps can follow.
var swappedTrees = []string{"kruskal:", "dijkstra:", "elkin:", "akpw:", "petal:", "abn:", "abn:lengths=rounded,"}

// solverOn returns the method that is timed on one of swappedTrees. It is a fast
// one, since beside the study's own KOSZ no tree takes any time to build.
func solverOn(tree, swaps string) string {
	return "kosz-accel:sampler=shuffle,tree=" + tree + "swaps=" + swaps
}

func planSwaps(p *planner.Planner) {
	add := func(family string, s planner.Subject, reps int) {
		for _, tree := range swappedTrees {
			for _, swaps := range []string{"off", "on"} {
				p.Add(family, s, reps, solve(solverOn(tree, swaps)))
			}
		}
	}
	few, more := p.Reps(2, 3), p.Reps(2, 5)
	if p.IsQuick() {
		add(swapsGridFamily, grid(paperSide).Weighted(), few)
		add(swapsBAFamily, ba(5000), few)
		return
	}
	families := map[string]string{gridFamily: swapsGridFamily, baFamily: swapsBAFamily}
	addMain(paperSide, paperBA, func(family string, s planner.Subject) { add(families[family], s, more) })
	add(swapsGridFamily, grid(500).Weighted(), few)
	add(swapsCubeFamily, planner.Generated("grid:50x50x50"), few)
}

// treeSeries returns an empty series in the style of a tree, whatever its swaps.
func treeSeries(tree string, kind render.Kind) render.Series {
	return legend.Series(catalog.Of(tree).Without("swaps").String(), kind)
}

// treeLabel returns the label of a tree, and says if it has swaps.
func treeLabel(tree string) string {
	label := treeSeries(tree, render.Bars).Label
	if catalog.Of(tree).Get("swaps") == "on" {
		return phrases.Say("stretch.with swaps", "tree", label)
	}
	return label
}

// swapPair is the solves of one graph on one tree.
type swapPair struct {
	tree          string
	without, with query.Records
}

func swapPairs(g query.Records) []swapPair {
	var pairs []swapPair
	for _, tree := range swappedTrees {
		p := swapPair{tree, g.Method(solverOn(tree, "off")), g.Method(solverOn(tree, "on"))}
		if len(p.without)+len(p.with) > 0 {
			pairs = append(pairs, p)
		}
	}
	return pairs
}

func (p swapPair) label() string { return treeSeries(p.tree, render.Markers).Label }

func presentSwaps(rs query.Records) []render.Block {
	var graphs []query.Records
	for _, family := range []string{swapsGridFamily, swapsCubeFamily, swapsBAFamily} {
		graphs = append(graphs, rs.Family(family).Systems()...)
	}
	if len(graphs) == 0 {
		return nil
	}
	table := &render.Table{
		Name: "stretch-swaps", Caption: phrases.Say("stretch.swaps table"),
		Columns: render.Columns("Graph", "Tree", "Stretch", "Stretch, swaps", "Time (ms)", "Time, swaps (ms)"),
	}
	for _, g := range graphs {
		for _, p := range swapPairs(g) {
			table.Add(render.Text(g.Heading()), render.Text(p.label()),
				render.Value(p.without.Stat(query.AverageStretch)), render.Value(p.with.Stat(query.AverageStretch)),
				present.Cell(p.without, query.TotalMilliseconds), present.Cell(p.with, query.TotalMilliseconds))
		}
	}
	return slices.Concat([]render.Block{swapsParagraph(graphs)}, swapsFigure(graphs).Blocks(), []render.Block{table})
}

// swapGains returns, for each tree that was built both ways, the share of its stretch
// that swaps leave. It counts those on which they lower the mean time, set-up included.
func swapGains(graphs []query.Records) (ratios []float64, faster int) {
	for _, g := range graphs {
		for _, p := range swapPairs(g) {
			ratio := query.Ratios(p.with, p.without, query.AverageStretch).Stat()
			if ratio.N == 0 {
				continue
			}
			ratios = append(ratios, ratio.Mean)
			if p.with.Time() < p.without.Time() {
				faster++
			}
		}
	}
	return ratios, faster
}

// swapsParagraph says what the swaps gain in stretch, and whether they pay in time.
func swapsParagraph(graphs []query.Records) render.Paragraph {
	ratios, faster := swapGains(graphs)
	var unfinished int
	var fastest []string
	for _, g := range graphs {
		unfinished += len(g) - len(g.Status(record.Done))
		var methods []string
		for _, p := range swapPairs(g) {
			methods = append(methods, solverOn(p.tree, "off"), solverOn(p.tree, "on"))
		}
		if best := g.Fastest(methods); best != "" {
			tree := catalog.Of(best).Tree()
			label := treeSeries(tree.String(), render.Markers).Label
			fastest = append(fastest,
				phrases.Say("stretch.fastest", "tree", label, "swaps", tree.Get("swaps") == "on", "graph", g.Name()))
		}
	}
	return phrases.Paragraph("stretch.swaps",
		"ratios", ratios, "faster", faster, "pairs", len(ratios), "fastest", fastest, "unfinished", unfinished)
}

func swapsFigure(graphs []query.Records) *render.Figure {
	figure := &render.Figure{Name: "stretch-swaps-times", Columns: 3, Height: 4.2}
	for _, g := range graphs {
		figure.Panels = append(figure.Panels, swapsPanel(g))
	}
	ratios, faster := swapGains(graphs)
	seldom := 4*faster <= len(ratios)
	figure.Caption = phrases.Say("stretch.swaps figure", "faster", faster, "pairs", len(ratios), "seldom", seldom)
	return figure
}

func swapsPanel(g query.Records) render.Panel {
	panel := render.Panel{
		Title: g.Heading(), Sideways: true, Y: render.Axis{Label: "time with set-up (ms)", Reach: []float64{0}},
	}
	without := render.Series{Label: "without swaps", Kind: render.Markers, Style: render.Style{Open: true}}
	with := render.Series{Label: "with swaps", Kind: render.Markers, Style: contrastStyle}
	for row, p := range swapPairs(g) {
		point := func(rs query.Records) stats.Point {
			return stats.Point{X: float64(row), Y: rs.Stat(query.TotalMilliseconds), Unfinished: rs.Unfinished()}
		}
		panel.X.Names = append(panel.X.Names, p.label())
		without.Points = append(without.Points, point(p.without))
		with.Points = append(with.Points, point(p.with))
	}
	panel.Series = []render.Series{without, with}
	return panel
}
