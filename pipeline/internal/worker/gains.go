package worker

import (
	"context"
	"strconv"

	"github.com/lapbench/lapbench/generators"
	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/solver/kosz"
	"github.com/lapbench/lapbench/trees"
)

// sampledRepairs puts the standard error of a correlation near 0.06.
const sampledRepairs = 300

// gains samples single repairs. They follow the run's number of repairs.
func (w *worker) gains(ctx context.Context) error {
	s, err := w.untimedKOSZ(ctx)
	if err != nil {
		return err
	}
	state := s.Start(generators.RightHandSide(w.sys.Vertices(), w.run.Seed), w.run.Seed)
	state.Repair(w.run.MaxIterations)
	sample := &record.Gains{}
	for range sampledRepairs {
		stretch, gain := state.Step()
		if w.run.GainAfter {
			gain = state.GainLeft()
		}
		sample.Stretch, sample.Gain = append(sample.Stretch, stretch), append(sample.Gain, gain)
	}
	w.rec.Gains = &record.Gains{Stretch: shorten(sample.Stretch), Gain: shorten(sample.Gain)}
	return nil
}

// untimedKOSZ sets up the run's method, and records its tree.
func (w *worker) untimedKOSZ(ctx context.Context) (*kosz.Solver, error) {
	name, settings, err := kosz.ParseSettings(w.run.Method)
	if err != nil {
		return nil, err
	}
	tree, err := trees.Build(ctx, name, w.sys.Graph, w.run.Seed)
	if err != nil {
		return nil, err
	}
	w.rec.Tree = describeTree(tree, w.sys.Graph)
	return kosz.New(w.sys.Graph, tree, settings)
}

// shorten rounds values to four digits in place, which keeps the records of
// long arrays small.
func shorten(values []float64) []float64 {
	for i, v := range values {
		values[i], _ = strconv.ParseFloat(strconv.FormatFloat(v, 'e', 3, 64), 64)
	}
	return values
}
