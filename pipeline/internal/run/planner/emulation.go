package planner

import (
	"github.com/lapbench/lapbench/internal/spec"
	"github.com/lapbench/lapbench/pipeline/internal/run"
	"github.com/lapbench/lapbench/pipeline/internal/run/catalog"
	"github.com/lapbench/lapbench/pipeline/internal/worker/callgrind"
)

// CanEmulate reports whether this host can, and leaves a note if not.
func (p *Planner) CanEmulate() bool {
	_, err := callgrind.Find(p.ctx)
	if err != nil {
		p.Note("the runs of %s are left out: %v", p.experiment, err)
	}
	return err == nil
}

// guessEmulatedSeconds is guessSeconds under Valgrind, where the time follows
// the instructions and not the caches.
func guessEmulatedSeconds(s Subject, run run.Run) float64 {
	const (
		startUp     = 0.7
		perRepair   = 8e-6
		stepPerEdge = 0.3e-6
	)
	m := float64(s.Edges)
	method := catalog.Of(run.Method)
	setUpPerEdge := 1.5e-6 // with the start and the end of the solve
	each, iterations := stepPerEdge*m, 200.0
	if method.Class == spec.CycleRepair {
		setUpPerEdge = s.either(10e-6, 6e-6)
		each, iterations = perRepair, 10*guessStretch(s, method.Tree())*m
	}
	if run.MaxIterations > 0 {
		iterations = float64(run.MaxIterations)
	}
	return startUp + setUpPerEdge*m + iterations*each
}
