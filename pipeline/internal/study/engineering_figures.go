package study

import (
	"math"
	"strings"

	"github.com/lapbench/lapbench/pipeline/internal/render"
	"github.com/lapbench/lapbench/pipeline/internal/render/legend"
	"github.com/lapbench/lapbench/pipeline/internal/render/words"
	"github.com/lapbench/lapbench/pipeline/internal/stats"
	"github.com/lapbench/lapbench/pipeline/internal/stats/query"
)

// This file holds the figures of the experiment engineering.

// stepNames returns a short name for each of the improvements.
func stepNames() []string { return strings.Split(phrases.Say("engineering.names"), "; ") }

// ladderFigure draws the time of each step on the largest graphs, beside CG's.
func ladderFigure(rs query.Records) []render.Block {
	figure := &render.Figure{Name: "engineering-ladder", Columns: 2, Height: 4.6, SharedY: true}
	var gains []string
	for _, family := range mainFamilies {
		g := rs.Family(family).Largest()
		panel, times := ladderPanel(g, improvements(family))
		if len(times) == 0 {
			continue
		}
		figure.Panels = append(figure.Panels, panel)
		first, last, cg := g.Method(improvements(family)[0]).Time(), times[len(times)-1], g.Method("cg").Time()
		if last < first && !math.IsInf(first+cg, 1) && cg > 0 {
			gains = append(gains, phrases.Say("engineering.from to",
				"from", first/cg, "to", last/cg, "graph", g.Name(), "grid", family == gridFamily))
		}
	}
	figure.Caption = phrases.Say("engineering.ladder", "gains", gains)
	return figure.Blocks()
}

// ladderPanel draws a bar for each step whose runs all finished on g, and one for
// CG. It also returns the times of those steps.
func ladderPanel(g query.Records, steps []string) (panel render.Panel, times []float64) {
	panel = render.Panel{Title: g.Heading(), Sideways: true, Y: render.Axis{Label: "time (s)", Log: true}}
	addBar := func(name string, time stats.Stat, style render.Style) {
		bar := stats.Point{X: float64(len(panel.X.Names)), Y: time}
		panel.X.Names = append(panel.X.Names, name)
		panel.Y.Reach = append(panel.Y.Reach, time.Mean/2) // so that the shortest bar shows
		panel.Series = append(panel.Series,
			render.Series{Label: name, Kind: render.Bars, Style: style, Points: []stats.Point{bar}})
	}
	for i, name := range stepNames() {
		if time := g.Method(steps[i]).Finished().Stat(query.TotalSeconds); time.N > 0 {
			addBar(name, time, render.Style{Color: 0x6699CC})
			times = append(times, time.Mean)
		}
	}
	if time := g.Method("cg").Finished().Stat(query.TotalSeconds); time.N > 0 {
		addBar("vectorised CG", time, render.Style{Open: true})
	}
	return panel, times
}

// stepsFigure draws the time of each step over CG's against the size.
func stepsFigure(rs query.Records) []render.Block {
	figure := &render.Figure{Name: "engineering-times", Columns: 2, Height: 5.4, SharedY: true}
	var growths []string
	for _, family := range mainFamilies {
		own, steps := rs.Family(family), improvements(family)
		panel := render.Panel{
			Title: words.Capital(familyNames[family]),
			X:     verticesAxis, Y: render.Axis{Label: "time over that of vectorised CG", Log: true},
			Level: &render.Level{Y: 1},
		}
		var drawn []string
		for i, name := range stepNames() {
			// A step looks the same in both panels, whatever its tree.
			curve := legend.Series(improvements(gridFamily)[i], render.Joined)
			curve.Label = name
			curve.Points = ratiosBySize(own.Systems(), func(g query.Records) query.Sample {
				return g.Over(steps[i], "cg", query.TotalSeconds)
			})
			if len(curve.Points) > 0 {
				panel.Series = append(panel.Series, curve)
				drawn = append(drawn, steps[i])
			}
		}
		if len(drawn) == 0 {
			continue
		}
		figure.Panels = append(figure.Panels, panel)
		gains := ratiosBySize(own.Systems(), func(g query.Records) query.Sample {
			return g.Over(steps[0], drawn[len(drawn)-1], query.TotalSeconds)
		})
		if last := len(gains) - 1; last > 0 && gains[last].Y.Mean > max(1, gains[0].Y.Mean) {
			growths = append(growths, phrases.Say("engineering.growth",
				"from", gains[0].Y.Mean, "to", gains[last].Y.Mean, "family", familyNames[family]))
		}
	}
	figure.Caption = phrases.Say("engineering.times", "growths", growths)
	return figure.Blocks()
}
