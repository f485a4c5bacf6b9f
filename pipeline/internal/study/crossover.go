package study

import (
	"fmt"
	"math"
	"slices"

	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/render/words"
	"github.com/lapbench/lapbench/pipeline/internal/run"
	"github.com/lapbench/lapbench/pipeline/internal/run/planner"
	"github.com/lapbench/lapbench/pipeline/internal/stats/digits"
	"github.com/lapbench/lapbench/pipeline/internal/stats/fit"
	"github.com/lapbench/lapbench/pipeline/internal/stats/query"
)

const crossoverName = "crossover"

var crossoverExperiment = experiment{
	name: crossoverName, title: "Where KOSZ beats CG",
	plan: planCrossover, present: presentCrossover,
}

// graphKind is a kind of graph on which KOSZ and CG race.
type graphKind struct {
	name, title string
	graph       func(n float64) planner.Subject // of about n vertices
	largest     float64
	mixed       string // kosz-mixed, on the tree that suits the kind
}

var graphKinds = []graphKind{
	{"grid", "grids", squareOf, 1e7, "kosz-mixed:tree=special"},
	{"weighted", "weighted grids", weightedSquareOf, 1e6, "kosz-mixed"},
	{"cube", "3D grids", cubeOf, 1e6, "kosz-mixed"},
	{"ba", "BA graphs", baOf, 1e6, "kosz-mixed"},
	{"roads", "road-like graphs", roadsOf, 1e6, "kosz-mixed"},
}

func squareOf(n float64) planner.Subject { return planner.Generated("grid:%.0fx%.0[1]f", math.Sqrt(n)) }

func weightedSquareOf(n float64) planner.Subject { return squareOf(n).Weighted() }

func baOf(n float64) planner.Subject { return ba(int(n)) }

func roadsOf(n float64) planner.Subject { return planner.Generated("roads:%.0f", n) }

func cubeOf(n float64) planner.Subject {
	return planner.Generated("grid:%dx%[1]dx%[1]d", int(math.Round(math.Cbrt(n))))
}

// crossoverDigits are the tolerances, as powers of a tenth.
var crossoverDigits = []int{4, 8}

// plainCGs are what KOSZ must beat: the faster of them, at each size.
var plainCGs = []string{"cg", "cg-jacobi"}

func (k graphKind) family(digits int) string { return fmt.Sprintf("%s-1e-%d", k.name, digits) }

// unsmoothed is the kind's KOSZ without the smoothed read-out of its potentials.
func (k graphKind) unsmoothed() string { return withOption(k.mixed, "readout", "0") }

func (k graphKind) methods() []string {
	return slices.Concat([]string{k.mixed, k.unsmoothed()}, plainCGs, []string{"auto"})
}

func planCrossover(p *planner.Planner) {
	sizes := []struct {
		n     float64
		seeds int
	}{{1e3, 5}, {1e4, 5}, {3e4, 5}, {1e5, 5}, {3e5, 3}, {1e6, 3}, {3e6, 2}, {1e7, 1}}
	for _, k := range graphKinds {
		for _, digits := range crossoverDigits {
			largest := planner.Either(p, 1e4, k.largest)
			if digits > crossoverDigits[0] {
				largest = min(largest, 3e6) // beyond which CG takes minutes
			}
			for _, size := range sizes {
				if size.n > largest {
					break
				}
				for _, method := range k.methods() {
					run := run.Run{Kind: run.Solve, Method: method, Tolerance: math.Pow10(-digits), EnergyError: true}
					p.Add(k.family(digits), k.graph(size.n), p.Reps(2, size.seeds), run)
				}
			}
		}
	}
}

// race is the records of one kind of graph at one tolerance.
type race struct {
	graphKind
	digits  int
	systems []query.Records // smallest first; those that a plain CG solved
}

func racesOf(rs query.Records) []race {
	var races []race
	for _, k := range graphKinds {
		for _, digits := range crossoverDigits {
			unsolved := func(g query.Records) bool { return g.Fastest(plainCGs) == "" }
			systems := slices.DeleteFunc(rs.Family(k.family(digits)).Systems(), unsolved)
			if len(systems) > 0 {
				races = append(races, race{k, digits, systems})
			}
		}
	}
	return races
}

func (r race) tolerance() string { return digits.PowerOfTen(-r.digits) }

func (r race) last() query.Records { return r.systems[len(r.systems)-1] }

// overCG returns, seed by seed, a method's time over that of the faster plain CG.
func overCG(g query.Records, method string) query.Sample {
	return g.Over(method, g.Fastest(plainCGs), query.TotalSeconds)
}

// overAuto is overCG with auto for the rival.
func overAuto(g query.Records, method string) query.Sample {
	return g.Over(method, "auto", query.TotalSeconds)
}

// atEqualError is overCG with the solve lengthened, at its own mean rate, until
// its error in the energy norm is as small as CG's. It is never shortened.
func atEqualError(g query.Records, method string) query.Sample {
	cg := g.Method(g.Fastest(plainCGs))
	lengthened := query.Metric(func(r *record.Record) (float64, bool) {
		own, okOwn := query.EnergyError(r)
		goal, okGoal := cg.AtSameSeed(query.EnergyError)(r)
		solve, _ := query.SolveSeconds(r)
		return solve * max(math.Log(goal)/math.Log(own), 1), okOwn && okGoal && own < 1 && goal > 0
	})
	total := lengthened.Plus(query.SetupSeconds)
	return g.Method(method).Finished().Sample(total.Per(cg.AtSameSeed(query.TotalSeconds)))
}

// lead says whether, and from which size on, a method is ahead of CG.
type lead struct {
	fit.Crossing
	sizes []float64 // those compared
}

// leadOf compares a method with CG by the given ratios. It has not won at or
// below a size at which it failed, so only the sizes above that one count.
func (r race) leadOf(method string, ratiosOf func(query.Records, string) query.Sample) lead {
	var l lead
	var ratios [][]float64
	for _, g := range r.systems {
		if g.Method(method).Unfinished() {
			l.sizes, ratios = nil, nil
		} else if sample := ratiosOf(g, method); len(sample) > 0 {
			l.sizes = append(l.sizes, float64(g.Vertices()))
			ratios = append(ratios, sample)
		}
	}
	l.Crossing = fit.Cross(l.sizes, ratios)
	return l
}

func (l lead) wins() bool  { return !math.IsInf(l.High, 1) }
func (l lead) loses() bool { return len(l.sizes) > 0 && math.IsInf(l.Low, 1) }

func (l lead) String() string {
	switch {
	case len(l.sizes) == 0:
		return phrases.Say("crossover.no result")
	case l.loses():
		return phrases.Say("crossover.loses")
	case !l.wins():
		return phrases.Say("crossover.undecided")
	case l.High == 0:
		return phrases.Say("crossover.always", "smallest", l.size(0))
	}
	return phrases.Say("crossover.from", "at", l.size(l.At), "low", l.size(l.Low), "high", l.size(l.High))
}

// size writes an end of the crossing to two digits.
func (l lead) size(n float64) string {
	if n == 0 {
		return "≤\u00a0" + l.size(l.sizes[0])
	}
	return words.Rough(n)
}

// standings sorts the races of mixed KOSZ by how they end.
type standings struct {
	won, lost, open []race
	// Of those won: the ones in which no lead is shown without the read-out, and
	// at CG's error in the energy norm.
	byReadOut, byResidual []race
	overAuto              []float64 // its time over auto's, on the largest graph of each race
}

func standingsOf(races []race) standings {
	var s standings
	for _, r := range races {
		switch l := r.leadOf(r.mixed, overCG); {
		case l.wins():
			s.won = append(s.won, r)
		case l.loses():
			s.lost = append(s.lost, r)
		default:
			s.open = append(s.open, r)
		}
		if ratio := overAuto(r.last(), r.mixed).Stat(); ratio.N > 0 {
			s.overAuto = append(s.overAuto, ratio.Mean)
		}
	}
	for _, r := range s.won {
		if !r.leadOf(r.unsmoothed(), overCG).wins() {
			s.byReadOut = append(s.byReadOut, r)
		}
		if !r.leadOf(r.mixed, atEqualError).wins() {
			s.byResidual = append(s.byResidual, r)
		}
	}
	return s
}

// nameRaces lists the kinds of graph, with the tolerance where a kind has only one.
func nameRaces(races []race) string {
	var names []string
	for _, r := range races {
		otherTolerance := func(other race) bool { return other.name == r.name && other.digits != r.digits }
		if slices.ContainsFunc(races, otherTolerance) {
			names = append(names, r.title)
		} else {
			names = append(names, r.title+" to "+r.tolerance())
		}
	}
	return words.List(slices.Compact(names))
}
