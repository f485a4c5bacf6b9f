package study

import (
	"math"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/render/words"
	"github.com/lapbench/lapbench/pipeline/internal/run"
	"github.com/lapbench/lapbench/pipeline/internal/stats/claim"
	"github.com/lapbench/lapbench/pipeline/internal/stats/query"
)

// This file checks what the paper says of the study's claims.

// conclusionChecks are those of paper/sections/conclusions.tex.
var conclusionChecks = []check{
	{"tally", "the tally of verdicts covers every claim", func(s *sentence) {
		counts := map[claim.Outcome]int{}
		var revised []string
		for _, f := range s.findings {
			counts[f.Outcome()]++
			if f.Revised != "" {
				revised = append(revised, strconv.Itoa(f.Number))
			}
		}
		for _, outcome := range claim.Outcomes {
			s.numbers[outcome.String()] = strconv.Itoa(counts[outcome])
		}
		s.numbers["revised"] = words.List(revised)
		if counts[claim.NotTestable] > 0 {
			s.assert(claim.Undecided)
		}
	}},
	{"gap", "the study’s KOSZ is far slower than CG", func(s *sentence) {
		s.assert(holds(s.claim(13)))
		s.quote("times", measured, s.claim(13).Kept("gaps")...)
	}},
	{"operations", "the gap is wider in time than in operations", func(s *sentence) {
		s.assert(holds(s.claim(14)))
		s.numbers["source"] = "read from hardware counters"
		if s.claim(14).Kept("emulated") != nil {
			s.numbers["source"] = "emulated"
		}
		for _, family := range mainFamilies {
			for i, cost := range []string{"flops", "accesses", "time"} {
				s.quote(family+" "+cost, measured, nth(s.claim(14).Kept(family), i)...)
			}
		}
	}},
	{"special-saves", "the special tree saves far fewer FLOPs than in the study", func(s *sentence) {
		f := s.claim(15)
		s.quote("flops", below(paperFlopsSaved/2), f.Kept("flops")...)
		s.quote("accesses", measured, f.Kept("accesses")...)
		s.quote("cg", below(2), f.Kept("CG")...)
	}},
	{"ba-cost", "on BA our repairs match the study’s, and CG’s steps do not", func(s *sentence) {
		f := s.claim(10)
		s.assert(f.Result("repairs"))
		s.quote("millions", measured, f.Kept("millions")...)
		s.quote("time", measured, f.Kept("time")...)
		s.quote("steps", below(paperSteps/2), f.Kept("steps")...)
	}},
	{"strict-cg", "a stricter tolerance gives the study’s count for CG", func(s *sentence) {
		f := s.switchedOn(10, strictCG)
		s.assert(f.Result("CG"))
		for _, others := range [][]behaviour{{withWeights}, {oneSink}, {oneSink, withWeights}} {
			tried := s.switchedOn(10, others...)
			s.assert(claim.Not(tried.Result("CG")))
		}
		s.quote("steps", measured, f.Kept("steps")...)
	}},
	{"growth", "KOSZ is nearly linear in repairs but not in time", func(s *sentence) {
		f := s.claim(12)
		// The sentence is of the estimates, and says how far their intervals reach.
		reach := math.Inf(-1)
		for _, e := range f.Kept("repairs") {
			s.assert(claim.Exactly(e.Value <= linearBound))
			reach = max(reach, e.High)
		}
		s.quoteFinely("repairs", measured, f.Kept("repairs")...)
		s.quoteFinely("reach", measured, claim.Exact(reach))
		onGrids := nth(f.Kept("time"), 0, 1)
		floor := math.Inf(1)
		for _, e := range onGrids {
			s.assert(claim.Exactly(e.Value > linearBound))
			floor = min(floor, e.Low)
		}
		s.assert(claim.Not(f.Result(familyNames[gridFamily])))
		s.quoteFinely("grid time", measured, onGrids...)
		s.quoteFinely("floor", measured, claim.Exact(floor))
		s.quoteFinely("ba time", measured, nth(f.Kept("time"), 2)...)
	}},
	{"cg-growth", "CG grows much as in the study, and faster than KOSZ on large grids", func(s *sentence) {
		f := s.claim(11)
		s.assert(f.Result("operations"), claim.Exactly(f.Result("time") != claim.Fails))
		s.quoteFinely("flops", measured, f.Kept("flops")...)
		s.quoteFinely("time", measured, f.Kept("time")...)
		runs := s.records.Experiment(asymptoticsName).Family(gridFamily).Method(plainCG)
		large, _ := logSlope(fromSize(runs, linearFrom[gridFamily]), query.SolveSeconds)
		for _, kosz := range nth(s.claim(12).Kept("time"), 0, 1) {
			s.quoteFinely("large", above(kosz.High), large)
		}
	}},
	{"cache", "a repair slows down in step with its cache misses", func(s *sentence) {
		var slowdowns, correlations []claim.Estimate
		for _, series := range costsOfRepairs(s.records.Experiment(emulationName), s.records.Experiment(asymptoticsName)) {
			s.assert(series.followsMisses())
			slowdowns = append(slowdowns, claim.Exact(series.slowdown()))
			correlations = append(correlations, claim.Exact(series.correlation()))
		}
		s.quote("slowdown", measured, slowdowns...)
		s.quote("correlation", measured, correlations...)
	}},
}

// keptByWeighting returns what overBest has kept.
func keptByWeighting(f *claim.Finding) []claim.Estimate {
	return slices.Concat(f.Kept("unweighted"), f.Kept("weighted"))
}

// treeChecks are those of paper/sections/trees.tex.
var treeChecks = []check{
	{"stretch-decides", "a tree of lower stretch converges sooner", func(s *sentence) {
		s.assert(s.claim(6).Result("exponential"), holds(s.claim(7)))
		s.quote("pairs", measured, s.claim(7).Kept("pairs")...)
	}},
	{"special", "the special tree helps on unweighted grids alone", func(s *sentence) {
		s.assert(holds(s.claim(4)), holds(s.claim(5)))
		s.quote("unweighted", measured, s.claim(4).Kept("unweighted")...)
		s.quote("weighted", measured, s.claim(4).Kept("weighted")...)
		s.quote("slope", measured, s.claim(5).Kept("slope")...)
	}},
	{"elkin", "Elkin’s tree is in effect Dijkstra’s", func(s *sentence) {
		rs := s.records.Experiment(stretchExperiment.name)
		var ratios []claim.Estimate
		for _, g := range mainGraphs(rs, mainFamilies...) {
			ratios = append(ratios, claim.Positive(g.stretchRatios(elkin, dijkstra)))
		}
		s.quoteFinely("ratios", func(e claim.Estimate) claim.Result { return e.About(1, 1.25) }, ratios...)
		s.assert(claim.Not(holds(s.claim(1))), claim.Not(holds(s.claim(2))))
	}},
	{"idle-cones", "no cone of Elkin’s tree grows", func(s *sentence) {
		cones := countCones(s.records.Experiment(stretchExperiment.name).Family(mainFamilies...).Method(elkin))
		s.count("cones", cones.Cut)
		s.assert(claim.Exactly(cones.Grown == 0))
	}},
	{"endless-cones", "endless cones ruin Elkin’s tree", func(s *sentence) {
		s.quote("stretch", above(paperElkinFactor), keptByWeighting(s.switchedOn(2, endlessCones))...)
		f := s.switchedOn(6, endlessCones)
		s.assert(claim.Not(s.claim(6).Result("Elkin")), f.Result("Elkin"))
		s.quote("rate", measured, f.Kept("Elkin")...)
	}},
	{"kruskal", "Kruskal’s tree is not the best on BA graphs", func(s *sentence) {
		s.quote("ratios", above(1), keptByWeighting(s.claim(3))...)
	}},
	{"ties", "the order of ties decides only without weights", func(s *sentence) {
		f := s.switchedOn(3, tiesInOrder)
		s.quote("unweighted", below(1), f.Kept("unweighted")...)
		s.quote("weighted", above(1), f.Kept("weighted")...)
		s.assert(holds(s.switchedOn(1, endlessCones, tiesInOrder)))
	}},
	{"later-trees", "later trees have at best about half the stretch", func(s *sentence) {
		var ratios []claim.Estimate
		for _, g := range mainGraphs(s.records.Experiment(stretchExperiment.name), mainFamilies...) {
			lowest := func(trees []string) float64 {
				least := math.Inf(1)
				for _, tree := range trees {
					least = min(least, claim.Mean(g.stretch(tree)).Value)
				}
				return least
			}
			ratios = append(ratios, claim.Exact(lowest(citedTrees)/lowest(generalTrees)))
		}
		s.quote("ratios", func(e claim.Estimate) claim.Result { return e.Between(0.4, 1) }, ratios...)
	}},
}

// otherChecks are those of paper/sections/others.tex.
var otherChecks = []check{
	{"selection", "drawing by stretch wins on grids, and uniform draws do not on BA", func(s *sentence) {
		f := s.claim(9)
		s.assert(f.Result(familyNames[gridFamily]), claim.Not(f.Result(familyNames[baFamily])))
		for _, key := range []string{"grid wins", "grid pairs", "ba wins", "ba wins in time", "ba pairs"} {
			s.quote(key, measured, f.Kept(key)...)
		}
	}},
	{"product", "the authors’ weights help uniform selection, but not enough", func(s *sentence) {
		f := s.switchedOn(9, productWeights)
		s.assert(claim.Not(f.Result(familyNames[baFamily])), claim.Not(s.claim(9).Result(familyNames[baFamily])))
		for _, described := range s.claim(9).Kept("ba wins") {
			s.quote("wins", above(described.Value), f.Kept("ba wins")...)
		}
	}},
	{"gains", "a repair’s gain correlates weakly with its stretch", func(s *sentence) {
		s.quote("rho", func(e claim.Estimate) claim.Result { return e.Between(-0.3, 0.3) }, s.claim(8).Kept("rho")...)
		s.assert(holds(s.switchedOn(8, gainAfterRepair)))
	}},
	{"smoothing", "KOSZ damps high frequencies and amplifies low ones", func(s *sentence) {
		s.quote("high", below(0.5), s.claim(16).Kept("high")...)
		s.quote("low", above(1), s.claim(16).Kept("low")...)
		s.assert(s.claim(17).Result("errors"))
	}},
	{"one-seed", "long smoothing steps diverge only with a reused seed or uniform draws", func(s *sentence) {
		described, reused := oneSeed.bothWays(&smoothingExperiment, run.Smooth, s.records)
		errorOf := func(rs query.Records, selection string) claim.Estimate {
			return claim.Positive(richardson(rs, selection, smoothingRepairs).Sample(errorAtEnd))
		}
		s.quote("fresh", below(1), errorOf(described, byStretch))
		s.quote("reused", above(1), errorOf(reused, byStretch))
		s.quote("uniform", above(1), errorOf(described, uniformly))
	}},
	{"multigrid-smoother", "KOSZ is a poor smoother for multigrid", func(s *sentence) {
		var ratios []claim.Estimate
		for _, g := range s.records.Experiment(engineeringExperiment.name).Family(smootherFamily).Systems() {
			ratios = append(ratios, claim.Positive(g.Over(koszSmoother, gaussSeidelSmoother, query.TotalSeconds)))
		}
		s.quote("ratios", above(10), ratios...)
	}},
	{"components", "the FullSolver is no better, and the common ancestor helps on grids", func(s *sentence) {
		s.assert(holds(s.claim(19)))
		s.quoteFinely("full", measured, s.claim(19).Kept("ratios")...)
		s.quote("ancestor", below(0.9), nth(s.claim(20).Kept("ratios"), 0)...)
	}},
	{"families", "most other graphs behave alike", func(s *sentence) {
		f := s.claim(21)
		for _, graphs := range f.Kept("graphs") {
			s.quote("graphs", measured, graphs)
			s.quote("alike", above(graphs.Value/2), f.Kept("alike")...)
		}
		s.quote("gaps", measured, f.Kept("gaps")...)
	}},
	{"real-roads", "on real roads even the study’s KOSZ beats unscaled CG", func(s *sentence) {
		for key, file := range map[string]string{"rome": rome, "vermont": vermont} {
			g := onFile(s.records.Experiment(familiesExperiment.name), file)
			s.quote(key, below(1), claim.Positive(kruskalOverCG(g)))
		}
	}},
}

// The road networks that the paper names, by the start of their files' names.
const (
	rome    = "rome99"
	vermont = "VT."
)

func onFile(rs query.Records, prefix string) query.Records {
	return fromFiles(rs).Where(func(r *record.Record) bool { return strings.HasPrefix(path.Base(r.Run.System), prefix) })
}
