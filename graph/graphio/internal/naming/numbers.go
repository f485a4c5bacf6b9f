package naming

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/lapbench/lapbench/graph/graphio/internal/arcs"
	"github.com/lapbench/lapbench/graph/graphio/internal/lex"
	"github.com/lapbench/lapbench/internal/hugepage"
)

// rankNumbers replaces each number in list by its rank, and returns the
// numbers in order. A bit a number stays in the cache where a table would not.
func rankNumbers(list *arcs.List, words int) (numbers []int32) {
	present := hugepage.Make[uint64](words)
	for a := range list.All() {
		present[a.From>>6] |= 1 << (a.From & 63)
		present[a.To>>6] |= 1 << (a.To & 63)
	}
	before := hugepage.Make[int32](words) // how many numbers lie in earlier words
	total := 0
	for i, word := range present {
		before[i] = int32(total)
		total += bits.OnesCount64(word)
	}
	numbers = make([]int32, 0, total)
	for i, word := range present {
		for ; word != 0; word &= word - 1 {
			numbers = append(numbers, int32(i<<6+bits.TrailingZeros64(word)))
		}
	}
	if lowest := numbers[0]; int(numbers[total-1]-lowest) == total-1 { // There are no gaps.
		if lowest > 0 {
			for a := range list.All() {
				a.From, a.To = a.From-lowest, a.To-lowest
			}
		}
		return numbers
	}
	rank := func(number int32) int32 {
		return before[number>>6] + int32(bits.OnesCount64(present[number>>6]&(1<<(number&63)-1)))
	}
	for a := range list.All() {
		a.From, a.To = rank(a.From), rank(a.To)
	}
	return numbers
}

// orderNumbers orders spellings by their values. It returns nothing unless all
// are whole numbers.
func orderNumbers(written []string) (vertex []int32, ids IDs) {
	numbers := make([]numbered, 0, len(written))
	var wholes []lex.Whole // by place, of the clamped
	for i, name := range written {
		if value, digits := lex.CutDigits([]byte(name)); digits == len(name) && digits > 0 {
			numbers = append(numbers, numbered{value, i})
			continue
		}
		w, ok := lex.ParseWhole(name)
		if !ok {
			return nil, IDs{}
		}
		value := w.Magnitude()
		if value == math.MaxInt64 {
			if wholes == nil {
				wholes = make([]lex.Whole, len(written))
			}
			wholes[i] = w
		}
		if w.Negative {
			value = -value
		}
		numbers = append(numbers, numbered{value, i})
	}
	compare := func(a, b numbered) int {
		if a.value != b.value || wholes == nil {
			return cmp.Compare(a.value, b.value)
		}
		return wholes[a.place].Compare(wholes[b.place])
	}
	// Among equal values the first spelling comes first, and names the vertex.
	if wholes == nil {
		numbers = sortByValue(numbers)
	} else {
		slices.SortFunc(numbers, func(a, b numbered) int { return cmp.Or(compare(a, b), a.place-b.place) })
	}
	vertex = make([]int32, len(written))
	ids = IDs{names: make([]string, 0, len(numbers)), numeric: true}
	for i, number := range numbers {
		if i == 0 || compare(number, numbers[i-1]) != 0 {
			ids.names = append(ids.names, written[number.place])
		}
		vertex[number.place] = int32(len(ids.names) - 1)
	}
	return vertex, ids
}

// numbered is a whole number, and the place of its spelling.
type numbered struct {
	value int64 // clamped; only beyond that do the digits have to be compared
	place int
}

// sortByValue is a stable radix sort, from the lowest digit up. It overwrites numbers.
func sortByValue(numbers []numbered) (sorted []numbered) {
	const digitBits = 11
	least, most := int64(math.MaxInt64), int64(math.MinInt64)
	for _, n := range numbers {
		least, most = min(least, n.value), max(most, n.value)
	}
	spare := hugepage.Raw[numbered](len(numbers))
	for shift := 0; uint64(most-least)>>shift > 0; shift += digitBits {
		digit := func(n numbered) uint64 { return uint64(n.value-least) >> shift % (1 << digitBits) }
		var next [1<<digitBits + 1]int // the place of the next number with each digit
		for _, n := range numbers {
			next[digit(n)+1]++
		}
		for d := range 1 << digitBits {
			next[d+1] += next[d]
		}
		for _, n := range numbers {
			spare[next[digit(n)]] = n
			next[digit(n)]++
		}
		numbers, spare = spare, numbers
	}
	return numbers
}
