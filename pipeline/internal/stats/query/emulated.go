package query

import (
	"slices"

	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/run/catalog"
)

// Event reads one count of an emulation.
type Event func(record.Events) int64

// The events.
var (
	Instructions     Event = func(e record.Events) int64 { return e.Instructions }
	Flops            Event = func(e record.Events) int64 { return e.Flops }
	Accesses         Event = func(e record.Events) int64 { return e.Loads + e.Stores }
	Loads            Event = func(e record.Events) int64 { return e.Loads }
	Stores           Event = func(e record.Events) int64 { return e.Stores }
	FirstLevelMisses Event = func(e record.Events) int64 { return e.FirstLevelMisses }
	LastLevelMisses  Event = func(e record.Events) int64 { return e.LastLevelMisses }
)

// Total is the count over all that an emulated run executed.
func (e Event) Total(r *record.Record) (float64, bool) {
	if r.Emulated == nil {
		return 0, false
	}
	return float64(e(r.Emulated.Total)), true
}

// PerIteration is the count for one repair or step of an emulated run's window.
func (e Event) PerIteration(r *record.Record) (float64, bool) {
	if !hasWindow(r) {
		return 0, false
	}
	return float64(e(*r.Emulated.Window)) / float64(r.Run.Window), true
}

func hasWindow(r *record.Record) bool {
	return r.Emulated != nil && r.Emulated.Window != nil && r.Run.Window > 0 && r.Iterations != nil
}

// Scaled returns a metric of finished solves: the count that an emulation of
// the whole solve would give. It takes a window from rs, and adds it to that
// run's total as often as the solve's further iterations would fill it.
func (rs Records) Scaled(e Event) Metric {
	windows := rs.Where(hasWindow)
	return func(solve *record.Record) (float64, bool) {
		i := slices.IndexFunc(windows, func(window *record.Record) bool { return sameIterations(window, solve) })
		if i < 0 || solve.Status != record.Done || solve.Iterations == nil {
			return 0, false
		}
		executed, _ := e.Total(windows[i])
		each, _ := e.PerIteration(windows[i])
		return executed + each*float64(*solve.Iterations-*windows[i].Iterations), true
	}
}

// sameIterations reports whether an iteration costs the same in two runs. That
// depends on the method, the graph and the tree. The right-hand side and the
// order of the cycles decide only how many iterations there are.
func sameIterations(a, b *record.Record) bool {
	if a.Graph == nil || b.Graph == nil || *a.Graph != *b.Graph {
		return false
	}
	if catalog.Canonical(a.Run.Method) != catalog.Canonical(b.Run.Method) {
		return false
	}
	if a.Tree == nil || b.Tree == nil {
		return a.Tree == b.Tree
	}
	return a.Tree.Hash == b.Tree.Hash
}
