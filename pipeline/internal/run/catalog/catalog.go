// Package catalog knows every name that a run can give as its method: our
// methods, the trees, the peers, and a user's program.
package catalog

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/lapbench/lapbench/internal/spec"
	"github.com/lapbench/lapbench/solver"
	"github.com/lapbench/lapbench/trees"
)

// execName begins the name of a user's program, "exec:PATH". The path is taken
// as it stands, commas and all.
const execName = "exec"

// Methods and Trees are our own, and All has the peers too.
var (
	Methods = solver.Algorithms()
	Trees   = trees.Algorithms()
	All     = slices.Concat(Methods, Peers, Trees)
)

// Method is a run's method, parsed.
type Method struct {
	spec.Value
	Class spec.Class
	// Peer says that a driver of ours runs it, with someone else's library.
	Peer bool
	// Path is that of a user's program.
	Path string
}

// Parse reads a method, a tree, a peer or "exec:PATH". Its error wraps
// solver.ErrMethod.
func Parse(text string) (Method, error) {
	if spec.Name(text) == execName {
		_, path, _ := strings.Cut(text, ":")
		if path == "" {
			return Method{}, fmt.Errorf("%w: exec needs a program, as in exec:./solve.py", solver.ErrMethod)
		}
		return Method{Value: spec.Schema{Name: execName}.Default(), Class: spec.Program, Path: path}, nil
	}
	entry, value, err := spec.Parse("name", text, All)
	if err != nil {
		return Method{}, fmt.Errorf("%w %q: %w", solver.ErrMethod, text, err)
	}
	return Method{Value: value, Class: entry.Class, Peer: isPeer(text)}, nil
}

// parsed remembers what Of returned, since a report asks for each record's
// method many times.
var parsed sync.Map

// Of is Parse for the method of a stored record, which another release may have
// written. A text that does not parse is a name as a whole, of the zero class.
func Of(text string) Method {
	if m, ok := parsed.Load(text); ok {
		return m.(Method)
	}
	m, err := Parse(text)
	if err != nil {
		m = Method{Value: spec.Schema{Name: text}.Default()}
	}
	parsed.Store(text, m)
	return m
}

// Canonical returns the one spelling of all texts that mean the same as text.
func Canonical(text string) string { return Of(text).String() }

// String returns the canonical spelling.
func (m Method) String() string {
	if m.Class == spec.Program {
		return execName + ":" + m.Path
	}
	return m.Value.String()
}

// External reports whether m runs as a program of its own.
func (m Method) External() bool { return m.Peer || m.Class == spec.Program }

// Tree returns the tree that m is or rests on, or the zero Method if there is none.
func (m Method) Tree() Method {
	if m.Class == spec.SpanningTree {
		return m
	}
	return Of(m.Get("tree"))
}

// WithoutLimit returns m without the limit on time that a peer may carry.
func (m Method) WithoutLimit() Method {
	m.Value = m.Without(limit.Key)
	return m
}

// IsExternal reports whether text names a peer or a user's program. It does not
// check the options.
func IsExternal(text string) bool { return spec.Name(text) == execName || isPeer(text) }

func isPeer(text string) bool { return slices.Contains(spec.Names(Peers), spec.Name(text)) }
