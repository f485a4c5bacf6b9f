package solver

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lapbench/lapbench/generators"
	"github.com/lapbench/lapbench/graph"
	"github.com/lapbench/lapbench/solver/internal/method"
	"github.com/lapbench/lapbench/trees"
)

// variants lists every method with each value of each option, but for the tree
// that only grids have.
func variants() []string {
	var all []string
	for _, spec := range methods {
		all = append(all, spec.Name)
		for _, o := range spec.Options {
			for _, value := range o.Values[1:] {
				if value != "special" {
					all = append(all, spec.Name+":"+o.Key+"="+value)
				}
			}
		}
	}
	return all
}

func TestATreeTakesOptions(t *testing.T) {
	g := family("ba:200")
	for _, name := range []string{"kosz", "cg-tree"} {
		const tree = "dijkstra:root=hub,ties=order"
		s, err := New(t.Context(), g, Settings{Method: name + ":tree=" + tree, Seed: 1})
		if err != nil {
			t.Fatal(err)
		}
		want, err := trees.Build(t.Context(), tree, g, 1)
		if err != nil {
			t.Fatal(err)
		}
		if got := s.Trees()[0]; got.Hash() != want.Hash() {
			t.Errorf("%s rests on another tree than %s", name, tree)
		}
		for _, bad := range []string{"dijkstra:root=leaf", "oak:root=hub", "special:root=hub"} {
			if err := CheckMethod(name + ":tree=" + bad); !errors.Is(err, ErrMethod) {
				t.Errorf("%s with the tree %s gives %v", name, bad, err)
			}
		}
	}
}

func TestAllMethodsAgainstDense(t *testing.T) {
	triangle := triples(3, 0, 1, 2, 1, 2, 4, 0, 2, 1)
	cases := map[string]struct {
		g *graph.Graph
		a *mat.SymDense
	}{
		"one vertex":        {g: triples(1)},
		"no edges":          {g: triples(3)},
		"one edge":          {g: triples(2, 0, 1, 3)},
		"tree":              {g: family("tree:30,weights=uniform")},
		"star":              {g: family("star:40")},
		"grid":              {g: family("grid:9x8")},
		"cube":              {g: family("grid:4x4x4,weights=uniform,order=shuffled")},
		"scale-free":        {g: family("ba:60,weights=uniform")},
		"components":        {g: union(1, triangle, triples(1), family("grid:6x6"), triples(2, 0, 1, 5))},
		"interleaved":       {g: triples(5, 0, 2, 1, 2, 4, 2, 0, 4, 3, 1, 3, 4)},
		"Laplacian":         {a: denseLaplacian(family("grid:4x5,weights=uniform"), 0)},
		"definite":          {a: denseLaplacian(family("grid:4x5"), 0.5)},
		"frustrated":        {a: symmetric(4, 1, -2, 1, 3, 1, -2, 1, 5)},
		"tight, frustrated": {a: symmetric(2, 1, 1, 1, 2, 1, 1, 1, 2)},
		"signed, singular":  {a: symmetric(3, 1, 2, 1, 4, -3, 2, -3, 5)},
		"signed, definite":  {a: symmetric(4, 1, 2, 1, 4, -3, 2, -3, 5)},
		"diagonal":          {a: symmetric(2, 0, 0, 0, 0, 0, 0, 0, 4)},
		"mixed":             {a: symmetric(1, 0, 1, 0, 0, 3, 0, -1, 1, 0, 1, 0, 0, -1, 0, 3)},
	}
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			if c.g != nil {
				c.a = denseLaplacian(c.g, 0)
			}
			b := generators.RightHandSide(c.a.SymmetricDim(), 1)
			floats.AddConst(0.25, b)
			want := leastNorm(c.a, b)
			for _, text := range variants() {
				settings := Settings{Method: text, Tolerance: 1e-10, Project: true}
				if c.g != nil {
					checkNear(t, solved(t, forGraph(c.g, settings), b).X, want, 1e-7, 0)
				} else {
					checkNear(t, solved(t, forMatrix(c.a, settings), b).X, want, 1e-7, 0)
				}
			}
		})
	}
}

func TestAnyScale(t *testing.T) {
	g := family("grid:4x4,weights=uniform")
	b := generators.RightHandSide(g.Vertices(), 1)
	want := leastNorm(denseLaplacian(g, 0), b)
	eachMethod(t, func(t *testing.T, name string) {
		for _, c := range []struct{ weights, b float64 }{
			{1e200, 1}, {1e-200, 1}, {1, 1e200}, {1, 1e-200}, {1e5, 1e-5}, {1e-6, 1e5},
			{2e307, 1e308}, {1e-300, 1e-300}, {1e-310, 1e-310}, {1e-150, 1e150}, {1e150, 1e-150},
		} {
			scaled := floats.ScaleTo(make([]float64, len(b)), c.b, b)
			settings := Settings{Method: name, Tolerance: 1e-10}
			x := solved(t, forGraph(union(c.weights, g), settings), scaled).X
			floats.Scale(c.weights/c.b, x)
			checkNear(t, x, want, 1e-7, 0)
		}
	})
}

func TestSolutionsBeyondDoubles(t *testing.T) {
	eachMethod(t, func(t *testing.T, name string) {
		for _, c := range []struct {
			g *graph.Graph
			b float64
		}{
			{triples(3, 0, 1, 1e-300, 1, 2, 1e-300, 0, 2, 1e-300), 1e300},
			{triples(3, 0, 1, 1e300, 1, 2, 1e300, 0, 2, 1e300), 1e-300},
		} {
			b := make([]float64, c.g.Vertices())
			b[0], b[2] = c.b, -c.b
			result, err := forGraph(c.g, Settings{Method: name}).Solve(t.Context(), b)
			if !errors.Is(err, ErrNotConverged) || !(result.Residual <= 1) || math.IsInf(largest(result.X), 1) {
				t.Errorf("got %+v and %v", result, err)
			}
		}
	})
}

func TestWeightsOfAllScalesAtOnce(t *testing.T) {
	g := triples(4, 0, 1, 1e308, 1, 2, 5e-324, 2, 3, 1, 1, 3, 1e-200)
	eachMethod(t, func(t *testing.T, name string) {
		result, err := forGraph(g, Settings{Method: name}).Solve(t.Context(), []float64{1, 0, -1, 0})
		if !errors.Is(err, ErrNotConverged) || math.IsInf(largest(append(result.X, result.Residual)), 1) {
			t.Errorf("got %+v and %v", result, err)
		}
	})
}

func TestUnreachableTolerance(t *testing.T) {
	g := family("grid:7x7,weights=uniform")
	b := generators.RightHandSide(g.Vertices(), 1)
	eachMethod(t, func(t *testing.T, name string) {
		result, err := forGraph(g, Settings{Method: name, Tolerance: 1e-30}).Solve(t.Context(), b)
		if !errors.Is(err, ErrNotConverged) || result.Stop != Stalled || result.Residual > 1e-14 || !noted(result.Notes, "doubles allow no better") {
			t.Errorf("got %v with the notes %q", err, result.Notes)
		}
	})
}

func TestSolveAddsNoIterationsToTheMethods(t *testing.T) {
	g := family("grid:12x12,weights=uniform")
	b := generators.RightHandSide(g.Vertices(), 1)
	eachMethod(t, func(t *testing.T, name string) {
		var got, want []float64
		spec, options, _ := method.Parse(name, methods)
		bare := must(spec.New(t.Context(), g, method.Config{Options: options, Seed: 7, Threads: 1}))
		outcome := bare.Solve(t.Context(), make([]float64, len(b)), b, method.Control{
			Tolerance: 1e-6, Seed: 7, Observe: func(_ int64, residual float64) { want = append(want, residual) },
		})
		result := solved(t, forGraph(g, Settings{
			Method: name, Tolerance: 1e-6, Seed: 7, Observe: func(_ int64, residual float64) { got = append(got, residual) },
		}), b)
		if result.Iterations != outcome.Iterations || !slices.Equal(got, want) {
			t.Errorf("%d iterations with residuals %v, want %d with %v", result.Iterations, got, outcome.Iterations, want)
		}
		if flops, _, ok := result.Operations(); ok != (outcome.Count != nil) || ok && flops <= 0 {
			t.Errorf("Operations gives %d and %v", flops, ok)
		}
	})
}

func TestTreesAreThoseOfBuild(t *testing.T) {
	small, large := family("ba:20"), family("grid:8x8,weights=uniform")
	got := forGraph(union(1, small, triples(1), large), Settings{Method: "kosz:tree=elkin", Seed: 5}).Trees()
	want := []*trees.Tree{must(trees.Build(t.Context(), "elkin", large, 5)), must(trees.Build(t.Context(), "elkin", small, 5))}
	if !slices.EqualFunc(got, want, func(a, b *trees.Tree) bool { return a.Hash() == b.Hash() }) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestTreesHaveTheWeightsOfTheGraph(t *testing.T) {
	unit := family("grid:8x8,weights=uniform")
	want := must(trees.Build(t.Context(), "kruskal", unit, 0)).AverageStretch(unit)
	for _, scale := range []float64{0x1p-1000, 0x1p30, 0x1p1000} {
		g := union(scale, unit)
		for _, whole := range []*graph.Graph{g, union(1, triples(2, 0, 1, 1), g)} {
			got := forGraph(whole, Settings{Method: "cg-tree:tree=kruskal"}).Trees()[0].AverageStretch(g)
			if !(math.Abs(got-want) < 1e-12*want) {
				t.Errorf("at the scale %g, the average stretch is %g, want %g", scale, got, want)
			}
		}
	}
}

func TestObservedResidualsAreFinite(t *testing.T) {
	g := triples(4, 0, 1, 5e-324, 1, 2, 1, 2, 3, 5e-324, 0, 2, 5e-324)
	s := forGraph(g, Settings{Method: "approxchol", Observe: func(iterations int64, residual float64) {
		if math.IsNaN(residual) || math.IsInf(residual, 0) {
			t.Errorf("observed %v after %d iterations", residual, iterations)
		}
	}})
	if _, err := s.Solve(t.Context(), []float64{1, 0, 0, -1}); !errors.Is(err, ErrNotConverged) {
		t.Errorf("got %v", err)
	}
}

func TestConcurrentSolves(t *testing.T) {
	g := union(1, family("grid:25x25"), family("ba:50"))
	eachMethod(t, func(t *testing.T, name string) {
		s := forGraph(g, Settings{Method: name, Tolerance: 1e-4, Project: true, Threads: 2})
		got := make([]*Result, 4)
		var group sync.WaitGroup
		for i := range got {
			group.Go(func() { got[i], _ = s.Solve(t.Context(), generators.RightHandSide(g.Vertices(), uint64(i))) })
		}
		group.Wait()
		for i, result := range got {
			if want := solved(t, s, generators.RightHandSide(g.Vertices(), uint64(i))); !slices.Equal(result.X, want.X) {
				t.Errorf("right-hand side %d has another solution when solved alone", i)
			}
		}
	})
}

func TestCancellation(t *testing.T) {
	g := family("grid:60x60")
	b := generators.RightHandSide(g.Vertices(), 1)
	eachMethod(t, func(t *testing.T, name string) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		settings := Settings{Method: name, Tolerance: 1e-12, Observe: func(_ int64, residual float64) {
			if residual < 0.1 {
				cancel()
			}
		}}
		result, err := forGraph(g, settings).Solve(ctx, b)
		if !errors.Is(err, ErrNotConverged) || !errors.Is(err, context.Canceled) || result.Stop != Canceled || result.Residual > 0.5 {
			t.Errorf("got %v", err)
		}
		if _, err := New(ctx, g, settings); !errors.Is(err, context.Canceled) {
			t.Errorf("the set-up gives %v", err)
		}
	})
}

func TestMethodsAreAllValid(t *testing.T) {
	for _, m := range Methods() {
		if err := CheckMethod(m.Name); err != nil || m.Summary == "" {
			t.Errorf("%+v: %v", m, err)
		}
	}
	if err := CheckMethod("aproxchol"); !errors.Is(err, ErrMethod) || !strings.Contains(err.Error(), `mean "approxchol"`) {
		t.Errorf("got %v", err)
	}
}

func TestEveryMethodIsDocumented(t *testing.T) {
	manual := string(must(os.ReadFile("../docs/solvers.md"))) + string(must(os.ReadFile("../docs/kosz.md")))
	for _, m := range methods {
		words := []string{m.Name + "`"}
		for _, o := range m.Options {
			words = append(words, o.Key)
		}
		for _, word := range words {
			if !strings.Contains(manual, "`"+word) {
				t.Errorf("method %s: neither docs/solvers.md nor docs/kosz.md has `%s", m.Name, word)
			}
		}
	}
}

func TestLinksOnlyNumericalCode(t *testing.T) {
	if _, err := exec.LookPath("go"); err != nil {
		t.Skip(err)
	}
	out := must(exec.Command("go", "list", "-deps", "-f", "{{if not .Standard}}{{.ImportPath}}{{end}}", ".").Output())
	const own = "github.com/lapbench/lapbench/"
	allowed := []string{own + "graph", own + "trees", own + "solver", own + "internal/", "gonum.org/v1/gonum/", "golang.org/x/sys/"}
	for _, path := range strings.Fields(string(out)) {
		if !slices.ContainsFunc(allowed, func(prefix string) bool { return strings.HasPrefix(path, prefix) }) {
			t.Errorf("the package depends on %s", path)
		}
	}
}

func TestRepairsStallOnWeightsFarApart(t *testing.T) {
	for seed := range uint64(60) {
		rng := rand.New(rand.NewPCG(seed, 1))
		var edges []graph.Edge
		grid := family("grid:8x8")
		for u := range grid.Vertices() {
			targets, _ := grid.Neighbors(u)
			for _, v := range targets {
				if int(v) > u {
					edges = append(edges, graph.Edge{U: u, V: int(v), W: []float64{1e-100, 1, 1e100}[rng.IntN(3)]})
				}
			}
		}
		g := must(graph.New(grid.Vertices(), edges))
		for _, name := range []string{"kosz:flow=fast", "kosz-accel"} {
			s := forGraph(g, Settings{Method: name, MaxIterations: 5e6})
			if result, _ := s.Solve(t.Context(), generators.RightHandSide(g.Vertices(), seed)); result.Stop != Stalled {
				t.Errorf("seed %d: %s ends as %v", seed, name, result.Stop)
			}
		}
	}
}
