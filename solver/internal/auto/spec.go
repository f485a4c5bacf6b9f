package auto

import (
	"context"

	"github.com/lapbench/lapbench/graph"
	"github.com/lapbench/lapbench/internal/spec"
	"github.com/lapbench/lapbench/solver/internal/method"
)

// Spec is the method "auto".
var Spec = method.Spec{
	Schema:  spec.Schema{Name: "auto", Options: []spec.Option{method.CheckOption}},
	Class:   spec.Preconditioned,
	Summary: "chooses a method from the graph and from its progress",
	New: func(ctx context.Context, g *graph.Graph, c method.Config) (method.Method, error) {
		return New(ctx, g, c)
	},
}
