package amg

import (
	"context"

	"github.com/lapbench/lapbench/graph"
	"github.com/lapbench/lapbench/internal/spec"
	"github.com/lapbench/lapbench/solver/internal/method"
)

// Spec is the method "amg".
var Spec = method.Spec{
	Schema:  spec.Schema{Name: "amg", Options: []spec.Option{spec.Choice("smoother", "gauss-seidel", "kosz"), method.CheckOption}},
	Class:   spec.Preconditioned,
	Summary: "aggregation multigrid",
	New: func(ctx context.Context, g *graph.Graph, c method.Config) (method.Method, error) {
		return New(ctx, g, Options{Threads: c.Threads, KOSZ: c.Options.Get("smoother") == "kosz", Seed: c.Seed})
	},
}
