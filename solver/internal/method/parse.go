package method

import (
	"errors"
	"fmt"

	"github.com/lapbench/lapbench/internal/spec"
	"github.com/lapbench/lapbench/trees"
)

// ErrInvalid is wrapped by every error of Parse.
var ErrInvalid = errors.New("invalid method")

// Parse returns the method among specs that text names, and its options.
func Parse[S spec.Entry](text string, specs []S) (S, spec.Value, error) {
	s, options, err := spec.Parse("name", text, specs)
	if err != nil {
		return s, spec.Value{}, fmt.Errorf("%w %q: %w", ErrInvalid, text, err)
	}
	return s, options, nil
}

// TreeOption returns the option "tree", which takes any tree with its options.
func TreeOption(usual string) spec.Option { return spec.Nested("tree", usual, trees.Algorithms()) }

// CheckOption is the option "check" of a method whose error is estimated. Package
// solver does that, and may call Solve for a single step to do so.
var CheckOption = spec.Choice("check", "on", "off")

// ErrorFactor times the tolerance bounds the estimated error of a converged solve, in
// any entry and relative to the largest.
const ErrorFactor = 100

// Checked reports whether a method with these options has its error estimated.
func Checked(options spec.Value) bool { return options.Get(CheckOption.Key) == "on" }
