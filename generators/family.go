// Package generators makes the graphs and right-hand sides of the experiments.
//
// A family is written as a name, a size and options, as in "grid:100x100" or
// "ba:25000,k=4,weights=uniform"; docs/families.md lists them all. A family and
// a seed give the same graph, bit for bit, on every machine. Structure, weights,
// numbering and right-hand side each have a random stream of their own, so that
// changing one leaves the others as they were.
package generators

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"

	"github.com/lapbench/lapbench/graph"
	"github.com/lapbench/lapbench/internal/spec"
)

// Family is a distribution over graphs of one size. Parse makes one.
type Family struct {
	model *model
	value spec.Value
	sides []int // the numbers of the size: 100x50 is {100, 50}
}

// model is what the families of one name share.
type model struct {
	spec.Schema
	// size counts in floating point, which no size can overflow.
	size func(Family) (vertices, edges float64)
	// edges returns a sequence that is the same each time it is ranged over.
	edges func(Family, *rand.Rand) iter.Seq[graph.Edge]
	// boundary is nil unless the model has the option of that name.
	boundary func(Family) boundary
}

// models lists every family's name, in the order of error messages.
var models = []*model{
	&grid,
	&barabasiAlbert,
	&anisotropic,
	&checkered,
	&sachdeva,
	&path,
	&star,
	&randomTree,
	&geometric,
	&roads,
	&chimera,
}

// Names returns the names of the families that Parse knows.
func Names() []string { return spec.Names(models) }

var familyForm = regexp.MustCompile(`^[A-Za-z]{2,}:[0-9][0-9x]*(,[^/\\]*)?$`)

// IsFamily reports whether text is meant as a family and not as the name of a
// file: it starts with a family's name and a colon, or is some other word with
// a colon and a size. Parse may still refuse it.
func IsFamily(text string) bool {
	named := slices.ContainsFunc(models, func(m *model) bool { return strings.HasPrefix(text, m.Name+":") })
	return named || familyForm.MatchString(text)
}

// Parse reads a family. It refuses unknown and repeated options, and sizes past
// [graph.MaxVertices] or [graph.MaxEdges].
func Parse(text string) (Family, error) {
	f, err := parse(text)
	if err != nil {
		return Family{}, fmt.Errorf("family %q: %w", text, err)
	}
	return f, nil
}

func parse(text string) (Family, error) {
	model, value, err := spec.Parse("name", text, models)
	if err != nil {
		return Family{}, err
	}
	f := Family{model: model, value: value, sides: sidesOf(value.Size())}
	whole := f
	if f.Held() {
		whole = model.boundary(f).whole
	}
	if n, m := model.size(whole); n > graph.MaxVertices || m > graph.MaxEdges {
		return Family{}, fmt.Errorf("%w: %.4g vertices and %.4g edges are past the limits of %d and %d",
			graph.ErrInvalid, n, m, graph.MaxVertices, graph.MaxEdges)
	}
	return f, nil
}

// String returns the one spelling of f that has its options in a fixed order
// and leaves out those at their defaults. Parse reads it back.
func (f Family) String() string { return f.value.String() }

// Size returns the size of f's graphs without generating one. It is exact but
// for the edges of a geometric graph, where it is the expected number, and those
// of a chimera, where it counts a few that coincide or meet the boundary.
func (f Family) Size() (vertices, edges int) {
	if f.model == nil {
		return 0, 0
	}
	n, m := f.model.size(f)
	if f.Held() {
		b := f.model.boundary(f)
		n, m = b.unknowns, b.edges
	}
	return int(n), int(math.Round(m))
}

// Graph generates the graph of f that belongs to seed, in time and memory about
// linear in its size.
func (f Family) Graph(seed uint64) (*graph.Graph, error) {
	if f.model == nil {
		return nil, errors.New("the zero Family has no graphs: make one with Parse")
	}
	if f.Held() {
		return nil, fmt.Errorf("family %q has a boundary that is held, so it makes matrices", f)
	}
	n, _ := f.Size()
	edges := f.edges(seed)
	if f.shuffled() {
		edges = renumbered(edges, permutation(n, seed))
	}
	g, err := graph.Collect(n, edges)
	if err != nil {
		return nil, fmt.Errorf("family %q: %w", f, err)
	}
	return g, nil
}

// edges returns the weighted edges that belong to seed, in their natural numbering.
func (f Family) edges(seed uint64) iter.Seq[graph.Edge] {
	edges := f.model.edges(f, stream(seed, structureStream))
	if weights := f.value.Get("weights"); weights != "unit" {
		edges = weighted(edges, weightings[weights], seed)
	}
	return edges
}

func (f Family) shuffled() bool { return f.value.Get("order") == "shuffled" }
