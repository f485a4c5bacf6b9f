// Package words puts values into sentences. The sentences are templates in
// text files, apart from the code that computes the values.
package words

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/lapbench/lapbench/pipeline/internal/stats/digits"
)

// List joins items as a sentence would: "a, b and c".
func List(items []string) string {
	last := len(items) - 1
	if last < 1 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:last], ", ") + " and " + items[last]
}

// ListOf lists the items, each as describe has it.
func ListOf[T any](items []T, describe func(T) string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = describe(item)
	}
	return List(texts)
}

// Capital returns text with its first letter in upper case.
func Capital(text string) string {
	first, size := utf8.DecodeRuneInString(text)
	if size == 0 {
		return ""
	}
	return string(unicode.ToUpper(first)) + text[size:]
}

// Plural returns a count with its noun, as in "1 run" and "2 runs".
func Plural(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return digits.Count(n) + " " + noun
}

// Span returns the range of some values, as in "2.13 to 3.4".
func Span(values []float64) string { return span(values, digits.Number) }

func span(values []float64, format func(float64) string) string {
	if len(values) == 0 {
		return "nothing"
	}
	low, high := format(slices.Min(values)), format(slices.Max(values))
	if low == high {
		return low
	}
	return low + " to " + high
}

// Rough returns a number, an estimate or the range of some numbers to two
// digits, as running text wants them. It panics on any other value.
func Rough(value any) string {
	switch v := value.(type) {
	case float64:
		return twoDigits(v)
	case []float64:
		return span(v, twoDigits)
	case interface{ Point() float64 }:
		return twoDigits(v.Point())
	}
	panic(fmt.Sprintf("words: %T is no number", value))
}

func twoDigits(x float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', 1, 64), 64)
	text := digits.Number(rounded)
	if rounded == x || !oneDigit.MatchString(text) {
		return text
	}
	// A single digit would pass for exact.
	if strings.Contains(text, ".") {
		return text + "0"
	}
	return text + ".0"
}

var oneDigit = regexp.MustCompile(`^−?(0\.0*)?[1-9]$`)

// Share returns a part of a count, as in "two of the five" and "all five".
func Share(part, all int) string {
	switch {
	case part == all && all == 2:
		return "both"
	case part == all && all > 2:
		return "all " + Spell(all)
	}
	return Spell(part) + " of the " + Spell(all)
}

// Spell returns a count as running text has it: "none", "one", up to "ten", and
// then in digits.
func Spell(n int) string {
	names := []string{"none", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"}
	if n >= 0 && n < len(names) {
		return names[n]
	}
	return digits.Count(n)
}
