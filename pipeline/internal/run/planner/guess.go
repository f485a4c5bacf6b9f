package planner

import (
	"cmp"
	"math"
	"strings"

	"github.com/lapbench/lapbench/internal/spec"
	"github.com/lapbench/lapbench/pipeline/internal/run"
	"github.com/lapbench/lapbench/pipeline/internal/run/catalog"
)

// guessSeconds guesses the wall time of a run on the host of the reference
// results, to which the constants of this file are fitted. A single guess may be
// off by a small factor, and the sum for a run family by about a third. Guesses
// schedule runs and thin their repetitions, and never enter a result.
func guessSeconds(s Subject, r run.Run) float64 {
	if r.Kind == run.Emulate {
		return guessEmulatedSeconds(s, r)
	}
	const startUp = 0.04
	method := catalog.Of(r.Method)

	var timed float64
	switch r.Kind {
	case run.Tree:
		timed = guessTreeSeconds(s, method)
	case run.Repairs, run.Smooth:
		timed = guessSetUpSeconds(s, method) + float64(r.MaxIterations)*guessRepairSeconds(s, method)
	case run.Solve:
		timed = guessSolveSeconds(s, method, r)
	}
	if limit := LimitOf(r); limit > 0 {
		timed = min(timed, limit)
	}

	perEdge := 0.2e-6 // to make the graph, and to describe it
	if method.Peer {
		perEdge += 0.4e-6 // to hand it over
	}
	if r.EnergyError {
		perEdge += 0.15e-6 // for the reference solution
	}
	if r.Count && method.Class == spec.CycleRepair {
		timed *= 1 + s.either(0.09, 0.25) // the count draws the cycles again
	}
	return startUp + perEdge*float64(s.Edges) + timed
}

func guessSolveSeconds(s Subject, method catalog.Method, run run.Run) float64 {
	n, m := float64(s.Vertices), float64(s.Edges)
	// The work of a solve is about proportional to its digits; the study asks for four.
	digits := -math.Log10(run.Tolerance) / 4
	switch {
	case method.Name() == "kosz-mixed" && method.Get("sweeps") != "0": // whose repairs stream through memory
		return (0.7e-6 + 0.4e-6*digits) * m * math.Pow(n/1e6, 0.05) * s.either(1, 4)
	case method.Name() == "kosz-accel", method.Get("momentum") == "on":
		return 2.7e-6 * m * digits
	case method.Class == spec.CycleRepair:
		repairs := 10 * guessStretch(s, method.Tree()) * m * digits
		if selection := method.Get("select"); selection == "uniform" || selection == "product" {
			repairs *= s.either(3.5, 1.2)
		}
		if run.MaxIterations > 0 {
			repairs = min(repairs, float64(run.MaxIterations))
		}
		return guessSetUpSeconds(s, method) + repairs*guessRepairSeconds(s, method)
	case method.Class == spec.PlainCG:
		return guessCGSeconds(s, method) * (1 + digits) / 2
	case method.Class == spec.TreeCG, method.Class == spec.Direct:
		return 6e-6 * m
	case method.Get("smoother") == "kosz":
		return 60e-6 * m
	case method.External():
		return 1.5e-6 * m
	}
	return 0.2e-6 * m
}

// slowsCG has, for some families, how many times more steps plain CG takes than
// on a grid of the same size.
var slowsCG = map[string]float64{"roads": 12, "aniso": 8, "checker": 20, "geometric": 2, "chimera": 3, "path": 40}

// guessCGSeconds guesses the time of plain CG to the study's tolerance.
func guessCGSeconds(s Subject, method catalog.Method) float64 {
	n := float64(s.Vertices)
	steps := 2.6 * math.Sqrt(n)
	switch {
	case s.isExpander():
		steps = 4.9 * math.Pow(n, 0.25)
	case s.Path != "" || strings.Count(s.Name, "x") == 2: // a mesh, or three dimensions
		steps = 3.4 * math.Cbrt(n)
	}
	steps *= cmp.Or(slowsCG[spec.Name(s.Name)], 1)
	if strings.Contains(s.Name, "weights=contrast") {
		steps *= 100
	}
	stepPerEdge := s.either(1e-9, 2e-9)
	if method.Peer || method.Get("kernel") == "plain" {
		stepPerEdge += 1.1e-9
	}
	return steps * stepPerEdge * float64(s.Edges)
}

func (s Subject) isExpander() bool { return s.Path == "" && spec.Name(s.Name) == "ba" }

// either returns the constant that suits s.
func (s Subject) either(mesh, expander float64) float64 {
	if s.isExpander() {
		return expander
	}
	return mesh
}

func guessTreeSeconds(s Subject, tree catalog.Method) float64 {
	switch tree.Name() {
	case "kruskal", "dijkstra", "special": // which are built in one pass
		return 0.1e-6 * float64(s.Edges)
	}
	return 0.7e-6 * float64(s.Edges)
}

// guessSetUpSeconds is for a variant of KOSZ.
func guessSetUpSeconds(s Subject, method catalog.Method) float64 {
	return guessTreeSeconds(s, method.Tree()) + 0.6e-6*float64(s.Edges)
}

// guessStretch guesses st(T)/m.
func guessStretch(s Subject, tree catalog.Method) float64 {
	n := float64(s.Vertices)
	general := 12.5 * math.Pow(n/1e4, 0.2)
	switch {
	case tree.Name() == "special":
		return 0.57 * math.Log2(n)
	case tree.Get("cones") == "unbounded":
		return s.either(general, 170)
	case tree.Name() == "kruskal":
		return s.either(2, 1.3) * general
	}
	return s.either(general, 0.4*math.Log2(n))
}

// guessRepairSeconds guesses the time of one repair.
func guessRepairSeconds(s Subject, method catalog.Method) float64 {
	n := float64(s.Vertices)
	switch flow := method.Get("flow"); {
	case method.Name() == "kosz-mixed": // with neither short cycles nor momentum
		return 150e-9
	case flow == "fast":
		return 50e-9 * math.Pow(n/1e5, 0.15)
	case flow == "naive" && !s.isExpander(): // which walks to the root
		return 13e-9 * math.Sqrt(n)
	}
	missed := n / (n + 3.5e5) // the share of its accesses that leave the caches
	seconds := (70e-9 + 1000e-9*missed) * s.either(1, 0.88)
	if method.Get("sampler") == "alias" {
		return 0.75 * seconds
	}
	return seconds
}
