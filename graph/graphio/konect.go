package graphio

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lapbench/lapbench/graph/graphio/internal/arcs"
	"github.com/lapbench/lapbench/graph/graphio/internal/lex"
	"github.com/lapbench/lapbench/graph/graphio/internal/naming"
	"github.com/lapbench/lapbench/graph/graphio/internal/table"
)

// The KONECT format: Kunegis, "Handbook of Network Analysis: the KONECT Project".

// konectRefusals maps the second word of line 1 to what is wrong with such a
// network, or to nothing.
var konectRefusals = map[string]string{
	"unweighted":       "",
	"positive":         "",
	"posweighted":      "",
	"multiposweighted": "",
	"signed":           "it is signed, and a weight cannot be negative",
	"multisigned":      "it is signed, and a weight cannot be negative",
	"rating":           "it holds ratings, whose zero means nothing",
	"weighted":         "it holds ratings, whose zero means nothing",
	"multiweighted":    "it holds ratings, whose zero means nothing",
	"dynamic":          "it is dynamic: its lines add and remove edges",
}

// konectHeader reads the line "% sym|asym|bip WEIGHTS" at the top of the file.
func (r *reader) konectHeader() (structure, weights string, ok bool) {
	r.Rewind()
	text, more := r.Next()
	for more && len(lex.SkipBlanks(text)) == 0 {
		text, more = r.Next()
	}
	text, comment := bytes.CutPrefix(lex.SkipBlanks(text), []byte("%"))
	words := strings.Fields(strings.ToLower(string(text)))
	if !comment || len(words) == 0 || !slices.Contains([]string{"sym", "asym", "bip"}, words[0]) {
		return "", "", false
	}
	if len(words) == 1 {
		return words[0], "", true
	}
	_, known := konectRefusals[words[1]]
	return words[0], words[1], known || len(words) == 2
}

func (r *reader) looksLikeKONECT() bool {
	_, _, ok := r.konectHeader()
	return ok
}

func (r *reader) konect() (*System, error) {
	const otherwise = "for a list of edges, give --format edges"
	structure, weights, ok := r.konectHeader()
	why, known := konectRefusals[weights]
	switch {
	case !ok:
		return nil, lex.Errorf(1, "a KONECT file must begin with %q; %s", "% sym|asym|bip WEIGHTS", otherwise)
	case why != "":
		return nil, r.lineError("this KONECT network (%s) cannot be solved: %s", weights, why)
	case !known && weights != "":
		return nil, r.lineError("%s is no kind of KONECT weights; %s", lex.Quote(weights), otherwise)
	}
	c, err := r.konectRows(weights != "unweighted")
	if err == nil && structure == "bip" {
		err = r.separateSides(c)
	}
	if err != nil {
		return nil, err
	}
	rule := plainRepeats
	if structure == "sym" {
		rule = summed
	}
	return r.network(&c.List, c.N, c.IDs, c.Meaning, rule)
}

// konectRows reads the table "u v [weight [time]]".
func (r *reader) konectRows(weighted bool) (*table.Content, error) {
	values, err := r.options.thirdColumn("KONECT")
	if err != nil {
		return nil, err
	}
	options := table.Options{Header: headerNo, Ends: []string{"1", "2"}, TextIDs: r.options.IDs == textIDs}
	width := table.Open(r.Lines, options, &r.notes).Width()
	weighted = weighted && width > 2
	switch {
	case width > 4:
		return nil, fmt.Errorf("%d fields, where KONECT has at most two ends, a weight and a time", width)
	case values == arcs.Resistance && !weighted:
		return nil, errors.New("the network is unweighted, so it has no resistances")
	case values == arcs.Resistance:
		options.Resistance = "3"
	case values == arcs.Conductance && weighted:
		options.Weight = "3"
	default:
		options.Weight = noWeight
	}
	if width == 4 {
		r.notes.Addf("the fourth column is a time, and was ignored")
	}
	return table.Open(r.Lines, options, &r.notes).Read()
}

// separateSides numbers the right side of a bipartite network on from the left.
func (r *reader) separateSides(c *table.Content) (err error) {
	const largest = math.MaxInt32 / 2 // so that the sum of two fits
	numbers := make([]int32, c.N)
	for v := range numbers {
		id, ok := lex.ParseCount([]byte(c.IDs.Name(v)))
		if !ok || id < 1 || id > largest {
			return fmt.Errorf("id %s of a bipartite network is not a whole number from 1 to %d", c.IDs.Shown(v), largest)
		}
		numbers[v] = int32(id)
	}
	c.List.Renumber(numbers)
	var left int32
	for a := range c.List.All() {
		left = max(left, a.From)
	}
	for a := range c.List.All() {
		a.To += left
	}
	r.notes.Addf("the network is bipartite: its right side is numbered on from %d, so that its vertex 1 is %d", left, left+1)
	c.IDs, err = new(naming.Namer).Resolve(&c.List, false)
	c.N = c.IDs.Len()
	return err
}
