package study

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/render"
	"github.com/lapbench/lapbench/pipeline/internal/render/words"
	"github.com/lapbench/lapbench/pipeline/internal/stats"
	"github.com/lapbench/lapbench/pipeline/internal/stats/claim"
	"github.com/lapbench/lapbench/pipeline/internal/stats/query"
	"github.com/lapbench/lapbench/pipeline/internal/worker/spectrum"
)

// countStyles draw the repairCounts. They are one method's, so they share no
// style with others.
var countStyles = []render.Style{
	{Color: 0xD98BBB, Marker: render.Circle}, {Color: 0xCC79A7, Marker: render.Square, Open: true},
	{Color: 0xBB6396, Marker: render.Up}, {Color: 0xA94E84, Marker: render.Down, Open: true},
	{Color: 0x7A2559, Marker: render.Diamond}, {Color: 0x3D0A2A, Marker: render.Star},
}

func repairsLabel(count int64) string { return words.Plural(int(count), "repair") }

// mappedRuns returns, for each number of repairs, the first run that kept its fields.
func mappedRuns(rs query.Records) query.Records {
	const cells = smoothingSide * smoothingSide
	var mapped query.Records
	for _, count := range repairCounts {
		traced := richardson(rs, byStretch, count).Where(func(r *record.Record) bool {
			return len(r.Smoothing.Before) == cells && len(r.Smoothing.After) == cells
		})
		if len(traced) > 0 {
			mapped = append(mapped, traced[0])
		}
	}
	return mapped
}

// smoothingMaps draws the error and its spectrum, at the start and after one step.
func smoothingMaps(rs query.Records) (errors, spectra *render.Figure) {
	errors = &render.Figure{Name: "smoothing-maps", Columns: 3, Height: 4.3}
	spectra = &render.Figure{Name: "smoothing-spectra", Columns: 3, Height: 4.3}
	runs := mappedRuns(rs)
	if len(runs) == 0 {
		return errors, spectra
	}

	var top float64 // of all spectra
	add := func(title string, field []float64) {
		magnitudes := spectrum.Centred(field, smoothingSide)
		top = max(top, slices.Max(magnitudes))
		errors.Panels = append(errors.Panels,
			render.Panel{Title: title, Heat: &render.Heat{Side: smoothingSide, Values: field}})
		spectra.Panels = append(spectra.Panels,
			render.Panel{Title: title, Heat: &render.Heat{Side: smoothingSide, Values: magnitudes, Log: true}})
	}
	first := runs[0]
	add("Start", first.Smoothing.Before)
	var after []float64
	for _, r := range runs {
		add(repairsLabel(r.Run.MaxIterations), r.Smoothing.After)
		after = append(after, lowestPercent(r.Smoothing.BandsAfter))
	}
	for _, panel := range spectra.Panels {
		panel.Heat.Top = top
	}

	factor, _ := errorAfter(1)(first)
	errors.Caption = phrases.Say("smoothing.maps",
		"grows", factor > 1, "repairs", int(first.Run.MaxIterations), "factor", factor)
	before := lowestPercent(first.Smoothing.BandsBefore)
	shifts := before < 50 && slices.Min(after) > 50
	spectra.Caption = phrases.Say("smoothing.spectra", "shifts", shifts, "before", before, "after", after)
	return errors, spectra
}

// lowestPercent returns the share of the energy that is in the lowest band.
func lowestPercent(bands []float64) float64 { return 100 * bands[0] / floats.Sum(bands) }

func bandsFigure(rs query.Records) *render.Figure {
	panel := render.Panel{
		X: render.Axis{
			Label: "frequency band (share of the highest frequency)",
			Names: []string{"0 to 1/4", "1/4 to 1/2", "1/2 to 3/4", "3/4 to 1"},
		},
		Y:     render.Axis{Label: "energy over starting energy", Log: true},
		Level: &render.Level{Y: 1, Shade: true},
	}
	smooths := claim.Holds
	var ratios []float64 // of the lowest band's factor to the highest's
	for i, count := range repairCounts {
		runs := richardson(rs, byStretch, count)
		if len(runs) == 0 {
			continue
		}
		series := render.Series{Label: repairsLabel(count), Style: countStyles[i]}
		for band := range spectrum.Bands {
			series.Points = append(series.Points, stats.Point{X: float64(band), Y: runs.Stat(energyLeft(band))})
		}
		panel.Series = append(panel.Series, series)
		ratio := estimate(runs.Sample(energyLeft(0).Per(energyLeft(spectrum.Bands - 1))))
		smooths = claim.All(smooths, ratio.Above(1))
		ratios = append(ratios, ratio.Value)
	}
	return &render.Figure{
		Name: "smoothing-bands", Columns: 1, Height: 5.6, Panels: []render.Panel{panel},
		Caption: phrases.Say("smoothing.bands", "smooths", smooths == claim.Holds, "ratios", ratios),
	}
}

func stepsPanel(title string) render.Panel {
	return render.Panel{
		Title: title,
		X:     render.Axis{Label: "Richardson steps"},
		Y:     render.Axis{Label: "error over its start", Log: true},
		Level: &render.Level{Y: 1, Shade: true},
	}
}

// errorSeries draws the error of some runs, step by step.
func errorSeries(runs query.Records, label string, style render.Style) render.Series {
	series := render.Series{Label: label, Style: style}
	for step := 0; runs.Stat(errorAfter(step)).N > 0; step++ {
		series.Points = append(series.Points, stats.Point{X: float64(step), Y: runs.Stat(errorAfter(step))})
	}
	return series
}

func richardsonFigure(rs query.Records) *render.Figure {
	panel := stepsPanel("")
	panel.LabelEnds = true
	var growing, shrinking []int // numbers of repairs, in rising order
	for i, count := range repairCounts {
		runs := richardson(rs, byStretch, count)
		if len(runs) == 0 {
			continue
		}
		panel.Series = append(panel.Series, errorSeries(runs, repairsLabel(count), countStyles[i]))
		switch estimate(runs.Sample(errorAtEnd)).Above(1) {
		case claim.Holds:
			growing = append(growing, int(count))
		case claim.Fails:
			shrinking = append(shrinking, int(count))
		case claim.Undecided: // leaves the caption without a threshold
		}
	}
	var most, fewest int
	if len(growing) > 0 && len(shrinking) > 0 && len(growing)+len(shrinking) == len(panel.Series) {
		most, fewest = slices.Max(growing), slices.Min(shrinking)
	}
	return &render.Figure{
		Name: "smoothing-curves", Columns: 1, Height: 5.2, Panels: []render.Panel{panel},
		Caption: phrases.Say("smoothing.curves", "threshold", most < fewest, "most", most, "fewest", fewest),
	}
}
