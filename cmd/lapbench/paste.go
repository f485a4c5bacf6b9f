package main

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/lapbench/lapbench/graph/graphio"
)

// commandsToPaste returns the command line args once for each reading that a refused
// file allows, or nothing for any other error.
func commandsToPaste(err error, args []string) string {
	refusal, ok := errors.AsType[*graphio.Error](err)
	if !ok || len(refusal.Choices) == 0 {
		return ""
	}
	var text strings.Builder
	text.WriteString("To settle it:\n")
	for _, flags := range refusal.Choices {
		text.WriteString(" ")
		for _, arg := range withFlags(args, flags) {
			text.WriteString(" " + shellWord(arg))
		}
		text.WriteString("\n")
	}
	return text.String()
}

// withFlags adds flags with their values to args, in place of any of the same names.
func withFlags(args, flags []string) []string {
	var kept []string
	for len(args) > 0 && args[0] != "--" {
		name, _, joined := strings.Cut(args[0], "=")
		switch {
		case !strings.HasPrefix(name, "--") || !slices.Contains(flags, name):
			kept = append(kept, args[0])
		case !joined && len(args) > 1:
			args = args[1:] // its value
		}
		args = args[1:]
	}
	return slices.Concat(kept, flags, args)
}

var plainWord = regexp.MustCompile(`^[\pL\d_./:,=+@%-]+$`)

// shellWord quotes an argument for a POSIX shell, where it needs that.
func shellWord(arg string) string {
	if plainWord.MatchString(arg) {
		return arg
	}
	return "'" + strings.ReplaceAll(arg, "'", `'\''`) + "'"
}
