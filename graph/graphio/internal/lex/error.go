// Package lex cuts a file into lines, words and numbers, and words what the
// readers have to say about them.
package lex

import (
	"fmt"
	"slices"
	"strings"
)

// Error is a refusal of a file, whose name the caller adds.
type Error struct {
	Line int // 0 for the whole file
	Err  error
	// Choices are the readings that the file allows, each as flags with their values.
	Choices [][]string
}

// Errorf returns an error about a line, formatted as by [fmt.Errorf].
func Errorf(line int, format string, args ...any) *Error {
	return &Error{Line: line, Err: fmt.Errorf(format, args...)}
}

// Or adds a choice to e, and returns e.
func (e *Error) Or(flags ...string) *Error {
	e.Choices = append(e.Choices, flags)
	return e
}

func (e *Error) Error() string { return e.Err.Error() }
func (e *Error) Unwrap() error { return e.Err }

// Notes say how a file was read. None is needed to get the right answer.
type Notes []string

// Addf adds a note, formatted as by [fmt.Sprintf].
func (n *Notes) Addf(format string, args ...any) { *n = append(*n, fmt.Sprintf(format, args...)) }

// Quote shows a piece of a file in a message, as valid UTF-8.
func Quote[T string | []byte](text T) string {
	const most = 60
	if len(text) > most {
		return fmt.Sprintf("%q…", strings.ToValidUTF8(string(text[:most]), ""))
	}
	return fmt.Sprintf("%q", text)
}

// QuoteAll shows the first of some names in a message.
func QuoteAll(names []string) string {
	const most = 20
	var quoted []string
	for _, name := range names[:min(len(names), most)] {
		quoted = append(quoted, Quote(name))
	}
	if len(names) > most {
		quoted = append(quoted, "…")
	}
	return strings.Join(quoted, ", ")
}

// Count returns "1 entry" or "2 entries".
func Count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}

// IndexOfName finds a name as it is written, or else in any case. It returns -1 for none.
func IndexOfName(names []string, wanted string) int {
	if i := slices.Index(names, wanted); i >= 0 {
		return i
	}
	return slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, wanted) })
}
