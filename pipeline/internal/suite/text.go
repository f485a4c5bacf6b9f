package suite

import (
	"fmt"
	"slices"
)

// Text returns the file of the built-in suite that is one of Names.
func Text(name string) ([]byte, error) {
	if !slices.Contains(Names(), name) {
		return nil, fmt.Errorf("the built-in suites are %q, not %q", Names(), name)
	}
	return builtins.ReadFile("builtin/" + name + ".toml")
}
