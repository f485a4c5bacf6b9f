package study

import (
	"slices"

	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/render"
	"github.com/lapbench/lapbench/pipeline/internal/run"
	"github.com/lapbench/lapbench/pipeline/internal/run/planner"
	"github.com/lapbench/lapbench/pipeline/internal/stats/claim"
	"github.com/lapbench/lapbench/pipeline/internal/stats/query"
	"github.com/lapbench/lapbench/pipeline/internal/worker/spectrum"
)

var smoothingExperiment = experiment{
	name: "smoothing", title: "KOSZ as a smoother",
	plan: planSmoothing, present: presentSmoothing,
	claims: []claim.Claim{
		{Number: 16, Rule: dampsHighFrequencies},
		{Number: 17, Rule: smoothingCosts, Timed: true},
		{Number: 18, Rule: richardsonDiverges},
	},
}

const (
	smoothingSide    = 32
	smoothingRepairs = 10_000 // the study's largest number
	// costSeeds was fixed beforehand for the costs of claim 17, each of which is
	// timed over a millisecond.
	costSeeds = 40
)

// repairCounts are the study's, and one more for a step that is almost exact.
var repairCounts = []int64{1, 10, 100, 1000, smoothingRepairs, 100_000}

// smooth returns a run of Richardson steps with count repairs each.
func smooth(selection string, count int64) run.Run {
	return run.Run{Kind: run.Smooth, Method: kosz(special, selection), MaxIterations: count}
}

func planSmoothing(p *planner.Planner) {
	reps := p.Reps(5, 10)
	for _, count := range repairCounts {
		jobs := p.Add(gridFamily, grid(smoothingSide), reps, smooth(byStretch, count))
		jobs[0].Run.Trace = count <= smoothingRepairs // the heat maps show one seed
	}
	// The study does not say which selection it smoothed with.
	p.Add(gridFamily, grid(smoothingSide), reps, smooth(uniformly, smoothingRepairs))
	for _, side := range []int{smoothingSide, paperSide} {
		run := run.Run{Kind: run.Repairs, Method: kosz(special, byStretch), MaxIterations: smoothingRepairs}
		p.Add(gridFamily, grid(side), p.Reps(5, costSeeds), run)
	}
}

// richardson returns the whole runs of Richardson steps with count repairs each.
// Claims are judged on stretch selection.
func richardson(rs query.Records, selection string, count int64) query.Records {
	return rs.Kind(run.Smooth).Method(kosz(special, selection)).Where(func(r *record.Record) bool {
		s := r.Smoothing
		return r.Run.MaxIterations == count && s != nil && len(s.Norms) >= 2 && s.Norms[0] > 0 &&
			len(s.BandsBefore) == spectrum.Bands && len(s.BandsAfter) == spectrum.Bands
	})
}

// errorAfter is the error's norm after some steps, over the starting one.
func errorAfter(steps int) query.Metric {
	return func(r *record.Record) (float64, bool) {
		norms := r.Smoothing.Norms
		if steps >= len(norms) {
			return 0, false
		}
		return norms[steps] / norms[0], true
	}
}

// errorAtEnd is errorAfter the last step.
func errorAtEnd(r *record.Record) (float64, bool) { return errorAfter(len(r.Smoothing.Norms) - 1)(r) }

// energyLeft is the energy in some bands after the first step, over that before.
func energyLeft(bands ...int) query.Metric {
	return func(r *record.Record) (float64, bool) {
		var before, after float64
		for _, band := range bands {
			before += r.Smoothing.BandsBefore[band]
			after += r.Smoothing.BandsAfter[band]
		}
		return after / before, before > 0
	}
}

func dampsHighFrequencies(rs query.Records, f *claim.Finding) {
	runs := richardson(rs, byStretch, smoothingRepairs)
	high := f.Positive(runs.Sample(energyLeft(2, 3)))
	low := f.Positive(runs.Sample(energyLeft(0)))
	f.Statement("high")
	f.Check(high.AtMost(0.5), "high", "high", high)
	f.Statement("low")
	f.Check(low.About(1, 2), "low", "low", low)
	f.Ours("high", high, "low", low)
}

func smoothingCosts(rs query.Records, f *claim.Finding) {
	one := f.Positive(richardson(rs, byStretch, 1).Sample(errorAfter(1)))
	many := f.Positive(richardson(rs, byStretch, smoothingRepairs).Sample(errorAfter(1)))
	f.Statement("errors")
	f.Check(one.AtLeast(10), "one", "error", one)
	f.About(many, 1, 2, "many")

	timed := rs.Kind(run.Repairs)
	onSmall := timed.System(grid(smoothingSide).Name).Finished()
	onLarge := timed.System(grid(paperSide).Name).Finished()
	needUnit(timed, f)
	small, large := f.Positive(onSmall.Sample(query.SpMVs)), f.Positive(onLarge.Sample(query.SpMVs))
	f.Statement("costs")
	f.About(small, 150, 2, "small")
	f.About(large, 20, 2, "large")

	f.Ours("one", one, "many", many, "small", small, "large", large)
	f.Context("growth",
		"repair", query.Ratios(onLarge, onSmall, query.IterationNanoseconds).Stat(),
		"product", query.Ratios(onLarge, onSmall, query.SpMVSeconds).Stat(),
		"small", onSmall.Stat(query.RowProducts), "large", onLarge.Stat(query.RowProducts))
}

func richardsonDiverges(rs query.Records, f *claim.Finding) {
	var results []claim.Result
	var growing, shrinking []float64
	for _, count := range repairCounts {
		runs := richardson(rs, byStretch, count)
		first, last := f.Positive(runs.Sample(errorAfter(1))), f.Positive(runs.Sample(errorAtEnd))
		if last.Value > 1 {
			growing = append(growing, first.Value)
		} else {
			shrinking = append(shrinking, first.Value)
		}
		almostExact := first.AtMost(0.1)
		if almostExact == claim.Holds {
			continue
		}
		result := claim.Any(almostExact, last.Above(1))
		f.Check(result, "steps", "repairs", int(count), "first", first, "last", last)
		results = append(results, result)
	}
	if len(results) == 0 && len(richardson(rs, byStretch, 1)) > 0 {
		f.Untestable("all exact")
	}

	uniform := richardson(rs, uniformly, smoothingRepairs)
	above := slices.DeleteFunc(uniform.Sample(errorAtEnd), func(last float64) bool { return last <= 1 })
	f.Ours("diverge", claim.Count(results, claim.Holds), "counts", len(results),
		"uniformRuns", len(uniform), "uniformAbove", len(above))
	f.Context("threshold", "growing", growing, "shrinking", shrinking,
		"runs", len(uniform), "first", uniform.Stat(errorAfter(1)), "above", len(above))
}

func presentSmoothing(rs, _ query.Records) []render.Block {
	errors, spectra := smoothingMaps(rs)
	return slices.Concat([]render.Block{phrases.Paragraph("smoothing.text")},
		errors.Blocks(), spectra.Blocks(), bandsFigure(rs).Blocks(), richardsonFigure(rs).Blocks())
}
