package worker

import (
	"context"
	"runtime"

	"github.com/lapbench/lapbench/generators"
	"github.com/lapbench/lapbench/solver/kosz"
	"github.com/lapbench/lapbench/trees"
)

// warmUpRepairs are made before the clock starts. A short run would otherwise
// time the refilling of the caches after the collection that weighs the set-up,
// while the product that it is compared with is timed warm.
const warmUpRepairs = 1 << 16

// repairs times the set-up of a KOSZ solver, its tree included, and then a
// fixed number of repairs with warm caches.
func (w *worker) repairs(ctx context.Context) error {
	name, settings, err := kosz.ParseSettings(w.run.Method)
	if err != nil {
		return err
	}
	g := w.sys.Graph
	b := generators.RightHandSide(g.Vertices(), w.run.Seed)
	var tree *trees.Tree
	var grown int64
	work := func(ctx context.Context, p *pass) (err error) {
		var state *kosz.State
		before := readMetric(liveBytes)
		setup := p.phase(func() {
			tree, err = trees.Build(ctx, name, g, w.run.Seed)
			if err != nil {
				return
			}
			var s *kosz.Solver
			s, err = kosz.New(g, tree, settings)
			if err != nil {
				return
			}
			state = s.Start(b, w.run.Seed)
		})
		if err != nil {
			return err
		}
		p.setup = setup

		// Weigh what the set-up keeps, without its garbage.
		runtime.GC()
		grown = int64(readMetric(liveBytes)) - int64(before)
		runtime.KeepAlive(b)
		state.Repair(warmUpRepairs)

		const batch = 1 << 20 // repairs between two tests of the limit on time
		p.solve = p.phase(func() {
			for p.iterations < w.run.MaxIterations {
				if err = ctx.Err(); err != nil {
					return
				}
				count := min(batch, w.run.MaxIterations-p.iterations)
				state.Repair(count)
				p.iterations += count
			}
		})
		return err
	}
	p, groups, err := w.first(ctx, work)
	if p.solve == nil {
		return err
	}
	w.rec.Iterations = &p.iterations
	w.rec.SetupBytes = new(grown)
	w.rec.Tree = describeTree(tree, g)
	w.rec.ProductSeconds = productSeconds(g.MulVec, b)
	w.timeSpMV(b)
	if err == nil {
		tree = nil // a further pass starts with the same memory as the first
		w.recount(ctx, groups, p.iterations, work)
	}
	return err
}
