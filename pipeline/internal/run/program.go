package run

import (
	"github.com/lapbench/lapbench/internal/spec"
	"github.com/lapbench/lapbench/pipeline/internal/run/catalog"
)

// Canonical returns the run with its method in the one spelling of all that
// mean the same, so that "cg" and "cg:kernel=simd" are one run. It serves to
// compare runs and is never stored: a record keeps the spelling that it was
// given, and with that its ID, when a later release adds an option. It is
// Public, so a job and its record have the same.
func (r Run) Canonical() Run {
	r = r.Public()
	r.Method = catalog.Canonical(r.Method)
	return r
}

// Portable returns the canonical run as every host names it. A peer loses its
// digest, since each host compiles it anew from sources that are part of the
// build. A user's program keeps it.
func (r Run) Portable() Run {
	if catalog.Of(r.Method).Class != spec.Program {
		r.Program = ""
	}
	return r.Canonical()
}

// MethodName returns the method with the arguments of its program, if any. Runs of
// one program with different arguments are runs of different methods.
func (r Run) MethodName() string {
	if r.Args == "" {
		return r.Method
	}
	return r.Method + " " + r.Args.String()
}

// ProgramName names the external solver of a run, whatever its version: a peer
// without its options, or a user's "exec:PATH" with its arguments. It is empty if
// there is none.
func (r Run) ProgramName() string {
	switch {
	case r.Program == "":
		return ""
	case catalog.Of(r.Method).Class == spec.Program:
		return r.Public().MethodName()
	}
	return spec.Name(r.Method)
}
