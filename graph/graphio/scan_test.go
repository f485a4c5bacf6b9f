package graphio

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// A comment at its end keeps a line from the scanner, and must change nothing.
func TestScannerMatchesParsers(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		separator := rapid.SampledFrom([]string{" ", "\t", "  ", ",", "; "}).Draw(t, "separator")
		fields := []string{`[1-9]|0?[1-9]`, rapid.SampledFrom([]string{`[1-9]`, `[0-9]{1,10}`, `[1-9][0-9]{8,19}`}).Draw(t, "id"), `(-?[0-9]{1,3}|[0-9]{0,3}\.[0-9]{1,20})(e-?[0-9]{1,2})?`, `[0-9]{1,12}`}
		fields = fields[:rapid.IntRange(2, 4).Draw(t, "width")]
		index := rapid.SampledFrom([]string{"", `[0-9]{1,3}|"[0-9]{0,2}"`}).Draw(t, "index")
		if index != "" {
			fields = append([]string{index}, fields...)
		}
		pad := rapid.SampledFrom([]string{"", " ?"}).Draw(t, "pad")
		row := rapid.StringMatching(pad + "(" + strings.Join(fields, ")"+separator+"(") + ")" + pad)
		rows := rapid.SliceOfN(row, 3, 100).Draw(t, "rows")
		head := rapid.SampledFrom([]string{"", "% sym positive\n", fmt.Sprintf("%s9 9 %d\n", generalBanner, len(rows))}).Draw(t, "head")
		options := Options{Repeats: "merge"}
		if index != "" {
			head, options.Header, options.Ends, options.Weight = "", "no", "2,3", []string{"none", "4", "4"}[len(fields)-3]
		}
		read := func(end string) string {
			s, err := Read(strings.NewReader(head+strings.Join(rows, end)+end), "f", options)
			if err != nil {
				return strings.Split(err.Error(), " ")[0]
			}
			return describe(s)
		}
		if scanned, parsed := read("\r\n"), read(" # c\n"); scanned != parsed {
			t.Fatalf("scanned %s\nparsed  %s", scanned, parsed)
		}
	})
}

// The twin keeps its ids in a map, and sorts them as big numbers.
func TestIDsMatchNaiveTwin(t *testing.T) {
	kinds := []string{`[1-9][0-9]?`, `[1-9][0-9]{7,10}`, `-?[1-9][0-9]{17}`, `[1-9][0-9]{18,21}`, `[p-r]{1,12}`, `é[p-r]{4,8}`}
	rapid.Check(t, func(t *rapid.T) {
		used := rapid.SliceOfN(rapid.SampledFrom(kinds), 1, 3).Draw(t, "kinds")
		pool := rapid.SliceOfN(rapid.StringMatching(strings.Join(used, "|")), 2, 200).Draw(t, "ids")
		rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		text := "source,target\n"
		var want []string
		edges := make(map[[2]string]bool)
		for range 400 {
			u, v := pool[rng.IntN(len(pool))], pool[rng.IntN(len(pool))]
			text += u + "," + v + "\n"
			for _, id := range []string{u, v} {
				if !slices.Contains(want, id) {
					want = append(want, id)
				}
			}
			if u != v {
				edges[[2]string{u, v}], edges[[2]string{v, u}] = true, true
			}
		}
		number := func(id string) *big.Int {
			value, _ := new(big.Int).SetString(id, 10)
			return value
		}
		if !slices.ContainsFunc(want, func(id string) bool { return number(id) == nil }) {
			slices.SortFunc(want, func(a, b string) int { return number(a).Cmp(number(b)) })
		}

		s, err := Read(strings.NewReader(text), "f", Options{Repeats: "merge"})
		if err != nil && strings.Contains(err.Error(), "in this one row") {
			t.Skip(err)
		}
		if err != nil || s.Len() != len(want) || 2*s.Graph.Edges() != len(edges) {
			t.Fatalf("got %v, %v", s, err)
		}
		for u, id := range want {
			neighbours, _ := s.Graph.Neighbors(u)
			if s.ID(u) != id || slices.ContainsFunc(neighbours, func(v int32) bool { return !edges[[2]string{id, want[v]}] }) {
				t.Fatalf("vertex %d is %q with the neighbours %v; want %q", u, s.ID(u), neighbours, id)
			}
		}
	})
}
