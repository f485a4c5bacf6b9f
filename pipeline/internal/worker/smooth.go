package worker

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/lapbench/lapbench/generators"
	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/worker/spectrum"
)

const richardsonSteps = 10

// smooth adds noise in [−1, 1) to a solution on a square grid, and takes
// Richardson steps x ← x + L⁺(b − Lx), with a fixed number of repairs for L⁺.
func (w *worker) smooth(ctx context.Context) error {
	g := w.sys.Graph
	n := g.Vertices()
	side := int(math.Sqrt(float64(n)))
	if side*side != n {
		return errors.New("smoothing needs a square grid")
	}
	s, err := w.untimedKOSZ(ctx)
	if err != nil {
		return err
	}
	rng := rand.New(rand.NewPCG(w.run.Seed, richardsonSteps))
	exact := generators.RightHandSide(n, w.run.Seed)
	b, x, scratch := make([]float64, n), make([]float64, n), make([]float64, n)
	g.MulVec(b, exact)
	for i := range x {
		x[i] = exact[i] + 2*rng.Float64() - 1
	}

	result := &record.Smoothing{}
	var seed uint64
	for step := range richardsonSteps + 1 {
		if step > 0 {
			if step == 1 || !w.run.OneSeed {
				seed = rng.Uint64()
			}
			g.MulVec(scratch, x)
			state := s.Start(floats.SubTo(scratch, b, scratch), seed)
			state.Repair(w.run.MaxIterations)
			state.Potentials(scratch)
			floats.Add(x, scratch)
		}
		// A constant is no error, since L does not see it.
		e := floats.SubTo(make([]float64, n), x, exact)
		floats.AddConst(-floats.Sum(e)/float64(n), e)
		result.Norms = append(result.Norms, floats.Norm(e, 2))
		switch step {
		case 0:
			result.BandsBefore, result.Before = spectrum.Energies(e, side), shorten(e)
		case 1:
			result.BandsAfter, result.After = spectrum.Energies(e, side), shorten(e)
		}
	}
	if !w.run.Trace {
		result.Before, result.After = nil, nil
	}
	w.rec.Smoothing = result
	return nil
}
