package study

import (
	"slices"

	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/render"
	"github.com/lapbench/lapbench/pipeline/internal/render/legend"
	"github.com/lapbench/lapbench/pipeline/internal/render/present"
	"github.com/lapbench/lapbench/pipeline/internal/render/words"
	"github.com/lapbench/lapbench/pipeline/internal/stats/digits"
	"github.com/lapbench/lapbench/pipeline/internal/stats/query"
)

// This file holds the figures and tables of the experiment crossover.

// kindStyles has the look of each of graphKinds.
var kindStyles = map[string]render.Style{
	"grid":     {Color: 0x0072B2, Marker: render.Square},
	"weighted": {Color: 0x332288, Marker: render.Square, Open: true},
	"cube":     {Color: 0x8C510A, Marker: render.Diamond, Open: true},
	"ba":       {Color: 0xD55E00, Marker: render.Up},
	"roads":    {Color: 0x009E73, Marker: render.Circle},
}

func presentCrossover(rs, _ query.Records) []render.Block {
	races := racesOf(rs)
	if len(races) == 0 {
		return []render.Block{phrases.Paragraph("crossover.nothing")}
	}
	text := phrases.Paragraph("crossover.text")
	text.Items = crossoverFailures(rs)
	return slices.Concat([]render.Block{text}, leadFigure(races), autoFigure(races), raceTables(races))
}

// crossoverFailures names who did not finish, system by system.
func crossoverFailures(rs query.Records) (texts []string) {
	for _, g := range rs.Systems() {
		if failures := g.Failures(g.Texts(func(r *record.Record) string { return r.Run.Method })); failures != nil {
			texts = append(texts, g.Heading()+". "+phrases.Say("crossover.failed", "failures", failures))
		}
	}
	return texts
}

// leadFigure is the first figure of the paper.
func leadFigure(races []race) []render.Block {
	s := standingsOf(races)
	failed := func(r race) bool { return slices.Concat(r.systems...).Method(r.mixed).Unfinished() }
	figure := raceFigure(races, "CG", overCG)
	figure.Name = "crossover-lead"
	figure.Caption = phrases.Say("crossover.lead",
		"won", nameRaces(s.won), "lost", nameRaces(s.lost), "failed", slices.ContainsFunc(races, failed))
	return figure.Blocks()
}

func autoFigure(races []race) []render.Block {
	s := standingsOf(races)
	figure := raceFigure(races, "auto", overAuto)
	figure.Name = "crossover"
	figure.Caption = phrases.Say("crossover.auto", "behind", s.autoIsAhead(), "ratios", s.overAuto)
	return figure.Blocks()
}

// raceFigure draws the time of mixed KOSZ over a rival's: a panel for each
// tolerance, and in it a curve for each kind of graph.
func raceFigure(races []race, rival string, ratiosOf func(query.Records, string) query.Sample) *render.Figure {
	figure := &render.Figure{Columns: len(crossoverDigits), Height: 5.6, SharedY: true}
	sizes := verticesAxis
	for _, r := range races {
		sizes.Reach = append(sizes.Reach, float64(r.last().Vertices()))
	}
	// The axis leaves room for the words under the line.
	ratios := render.Axis{Label: "time of mixed KOSZ / time of " + rival, Log: true, Reach: []float64{0.5}}
	for _, wanted := range crossoverDigits {
		panel := render.Panel{
			Title: "To a residual of " + digits.PowerOfTen(-wanted),
			X:     sizes, Y: ratios,
			Level: &render.Level{Y: 1, Below: "KOSZ is faster", Shade: true},
		}
		for _, r := range races {
			if curve := r.curve(ratiosOf); r.digits == wanted && len(curve.Points) > 0 {
				panel.Series = append(panel.Series, curve)
			}
		}
		figure.Panels = append(figure.Panels, panel)
	}
	return figure
}

// curve returns the ratios of mixed KOSZ against the size.
func (r race) curve(ratiosOf func(query.Records, string) query.Sample) render.Series {
	points := ratiosBySize(r.systems, func(g query.Records) query.Sample { return ratiosOf(g, r.mixed) })
	return render.Series{Label: r.title, Style: kindStyles[r.name], Kind: render.Joined, Points: points}
}

// raceTables returns three tables with a row for each race.
func raceTables(races []race) []render.Block {
	newTable := func(name string, titles ...string) *render.Table {
		return &render.Table{
			Name: "crossover-" + name, Caption: phrases.Say("crossover." + name),
			Columns: render.Columns(append([]string{"Graphs", "Residual"}, titles...)...),
		}
	}
	sizes := newTable("sizes", "Ahead from n", "Without the read-out", "Largest n", "Ratio")
	times := newTable("times", "Runs")
	for _, method := range graphKinds[0].methods() {
		times.Columns = append(times.Columns, render.Column{Title: legend.Label(method)})
	}
	errors := newTable("errors", "CG", "KOSZ", "No read-out", "Ahead from n, scaled", "Ratio, scaled")
	for _, r := range races {
		g := r.last()
		title, tolerance := render.Text(words.Capital(r.title)), render.Text(r.tolerance())
		sizes.Add(title, tolerance,
			render.Text(r.leadOf(r.mixed, overCG).String()), render.Text(r.leadOf(r.unsmoothed(), overCG).String()),
			render.Text(digits.Count(g.Vertices())), render.Value(overCG(g, r.mixed).Stat()))

		row := []render.Cell{title, tolerance, present.Runs(g.Method(r.mixed))}
		for _, method := range r.methods() {
			row = append(row, present.Brief(g.Method(method).Finished(), query.TotalSeconds))
		}
		times.Add(row...)

		errors.Add(title, tolerance, present.Brief(g.Method(g.Fastest(plainCGs)), query.EnergyError),
			present.Brief(g.Method(r.mixed), query.EnergyError), present.Brief(g.Method(r.unsmoothed()), query.EnergyError),
			render.Text(r.leadOf(r.mixed, atEqualError).String()), render.Value(atEqualError(g, r.mixed).Stat()))
	}
	return []render.Block{sizes, times, errors}
}
