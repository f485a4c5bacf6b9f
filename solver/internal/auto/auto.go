// Package auto chooses among the solver's methods, from cheap properties of the
// graph and from the progress that a method makes.
package auto

import (
	"context"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/lapbench/lapbench/graph"
	"github.com/lapbench/lapbench/internal/hugepage"
	"github.com/lapbench/lapbench/solver/internal/amg"
	"github.com/lapbench/lapbench/solver/internal/approxchol"
	"github.com/lapbench/lapbench/solver/internal/cg"
	"github.com/lapbench/lapbench/solver/internal/kernel"
	"github.com/lapbench/lapbench/solver/internal/method"
)

// Solver is a ladder of methods, from the cheapest to the sturdiest. Every solve
// starts at its foot, so that the answer does not depend on earlier solves.
type Solver struct {
	g       *graph.Graph
	rungs   []*rung
	checked bool     // the error of its answer will be estimated
	tried   []string // the rungs below these that have run in this solve
}

// rung is a method that is set up when it is first needed.
type rung struct {
	name  string
	price float64 // the work that its set-up and one solve are expected to take
	weak  bool    // see method.Outcome
	build builder
	slot  chan method.Priced // holds the method or nil; whoever takes it may build
}

// builder sets a method up.
type builder func(context.Context) (method.Priced, error)

func newRung(name string, price float64, build builder) *rung {
	r := &rung{name: name, price: price, build: build, slot: make(chan method.Priced, 1)}
	r.slot <- nil
	return r
}

// method returns the rung's method, which it builds unless that has been done.
func (r *rung) method(ctx context.Context) (method.Priced, error) {
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case m := <-r.slot:
		if m != nil {
			r.slot <- m
			return m, nil
		}
	}
	m, err := r.build(ctx)
	if err != nil {
		r.slot <- nil
		return nil, err
	}
	r.slot <- m
	return m, nil
}

// What a set-up and a solve to 1e-8 cost, in steps of Jacobi's conjugate gradients
// on the same graph. Kinds of graph differ from these by a factor of about two.
const (
	multigridSteps = 300
	choleskySteps  = 500
	splitSteps     = 1000 // for the variant AC2

	// multigridOverhead is the work of multigrid that does not shrink with the
	// graph, most of it on the coarsest level.
	multigridOverhead = 1e6

	// Jacobi is tried on a mesh only if it should take at most this share of
	// multigrid's work, since it loses to that in every further solve.
	jacobiShare = 0.6

	// cachedVertices is the size up to which a vector of doubles stays in a
	// second-level cache, so that single precision would gain nothing.
	cachedVertices = 1 << 16
)

// New chooses the ladder for a connected graph, and sets up its first method.
func New(ctx context.Context, g *graph.Graph, c method.Config) (*Solver, error) {
	cg.Reserve(g) // no rung needs less, and the survey works in it too
	step := kernel.StepWork(g.Vertices(), 2*g.Edges())
	jacobi := newRung("cg-jacobi", 0, func(context.Context) (method.Priced, error) {
		if g.Vertices() <= cachedVertices {
			return cg.NewJacobi[float64](g, c.Threads), nil
		}
		return cg.NewJacobi[float32](g, c.Threads), nil
	})
	jacobi.weak = true
	multigridPrice := multigridSteps*step + multigridOverhead
	multigrid := newRung("amg", multigridPrice, func(ctx context.Context) (method.Priced, error) {
		return amg.New(ctx, g, amg.Options{Threads: c.Threads})
	})
	factor := func(v approxchol.Variant) builder {
		return func(ctx context.Context) (method.Priced, error) {
			return approxchol.New(ctx, g, approxchol.Options{Variant: v, Seed: c.Seed})
		}
	}
	cholesky := newRung("approxchol", choleskySteps*step, factor(approxchol.Adaptive))
	split := newRung("approxchol:variant=ac2", splitSteps*step, factor(approxchol.AC2))

	s := &Solver{g: g, checked: method.Checked(c.Options), rungs: []*rung{multigrid, cholesky, split}}
	if !nearlyExact(g) {
		weights := surveyWeights(g)
		if weights.lopsided {
			s.rungs = []*rung{cholesky, split}
		}
		if !weights.stiff && suitsJacobi(g, jacobiShare*multigridPrice/step) {
			s.rungs = slices.Insert(s.rungs, 0, jacobi)
		}
	}
	if _, err := s.rungs[0].method(ctx); err != nil {
		return nil, err
	}
	return s, nil
}

// Solve implements method.Method. A method that is given up hands its x on to the
// next, unless that is worse than none.
func (s *Solver) Solve(ctx context.Context, x, b []float64, c method.Control) method.Outcome {
	var total method.Outcome
	used := slices.Clone(s.tried)
	// Each method solves Ld = r, where r is the residual of x, at that scale.
	d, r, scale := x, b, 1.0
	for i, rung := range s.rungs {
		m, err := rung.method(ctx)
		if err != nil {
			total.Stop = method.Stalled
			if ctx.Err() != nil {
				total.Stop = method.Canceled
				break
			}
			continue
		}
		last := i == len(s.rungs)-1
		rest := remainder(c, total.Iterations, scale)
		if rung.weak && s.checked {
			rest.Tolerance *= s.headroom(r)
		}
		var out method.Outcome
		if last {
			out = m.Solve(ctx, d, r, rest)
		} else {
			out = trial{budget: s.rungs[i+1].price / m.Work()}.run(ctx, m, d, r, rest)
		}
		if total.Next != nil {
			floats.Add(x, d)
		}
		total.Next = &Solver{g: s.g, rungs: s.rungs[i:], tried: slices.Clone(used)}
		total.Weak = rung.weak
		used = append(used, rung.name)
		total.Stop = out.Stop
		total.Iterations += out.Iterations
		if total.Stop != method.Stalled || last {
			break
		}
		if c.MaxIterations > 0 && total.Iterations >= c.MaxIterations {
			total.Stop = method.Capped
			break
		}
		r, scale = s.residual(x, b)
		if scale <= c.Tolerance {
			total.Stop = method.Converged
			break
		}
		d = hugepage.Make[float64](len(x))
	}
	total.Used = strings.Join(used, " then ")
	return total
}

// headroom returns the factor on the tolerance at which Jacobi's answer should pass the
// check of its error, since going on costs less than starting again. On an expander of
// mean degree d and weight w, that estimate is about ‖r‖₂/w, and x reaches ‖b‖∞/(d·w).
func (s *Solver) headroom(b []float64) float64 {
	degree := 2 * float64(s.g.Edges()) / float64(s.g.Vertices())
	var top float64
	for _, v := range b {
		if math.Abs(v) > top {
			top = math.Abs(v)
		}
	}
	return min(1, method.ErrorFactor*top/degree/math.Sqrt(floats.Dot(b, b)))
}

// residual returns b − Lx and its relative norm, after clearing x if that would
// be above one.
func (s *Solver) residual(x, b []float64) (r []float64, relative float64) {
	r = hugepage.Raw[float64](len(b))
	s.g.MulVec(r, x)
	floats.SubTo(r, b, r)
	floats.AddConst(-floats.Sum(r)/float64(len(r)), r)
	relative = floats.Norm(r, 2) / floats.Norm(b, 2)
	if relative < 1 {
		return r, relative
	}
	clear(x)
	return b, 1
}

// remainder returns c for a method that takes over after some steps, at the
// relative residual scale.
func remainder(c method.Control, steps int64, scale float64) method.Control {
	c.Tolerance /= scale
	if c.MaxIterations > 0 {
		c.MaxIterations -= steps
	}
	if observe := c.Observe; observe != nil {
		c.Observe = func(k int64, residual float64) {
			if k > 0 || steps == 0 {
				observe(steps+k, scale*residual)
			}
		}
	}
	return c
}
