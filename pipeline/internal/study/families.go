package study

import (
	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/render"
	"github.com/lapbench/lapbench/pipeline/internal/run/planner"
	"github.com/lapbench/lapbench/pipeline/internal/stats/claim"
	"github.com/lapbench/lapbench/pipeline/internal/stats/query"
)

var familiesExperiment = experiment{
	name: "families", title: "Three-dimensional grids and real graphs",
	plan: planFamilies, present: presentFamilies,
	claims: []claim.Claim{{Number: 21, Rule: behavesAlike, Timed: true}},
}

// The run families.
const (
	cubeFamily = "grid-3d"
	realFamily = "real"
)

func planFamilies(p *planner.Planner) {
	add := func(family string, s planner.Subject, quickReps int) {
		reps := p.ThinnedReps(quickReps, s)
		for _, tree := range generalTrees {
			p.Add(family, s, reps, tracedSolve(kosz(tree, byStretch), s, planner.Either(p, 250, 1000)))
		}
		p.Add(family, s, reps, solve(plainCG))
	}
	for _, side := range planner.Either(p, []int{12}, []int{20, 40}) {
		cube := planner.Generated("grid:%dx%[1]dx%[1]d", side)
		add(cubeFamily, cube, 3)
		add(cubeFamily, cube.Weighted(), 3)
	}
	for _, s := range p.RealGraphs() {
		add(realFamily, s, 2)
	}
}

// fromFiles returns the records of the real graphs.
func fromFiles(rs query.Records) query.Records {
	return rs.Where(func(r *record.Record) bool { return r.Run.Digest != "" })
}

func otherGraphs(rs query.Records) []query.Records {
	return append(rs.Family(cubeFamily).Systems(), fromFiles(rs).Systems()...)
}

func behavesAlike(rs query.Records, f *claim.Finding) {
	var results []claim.Result
	var gaps []float64
	var ahead []string // the graphs on which KOSZ beats CG
	for _, g := range otherGraphs(rs) {
		best := least(settings(g), query.AverageStretch)
		explained := best.Stat(decayFit)
		if explained.N == 0 && len(best.Finished()) > 0 {
			continue // all but a tree: solved before there is a course to judge
		}
		pairs, others := rankByStretch(g, f, generalTrees, func(string, string) bool { return false })
		// A capped KOSZ would have needed even longer than it took.
		ours, cg := best.Status(record.Done, record.Capped), g.Method(plainCG).Finished()
		gap := f.Positive(query.Ratios(ours, cg, query.SolveSeconds))
		result := claim.All(best.fallsExponentially(f), gap.Above(1), claim.All(pairs...))
		f.Check(result, "graph",
			"graph", g.Name(), "explained", explained.Mean, "gap", gap, "setting", best, "others", others)
		results = append(results, result)
		gaps = append(gaps, gap.Value)
		if gap.Below(1) == claim.Holds && !best.Unfinished() {
			ahead = append(ahead, phrases.Say("families.file", "name", g.Name(), "vertices", g.Vertices()))
		}
	}
	if len(rs.Family(cubeFamily)) == 0 {
		f.Untestable("no cube")
	} else if len(fromFiles(rs)) == 0 {
		f.Untestable("no file")
	}
	f.Ours("alike", claim.Count(results, claim.Holds), "graphs", len(results),
		"undecided", claim.Count(results, claim.Undecided), "gaps", gaps, "ahead", ahead)
}

func presentFamilies(rs, _ query.Records) []render.Block {
	var files []string
	for _, g := range fromFiles(rs).Systems() {
		files = append(files, phrases.Say("families.file", "name", g.Name(), "vertices", g.Vertices()))
	}
	text := phrases.Paragraph("families.text", "files", files)
	return []render.Block{text, settingsTable("families", otherGraphs(rs))}
}
