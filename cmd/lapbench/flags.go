package main

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/alecthomas/kong"
)

// verbatim takes a string as it was given. Kong's own mapper passes it through
// JSON, which spoils a file's name that is not UTF-8.
func verbatim(ctx *kong.DecodeContext, target reflect.Value) error {
	token, err := ctx.Scan.PopValue("string")
	if err != nil {
		return err
	}
	target.SetString(fmt.Sprint(token.Value))
	return nil
}

// checkRepeats returns an error if a flag that holds one value was given twice,
// of which kong would keep the last. A bare switch says the same each time.
func checkRepeats(command *kong.Context) error {
	seen := make(map[*kong.Flag]bool)
	for _, step := range command.Path {
		flag := step.Flag
		if flag == nil || flag.IsCumulative() {
			continue
		}
		hasValue := func(arg string) bool { return strings.HasPrefix(arg, "--"+flag.Name+"=") }
		if seen[flag] && (!flag.IsBool() || slices.ContainsFunc(command.Args, hasValue)) {
			return fmt.Errorf("--%s is given twice, but takes one value", flag.Name)
		}
		seen[flag] = true
	}
	return nil
}
