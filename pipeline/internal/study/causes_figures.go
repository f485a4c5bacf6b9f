package study

import (
	"github.com/lapbench/lapbench/pipeline/internal/render"
	"github.com/lapbench/lapbench/pipeline/internal/render/legend"
	"github.com/lapbench/lapbench/pipeline/internal/run"
	"github.com/lapbench/lapbench/pipeline/internal/stats/claim"
	"github.com/lapbench/lapbench/pipeline/internal/stats/query"
)

// bothWays returns an experiment's records as described, and with b switched on in
// the runs of one kind.
func (b behaviour) bothWays(e *experiment, kind run.Kind, all query.Records) (described, switchedOn query.Records) {
	return all.Experiment(e.name), trial{experiment: e, kind: kind, behaviours: []behaviour{b}}.switchOn(all)
}

// bestBesideElkin returns the other general tree of least stretch, among those that
// runs has records of.
func bestBesideElkin(runs func(tree string) query.Records) string {
	k, d := runs(kruskal).Stat(query.AverageStretch), runs(dijkstra).Stat(query.AverageStretch)
	if k.N > 0 && (d.N == 0 || k.Mean < d.Mean) {
		return kruskal
	}
	return dijkstra
}

const (
	endlessLabel = "Elkin, endless cones"
	// A tree is ruined if it has this many times the stretch of the best.
	ruinFactor = 5
)

var switchedOnStyle = render.Style{Marker: render.Square, Open: true}

// conesFigure draws what endless cones do on the unweighted BA graph.
func conesFigure(all query.Records) *render.Figure {
	figure := &render.Figure{Name: "causes-cones", Columns: 2, Height: 3.9}

	described, switchedOn := endlessCones.bothWays(&stretchExperiment, run.Tree, all)
	g := mainGraphs(described, baFamily)[0]
	best := bestBesideElkin(g.Method)
	endless := g.within(switchedOn).Method(elkin)
	bars := render.Panel{Title: "Stretch on " + g.Name(), Sideways: true, Y: render.Axis{Label: stretchAxis}}
	if stretch := endless.Stat(query.AverageStretch); stretch.N > 0 {
		for _, tree := range []string{best, elkin} {
			bar := legend.Series(tree, render.Bars)
			addBar(&bars, bar.Label, bar.Style, g.stretch(tree).Stat())
		}
		addBar(&bars, endlessLabel, switchedOnStyle, stretch)
	}
	curves := conesCurves(all)
	figure.Panels = []render.Panel{bars, curves}

	asDescribed := estimate(g.stretchRatios(elkin, best))
	withEndless := estimate(query.Ratios(endless, g.Method(best), query.AverageStretch))
	ruin := claim.All(withEndless.Above(ruinFactor), asDescribed.Below(ruinFactor)) == claim.Holds
	figure.Caption = phrases.Say("causes.cones figure", "ruin", ruin, "described", asDescribed, "endless", withEndless,
		"bars", len(bars.Series) > 0, "curves", len(curves.Series) > 0)
	return figure
}

// within returns those of rs that are on the graph.
func (g mainGraph) within(rs query.Records) query.Records {
	if len(g.Records) == 0 {
		return nil
	}
	return rs.System(g.Records[0].Run.System)
}

// conesCurves has no series unless some run with endless cones has a trace.
func conesCurves(all query.Records) render.Panel {
	described, switchedOn := endlessCones.bothWays(&convergenceExperiment, run.Solve, all)
	g := mainGraphs(described, baFamily)[0]
	panel := residualPanel("Convergence on " + g.Name())
	endless := residualCurve(settingOf(g.within(switchedOn), elkin, byStretch).Records, endlessLabel, switchedOnStyle)
	if len(endless.Points) > 0 {
		best := bestBesideElkin(func(tree string) query.Records { return settingOf(g.Records, tree, byStretch).Records })
		panel.Series = []render.Series{treeCurve(g.Records, best), treeCurve(g.Records, elkin), endless}
	}
	return panel
}

// seedFigure draws repeated steps of the study's largest number of repairs, and of a
// tenth and ten times as many.
func seedFigure(all query.Records) *render.Figure {
	figure := &render.Figure{Name: "causes-seed", Columns: 3, Height: 3.9}
	described, switchedOn := oneSeed.bothWays(&smoothingExperiment, run.Smooth, all)
	for _, count := range []int64{smoothingRepairs / 10, smoothingRepairs, smoothingRepairs * 10} {
		reused := richardson(switchedOn, byStretch, count)
		if len(reused) == 0 {
			continue
		}
		panel := stepsPanel(repairsLabel(count) + " a step")
		panel.Series = []render.Series{
			errorSeries(richardson(described, byStretch, count), "a new seed for each step", contrastStyle),
			errorSeries(reused, "one seed for every step", switchedOnStyle),
		}
		figure.Panels = append(figure.Panels, panel)
	}

	fresh := richardson(described, byStretch, smoothingRepairs).Sample(errorAtEnd)
	reused := richardson(switchedOn, byStretch, smoothingRepairs).Sample(errorAtEnd)
	turns := claim.All(estimate(fresh).Below(1), estimate(reused).Above(1)) == claim.Holds
	figure.Caption = phrases.Say("causes.seed figure",
		"turns", turns, "repairs", smoothingRepairs, "graph", described.Kind(run.Smooth).Name(),
		"fresh", countGrown(fresh), "freshRuns", len(fresh), "reused", countGrown(reused), "reusedRuns", len(reused))
	return figure
}

// countGrown returns how many of the errors are above their start.
func countGrown(errors query.Sample) int {
	grown := 0
	for _, e := range errors {
		if e > 1 {
			grown++
		}
	}
	return grown
}
