package study

import (
	"math"
	"slices"
	"strings"

	"github.com/lapbench/lapbench/internal/spec"
	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/run/catalog"
	"github.com/lapbench/lapbench/pipeline/internal/stats/claim"
	"github.com/lapbench/lapbench/pipeline/internal/stats/query"
	"github.com/lapbench/lapbench/pipeline/internal/suite/contenders"
)

// This file checks what the paper says beyond the study.

// ladder is the steps of improvements on the largest graph of a family.
type ladder struct {
	query.Records
	steps []string
}

// The places of the steps in a ladder.
const (
	waveletStep = 2
	accelStep   = 3
	shuffleStep = 4
	mixedStep   = 5
)

func (s *sentence) ladder(family string) ladder {
	return ladder{s.records.Experiment(engineeringExperiment.name).Family(family).Largest(), improvements(family)}
}

// time is the mean of a method's runs, of which the slowest have only one.
func (l ladder) time(method string) claim.Estimate { return claim.Exact(l.Method(method).Time()) }

// gain is the time of the step before over that of this one, as in the table of steps.
func (l ladder) gain(step int) claim.Estimate {
	return claim.Exact(claim.Mean(l.Over(l.steps[step-1], l.steps[step], query.TotalSeconds)).Value)
}

// engineeringChecks are those of paper/sections/engineering.tex.
var engineeringChecks = []check{
	{"ladder", "the steps take KOSZ past CG on the grid", func(s *sentence) {
		l := s.ladder(gridFamily)
		s.quote("before", above(l.time("cg").Value), l.time(l.steps[0]))
		s.quote("after", below(l.time("cg").Value), l.time(l.steps[mixedStep]))
		s.quote("cg", measured, l.time("cg"))
	}},
	{"wavelets", "the wavelet flow is the largest gain", func(s *sentence) {
		l := s.ladder(gridFamily)
		s.quote("gain", above(1), l.gain(waveletStep))
		for step, key := range map[int]string{1: "alias", accelStep: "accel", shuffleStep: "shuffle", mixedStep: "mixed"} {
			s.quote(key, below(l.gain(waveletStep).Value), l.gain(step))
		}
	}},
	{"ladder-ba", "on BA the steps do not reach CG, and the last one loses", func(s *sentence) {
		l := s.ladder(baFamily)
		s.quote("before", measured, l.time(l.steps[0]))
		s.quote("best", below(l.time(l.steps[mixedStep]).Value), l.time(l.steps[shuffleStep]))
		s.quote("mixed", measured, l.time(l.steps[mixedStep]))
		s.quote("cg", below(l.time(l.steps[shuffleStep]).Value), l.time("cg"))
	}},
	{"ingredients", "on grids, short cycles, thinning and momentum each pay", func(s *sentence) {
		onGrids := s.records.Experiment(engineeringExperiment.name).Family(ingredientsFamily).Where(func(r *record.Record) bool {
			return strings.HasPrefix(r.Run.System, "grid:")
		})
		for i, ingredient := range ingredients {
			var factors []claim.Estimate
			for _, a := range ablationsOf(onGrids) {
				factors = append(factors, claim.Exact(claim.Mean(a.graph.Over(a.without[i], a.whole, query.TotalSeconds)).Value))
			}
			pays := above(1.2)
			if ingredient.name == "over-relaxation" || ingredient.name == "read-out" {
				pays = below(1.2)
			}
			s.quote(ingredient.name, pays, factors...)
		}
	}},
}

// The kinds of graph on which the paper has KOSZ win, and lose.
var (
	planarKinds = []string{"grid", "weighted", "roads"}
	gridKinds   = planarKinds[:2]
	otherKinds  = []string{"cube", "ba"}
)

// race returns that on one kind of graph to a number of digits. It may have no records.
func (s *sentence) race(kind string, digits int) race {
	for _, r := range racesOf(s.records.Experiment(crossoverName), append(graphKinds, realKind)...) {
		if r.name == kind && r.digits == digits {
			return r
		}
	}
	return race{graphKind: realKind}
}

// ahead is whether the variant stays ahead from some size on.
func (l lead) ahead() claim.Result {
	switch {
	case l.raced() && l.wins():
		return claim.Holds
	case l.loses():
		return claim.Fails
	}
	return claim.Undecided
}

// quoteLead asserts that a variant overtakes plain CG, and quotes the size with its interval.
func (s *sentence) quoteLead(key string, r race, variant entrant) {
	l := r.leadOf(variant, fasterCG, withSetUp)
	s.assert(l.ahead())
	if l.ahead() != claim.Holds {
		return
	}
	for suffix, size := range map[string]float64{"": l.At, " low": l.Low, " high": l.High} {
		s.quote(key+suffix, measured, claim.Exact(max(size, l.bySize[0].Size)))
	}
}

// overAtMillion returns a variant's time over an opponent's at the study's largest
// size and tolerance, on each of some kinds of graph.
func (s *sentence) overAtMillion(variant, opponent entrant, kinds ...string) (estimates []claim.Estimate) {
	for _, kind := range kinds {
		r := s.race(kind, raceDigits[0])
		estimates = append(estimates, r.over(variant, opponent, r.atMillion()))
	}
	return estimates
}

// over is a variant's time over an opponent's on g. It is unknown if a limit ended either.
func (r race) over(variant, opponent entrant, g query.Records) claim.Estimate {
	ratios, _ := r.ratios(variant, opponent, g, withSetUp)
	if !ratios.Exact() {
		return claim.Mean(nil)
	}
	return estimate(ratios)
}

// raceChecks are those of paper/sections/race.tex.
var raceChecks = []check{
	{"proved-lead", "the proved KOSZ overtakes plain CG on grids and roads", func(s *sentence) {
		for _, kind := range planarKinds {
			s.quoteLead(kind, s.race(kind, raceDigits[0]), accelKOSZ)
		}
	}},
	{"mixed-lead", "mixed KOSZ overtakes plain CG on grids and roads", func(s *sentence) {
		for _, kind := range planarKinds {
			s.quoteLead(kind, s.race(kind, raceDigits[0]), mixedKOSZ)
		}
		s.quote("ratios", below(1), s.overAtMillion(mixedKOSZ, fasterCG, planarKinds...)...)
	}},
	{"strict-lead", "the leads remain at the strict tolerance", func(s *sentence) {
		for _, kind := range planarKinds {
			for _, variant := range variantsOfKOSZ {
				s.quoteLead(variant.title+" "+kind, s.race(kind, raceDigits[1]), variant)
			}
		}
	}},
	{"no-lead", "neither variant wins on 3D grids or BA graphs", func(s *sentence) {
		for _, kind := range otherKinds {
			var ratios []claim.Estimate
			for _, variant := range variantsOfKOSZ {
				for _, digits := range raceDigits {
					s.assert(claim.Not(s.race(kind, digits).leadOf(variant, fasterCG, withSetUp).ahead()))
				}
				ratios = append(ratios, s.overAtMillion(variant, fasterCG, kind)...)
			}
			s.quote(kind, measured, ratios...)
		}
	}},
	{"fair", "no lead is owed to the read-out or to the residual", func(s *sentence) {
		for _, kind := range planarKinds {
			r := s.race(kind, raceDigits[0])
			s.assert(r.leadOf(unsmoothedKOSZ, fasterCG, withSetUp).ahead())
			for _, variant := range variantsOfKOSZ {
				s.assert(r.leadOf(variant, fasterCG, atEqualError).ahead())
			}
		}
	}},
	{"bound", "the proved KOSZ needs a fraction of the repairs that its bound allows", func(s *sentence) {
		var shares []claim.Estimate
		for _, k := range graphKinds {
			r := s.race(k.name, raceDigits[0])
			runs := r.runsOf(accelKOSZ, r.atMillion()).Finished()
			shares = append(shares, claim.Exact(claim.Mean(runs.Sample(query.Iterations.Per(provedRepairs))).Value))
		}
		s.quote("shares", below(1), shares...)
	}},
	{"stronger", "on grids MIC(0) and multigrid beat both variants, and CG with a tree does not", func(s *sentence) {
		for _, variant := range variantsOfKOSZ {
			s.quote(variant.title+" mic", above(1), s.overAtMillion(variant, micCG, gridKinds...)...)
			s.quote(variant.title+" multigrid", above(1), s.overAtMillion(variant, multigrid, gridKinds...)...)
		}
		s.quote("tree", measured, s.overAtMillion(accelKOSZ, treeCG, gridKinds...)...)
		for _, kind := range gridKinds {
			s.assert(s.race(kind, raceDigits[0]).leadOf(accelKOSZ, treeCG, withSetUp).ahead())
		}
	}},
	{"roads", "on road-like graphs the proved KOSZ beats MIC(0) but not multigrid", func(s *sentence) {
		s.quote("mic", below(1), s.overAtMillion(accelKOSZ, micCG, "roads")...)
		s.quote("tree", below(1), s.overAtMillion(accelKOSZ, treeCG, "roads")...)
		s.quote("multigrid", above(1), s.overAtMillion(accelKOSZ, multigrid, "roads")...)
	}},
	{"vermont", "on the roads of Vermont the proved KOSZ beats plain CG but not multigrid", func(s *sentence) {
		r := s.race(realKind.name, raceDigits[0])
		g := onFile(slices.Concat(r.systems...), vermont)
		s.count("vertices", g.Vertices())
		s.quote("plain", below(1), r.over(accelKOSZ, fasterCG, g))
		s.quote("mic", measured, r.over(accelKOSZ, micCG, g))
		s.quote("multigrid", above(1), r.over(accelKOSZ, multigrid, g))
	}},
	{"real", "on no other real graph is KOSZ ahead of plain CG", func(s *sentence) {
		r := s.race(realKind.name, raceDigits[0])
		others := slices.DeleteFunc(r.systems, func(g query.Records) bool { return onFile(g, vermont) != nil })
		var ratios []claim.Estimate
		for _, g := range others {
			for _, variant := range variantsOfKOSZ {
				ratios = append(ratios, r.over(variant, fasterCG, g))
			}
		}
		s.count("graphs", len(others))
		s.quote("ratios", func(e claim.Estimate) claim.Result { return claim.Exactly(e.Below(1) != claim.Holds) }, ratios...)
	}},
	{"field", "among today’s solvers no variant of KOSZ is ever the fastest", func(s *sentence) {
		systems := contenders.WithoutLimits(s.records.Experiment(contendersExperiment.name)).Systems()
		isKOSZ := func(method string) bool { return catalog.Of(method).Class == spec.CycleRepair }
		variants := slices.DeleteFunc(contenders.Methods(), func(method string) bool { return !isKOSZ(method) })
		s.count("systems", len(systems))
		s.quote("ratios", above(1), duel(systems, variants, slices.DeleteFunc(contenders.Methods(), isKOSZ))...)
	}},
	{"auto", "our default solver beats the fastest peer on most systems", func(s *sentence) {
		systems := contenders.WithoutLimits(s.records.Experiment(contendersExperiment.name)).Systems()
		ratios := duel(systems, []string{"auto"}, contenders.PeerSettings())
		s.count("systems", len(ratios))
		// The systems are in order of size.
		s.quote("smallest", measured, nth(ratios, 0)...)
		s.quote("others", measured, ratios[min(1, len(ratios)):]...)
		s.quote("mean", below(1), claim.Positive(claim.Values(ratios)))
	}},
}

// duel returns the mean time of the fastest of some methods over that of the fastest
// rival, on each system that both sides solve.
func duel(systems []query.Records, methods, rivals []string) (ratios []claim.Estimate) {
	for _, g := range systems {
		ours, theirs := g.Method(g.Fastest(methods)).Time(), g.Method(g.Fastest(rivals)).Time()
		if !math.IsInf(ours+theirs, 1) {
			ratios = append(ratios, claim.Exact(ours/theirs))
		}
	}
	return ratios
}
