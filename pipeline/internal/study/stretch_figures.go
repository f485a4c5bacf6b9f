package study

import (
	"maps"
	"math"
	"slices"

	"github.com/lapbench/lapbench/pipeline/internal/render"
	"github.com/lapbench/lapbench/pipeline/internal/render/legend"
	"github.com/lapbench/lapbench/pipeline/internal/stats"
	"github.com/lapbench/lapbench/pipeline/internal/stats/claim"
	"github.com/lapbench/lapbench/pipeline/internal/stats/query"
)

const stretchAxis = "average stretch"

// addBar adds a row to a sideways panel, if something was measured.
func addBar(panel *render.Panel, label string, style render.Style, value stats.Stat) {
	if value.N == 0 {
		return
	}
	point := stats.Point{X: float64(len(panel.X.Names)), Y: value}
	panel.X.Names = append(panel.X.Names, label)
	panel.Series = append(panel.Series,
		render.Series{Label: label, Style: style, Kind: render.Bars, Points: []stats.Point{point}})
}

// stretchBars draws the study's trees on its four graphs.
func stretchBars(rs query.Records) *render.Figure {
	figure := &render.Figure{Name: "stretch-bars", Columns: 4, Height: 3.1, SharedY: true}
	var ratios []float64            // of the worst tree to the best, by graph
	beaten := make(map[string]bool) // whether a tree is clearly behind another on some graph
	for _, g := range mainGraphs(rs, mainFamilies...) {
		panel := render.Panel{Title: g.Heading(), Sideways: true, Y: render.Axis{Label: stretchAxis}}
		var means []float64
		for _, tree := range studyTrees(g.family) {
			stretch := g.stretch(tree).Stat()
			if stretch.N == 0 {
				continue
			}
			bar := legend.Series(tree, render.Bars)
			addBar(&panel, bar.Label, bar.Style, stretch)
			means = append(means, stretch.Mean)
			beaten[tree] = beaten[tree] || slices.ContainsFunc(studyTrees(g.family), func(other string) bool {
				return estimate(g.stretchRatios(tree, other)).Above(1) == claim.Holds
			})
		}
		if len(means) > 1 {
			ratios = append(ratios, slices.Max(means)/slices.Min(means))
		}
		figure.Panels = append(figure.Panels, panel)
	}
	varies := len(ratios) > 0 && !slices.Contains(slices.Collect(maps.Values(beaten)), false)
	figure.Caption = phrases.Say("stretch.bars", "varies", varies, "ratios", ratios)
	return figure
}

// estimate is the geometric mean of a sample as a rule takes it, for a caption.
// Without a sample, no test of it is decided.
func estimate(sample query.Sample) claim.Estimate {
	if len(sample) == 0 {
		return claim.Estimate{Low: math.Inf(-1), High: math.Inf(1)}
	}
	return new(claim.Finding).Positive(sample)
}

func stretchGrowth(rs query.Records) *render.Figure {
	measured := legend.Series(special, render.Markers)
	measured.Label = "special tree"
	measured.Points = rs.Family(growthFamily).BySize(query.AverageStretch)
	line := legend.Series(special, render.Guide)
	line.Label = "fitted line"
	var intercept, slope float64
	if len(measured.Points) >= 2 {
		intercept, slope, _ = logLine(measured.Points)
		for _, p := range measured.Points {
			line.Points = append(line.Points, stats.Point{X: p.X, Y: stats.Single(intercept + slope*math.Log2(p.X))})
		}
	}
	finding := claim.Claim{Number: 5, Rule: specialGrowsLikeLog}.Judge(rs, "stretch", phrases)
	return &render.Figure{
		Name: "stretch-growth", Columns: 1, Height: 4.2,
		Caption: phrases.Say("stretch.growth",
			"logarithmic", finding.Outcome() == claim.Reproduced, "slope", slope, "fitted", len(line.Points) > 0),
		Panels: []render.Panel{{
			X: verticesAxis, Y: render.Axis{Label: stretchAxis, Reach: []float64{0}},
			Series: []render.Series{line, measured}, LabelEnds: true,
		}},
	}
}
