// Package naming turns the ids of a file into vertices. Ids are whole numbers, in
// rising order, or they are text, in the order of their first appearance.
package naming

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/lapbench/lapbench/graph/graphio/internal/arcs"
	"github.com/lapbench/lapbench/graph/graphio/internal/lex"
)

// IDs are the ids of a file in their order. The zero value counts from 1.
type IDs struct {
	numbers   []int32  // rising; set if each id is a plain small number
	names     []string // as first written; set otherwise
	numeric   bool     // the names are rising whole numbers
	exact     bool     // the names have no other spellings
	reordered bool     // the file lists its vertices, in another order than this
}

// Len returns the number of ids, or 0 if they only count from 1.
func (ids *IDs) Len() int { return len(ids.numbers) + len(ids.names) }

// Name returns id i as the file first wrote it.
func (ids *IDs) Name(i int) string { return string(ids.Append(nil, i)) }

// Append appends the name of id i to text.
func (ids *IDs) Append(text []byte, i int) []byte {
	switch {
	case ids.names != nil:
		return append(text, ids.names[i]...)
	case ids.numbers != nil:
		return strconv.AppendInt(text, int64(ids.numbers[i]), 10)
	}
	return strconv.AppendInt(text, int64(i+1), 10)
}

// Shown returns id i for a message.
func (ids *IDs) Shown(i int) string {
	if ids.names != nil && !ids.numeric {
		return lex.Quote(ids.names[i])
	}
	return ids.Name(i)
}

// Finder returns a function that gives the place of an id among all n.
func (ids *IDs) Finder(n int) func(id []byte) (int, bool) {
	switch {
	case ids.names == nil:
		return func(id []byte) (int, bool) {
			number, ok := lex.ParseCount(id)
			switch {
			case !ok || number > math.MaxInt32:
				return 0, false
			case ids.numbers == nil:
				return int(number) - 1, number >= 1 && number <= int64(n)
			}
			return slices.BinarySearch(ids.numbers, int32(number))
		}
	case ids.numeric:
		return func(id []byte) (int, bool) {
			w, ok := lex.ParseWhole(string(id))
			i, found := slices.BinarySearchFunc(ids.names, w, func(name string, w lex.Whole) int {
				v, _ := lex.ParseWhole(name)
				return v.Compare(w)
			})
			return i, ok && found
		}
	}
	key := textKey
	if ids.exact {
		key = strings.Clone
	}
	places := make(map[string]int, n)
	for i, name := range ids.names {
		places[key(name)] = i
	}
	return func(id []byte) (int, bool) {
		i, ok := places[key(string(id))]
		return i, ok
	}
}

// Resolve turns the tokens in list into vertices, as the function [Resolve] does.
func (n *Namer) Resolve(list *arcs.List, asText bool) (IDs, error) {
	if len(n.ends) == 0 && !asText { // Each token is a plain small number.
		var largest int32
		for a := range list.All() {
			largest = max(largest, a.From, a.To)
		}
		// A bit for each number up to the largest must not cost much more than the list.
		if words := int(largest)/64 + 1; words/2 <= list.Len() {
			return IDs{numbers: rankNumbers(list, words)}, nil
		}
	}
	return Resolve(n.byAppearance(list), list, asText)
}

// Resolve turns the ends in list, which are places in written, into vertices. Two
// spellings of one number or one text are one vertex, and ids that may be a slip are
// refused. With asText, each spelling is a vertex, and none is refused.
func Resolve(written []string, list *arcs.List, asText bool) (IDs, error) {
	if asText {
		return IDs{names: written, exact: true}, nil
	}
	vertex, ids := orderNumbers(written)
	if !ids.numeric {
		vertex, ids = orderTexts(written)
	}
	if err := (spelled{written, vertex, &ids, list}).check(); err != nil {
		return IDs{}, err
	}
	if ids.numeric || len(ids.names) < len(written) { // Otherwise each keeps its place.
		list.Renumber(vertex)
	}
	return ids, nil
}

// Declared is Resolve for a file that declares its vertices, in the order of written.
// Each is then a vertex of its own, so that 1 beside 01 makes all text. It reports
// false, and leaves list as it is, if a name is empty or stands twice.
func Declared(written []string, list *arcs.List, asText bool) (IDs, bool) {
	if slices.Contains(written, "") {
		return IDs{}, false
	}
	if vertex, ids := orderNumbers(written); !asText && len(ids.names) == len(written) {
		list.Renumber(vertex)
		ids.reordered = !slices.IsSorted(vertex)
		return ids, true
	}
	var exact, keys Spellings
	for _, name := range written {
		exact.Place(name)
		keys.Place(textKey(name))
	}
	if len(exact.Written) < len(written) {
		return IDs{}, false
	}
	return IDs{names: written, exact: asText || len(keys.Written) < len(written)}, true
}

// textKey returns what two names must share to be one id: é is one letter however
// Unicode composes it, a no-break space is a space, and 1e+05 is 100000.
func textKey(name string) string {
	if lex.IsWhole(name) && strings.ContainsAny(name, ".+") {
		if number, ok := lex.ParseCount([]byte(name)); ok && number < math.MaxInt64 {
			return strconv.FormatInt(number, 10)
		}
	}
	if utf8.RuneCountInString(name) == len(name) || !utf8.ValidString(name) {
		return name
	}
	return strings.ReplaceAll(norm.NFC.String(name), "\u00a0", " ")
}

// orderTexts keeps the order of distinct spellings, and joins those with one textKey.
func orderTexts(written []string) (vertex []int32, ids IDs) {
	vertex = make([]int32, len(written))
	if !slices.ContainsFunc(written, func(name string) bool { return textKey(name) != name }) {
		for i := range vertex {
			vertex[i] = int32(i)
		}
		return vertex, IDs{names: written}
	}
	var keys Spellings
	for i, name := range written {
		vertex[i] = keys.Place(textKey(name))
		if int(vertex[i]) == len(ids.names) {
			ids.names = append(ids.names, name)
		}
	}
	return vertex, ids
}

// Spellings numbers texts in the order of their first appearance.
type Spellings struct {
	Written []string
	Places  map[string]int32
}

// Place returns the place of text in Written, where it is added if it is new.
func (s *Spellings) Place(text string) int32 {
	place, known := s.Places[text]
	if !known {
		if s.Places == nil {
			s.Places = make(map[string]int32)
		}
		place = int32(len(s.Written))
		s.Places[text] = place
		s.Written = append(s.Written, text)
	}
	return place
}

// NoteOrder takes note of the ids in the order in which the file lists them.
func (ids *IDs) NoteOrder(listed []string) {
	find := ids.Finder(ids.Len())
	previous := 0
	for _, id := range listed {
		place, _ := find([]byte(id))
		ids.reordered = ids.reordered || place < previous
		previous = place
	}
}

// CheckOrder refuses values that go by their place, if that may be the place in the file.
func (ids *IDs) CheckOrder() error {
	if !ids.reordered {
		return nil
	}
	return lex.Errorf(0, "these values have no ids, and the system's file lists its vertices in another order than "+
		"that of their ids, which begin with %s and %s; write rows of id and value", ids.Shown(0), ids.Shown(1))
}
