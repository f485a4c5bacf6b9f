package naming

import (
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/lapbench/lapbench/graph/graphio/internal/arcs"
	"github.com/lapbench/lapbench/graph/graphio/internal/lex"
)

// spelled is the distinct spellings of a file's ids, with the vertices that they
// would be, and the arcs whose ends are places in written.
type spelled struct {
	written []string
	vertex  []int32
	ids     *IDs
	list    *arcs.List
}

// check refuses ids that have several readings.
func (s spelled) check() error {
	rules := []func() error{s.missingEnds, s.fractions, s.loneText, s.twins}
	if s.ids.numeric {
		rules = []func() error{s.leadingZeros}
	}
	for _, rule := range rules {
		if err := rule(); err != nil {
			return err
		}
	}
	return nil
}

// refuse returns an error about the first line that has spelling i.
func (s spelled) refuse(i int, format string, args ...any) error {
	_, line := s.list.Find(func(a *arcs.Arc) bool { return int(a.From) == i || int(a.To) == i })
	return lex.Errorf(line, format+"; --ids text takes each id as it is written", args...).Or("--ids", "text")
}

var leadingZero = regexp.MustCompile(`^[-+]?0\d`)

// leadingZeros refuses 01 beside 1, which may be two codes.
func (s spelled) leadingZeros() error {
	if len(s.ids.names) == len(s.written) {
		return nil
	}
	for i, name := range s.written {
		first := s.ids.names[s.vertex[i]]
		if name != first && (leadingZero.MatchString(name) || leadingZero.MatchString(first)) {
			return s.refuse(i, "the ids %s and %s differ in leading zeros alone", lex.Quote(first), lex.Quote(name))
		}
	}
	return nil
}

// missingEnds refuses a spreadsheet's error, and a mark such as NA in a column of
// numbers. Among names, NA is one.
func (s spelled) missingEnds() error {
	if !slices.ContainsFunc(s.written, lex.IsMissing) {
		return nil
	}
	missing, number := make([]bool, len(s.written)), make([]bool, len(s.written))
	for i, name := range s.written {
		if lex.IsSheetError(name) {
			return s.refuse(i, "an end of the edge is missing: %s stands in its place", lex.Quote(name))
		}
		missing[i] = lex.IsMissing(name)
		number[i] = !missing[i] && lex.IsNumber(name)
	}
	var numbers, names [2]bool // in each column
	for a := range s.list.All() {
		for column, end := range [2]int32{a.From, a.To} {
			numbers[column] = numbers[column] || number[end]
			names[column] = names[column] || !number[end] && !missing[end]
		}
	}
	for a := range s.list.All() {
		for column, end := range [2]int32{a.From, a.To} {
			if missing[end] && !names[column] && (numbers[column] || !names[1-column]) {
				return s.refuse(int(end), "an end of the edge is missing: %s stands among numbers",
					lex.Quote(s.written[end]))
			}
		}
	}
	return nil
}

// fractions refuses ids that are coordinates or values.
func (s spelled) fractions() error {
	i := slices.IndexFunc(s.written, lex.IsFraction)
	if i < 0 {
		return nil
	}
	return s.refuse(i, "the id %s is a fraction, as a coordinate or a value is; --ends chooses other columns",
		lex.Quote(s.written[i]))
}

// loneText refuses text in a single row among whole numbers: units, or a slip of the hand.
func (s spelled) loneText() error {
	var texts []int32 // A row has at most two.
	for i, name := range s.written {
		if !lex.IsWhole(name) {
			texts = append(texts, int32(i))
		}
		if len(texts) > 2 {
			return nil
		}
	}
	rows := 0
	for a := range s.list.All() {
		if slices.Contains(texts, a.From) || slices.Contains(texts, a.To) {
			rows++
		}
	}
	if rows != 1 || s.list.Len() == 1 {
		return nil
	}
	return s.refuse(int(texts[0]), "the ids are whole numbers, but for %s in this one row",
		lex.Quote(s.written[texts[0]]))
}

// twins refuses two names that fold to one.
func (s spelled) twins() error {
	// Only the names that folding changes are kept, which in a large file are often none.
	folded := make(map[string]int)
	for _, keep := range []bool{true, false} {
		for i, name := range s.written {
			if !keep && len(folded) == 0 {
				return nil
			}
			key := fold(name)
			if other, found := folded[key]; found && s.vertex[other] != s.vertex[i] {
				first, second := min(i, other), max(i, other)
				return s.refuse(second, "the ids %s and %s differ in %s alone",
					lex.Quote(s.written[first]), lex.Quote(s.written[second]), difference(s.written[first], s.written[second]))
			}
			if keep && key != name {
				folded[key] = i
			}
		}
	}
	return nil
}

// difference says in what two names differ that fold to one.
func difference(a, b string) string {
	switch {
	case strings.HasSuffix(a, ".") != strings.HasSuffix(b, "."):
		return "a final point"
	case lex.IsWhole(a) && lex.IsWhole(b):
		return "leading zeros"
	}
	return "case or form of letters"
}

// fold returns a number without leading zeros, or a name in plain lower-case letters
// without a final point.
func fold(name string) string {
	if name[0] == '0' && strings.Trim(name, "0123456789") == "" {
		return strings.TrimLeft(name[:len(name)-1], "0") + name[len(name)-1:]
	}
	name = strings.TrimSuffix(name, ".")
	if utf8.ValidString(name) {
		return strings.ToLower(norm.NFKC.String(textKey(name)))
	}
	// In an unknown encoding, what follows a byte beyond ASCII may be half a character.
	lower := []byte(name)
	for i, c := range lower {
		if c >= 'A' && c <= 'Z' && (i == 0 || lower[i-1] < utf8.RuneSelf) {
			lower[i] += 'a' - 'A'
		}
	}
	return string(lower)
}
