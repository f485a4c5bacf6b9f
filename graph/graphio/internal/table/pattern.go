package table

import (
	"regexp"
	"sync"
)

// pattern is a regular expression that is compiled on first use, so that a process
// which reads no table, as most measured ones do not, pays nothing for it.
type pattern func() *regexp.Regexp

func lazily(expression string) pattern {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}

func (p pattern) Match(text []byte) bool       { return p().Match(text) }
func (p pattern) MatchString(text string) bool { return p().MatchString(text) }
