package run

import (
	"github.com/lapbench/lapbench/internal/spec"
	"github.com/lapbench/lapbench/pipeline/internal/run/catalog"
)

// Code hashes what a run uses beside the shared measuring code. A field is empty
// if the run has no such part, or if the part is a user's program.
type Code struct {
	Method    string `json:"method,omitempty"`
	Tree      string `json:"tree,omitempty"`
	Generator string `json:"generator,omitempty"`
}

// CodeNames returns the name of each part of the run's Code, in place of its hash.
func (r Run) CodeNames() Code {
	method := catalog.Of(r.Method)
	names := Code{Tree: method.Tree().Name()}
	if method.Class != spec.SpanningTree {
		names.Method = method.Name()
	}
	if r.Digest == "" {
		names.Generator = spec.Name(r.System)
	}
	return names
}
