package suite

import (
	"fmt"
	"path"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"
)

// origin says where a system or a method was written. It is zero for a flag.
type origin struct {
	file    string
	line    int
	builtin bool
}

// locate puts the file and the line before err.
func (o origin) locate(err error) error {
	if o.file == "" {
		return err
	}
	return fmt.Errorf("%s, line %d: %w", o.file, o.line, err)
}

// keyLines returns the line of each key, table and item of a valid suite file,
// under a path such as "tol", "systems/0" or "method/2/name". The decoder gives a
// line only for the errors that it finds itself.
func keyLines(text []byte) map[string]int {
	var p unstable.Parser
	p.Reset(text)
	lines := map[string]int{}
	keyOf := func(n *unstable.Node) (key string, line int) {
		for parts := n.Key(); parts.Next(); {
			key = path.Join(key, strings.ToLower(string(parts.Node().Data)))
			line = p.Shape(parts.Node().Raw).Start.Line
		}
		return key, line
	}
	var walk func(n *unstable.Node, at string, line int)
	walk = func(n *unstable.Node, at string, line int) {
		if n.Kind == unstable.KeyValue {
			key, line := keyOf(n)
			walk(n.Value(), path.Join(at, key), line)
			return
		}
		if n.Raw.Length > 0 {
			line = p.Shape(n.Raw).Start.Line
		}
		lines[at] = line
		for i, children := 0, n.Children(); children.Next(); i++ {
			if n.Kind == unstable.Array {
				walk(children.Node(), path.Join(at, strconv.Itoa(i)), line)
			} else {
				walk(children.Node(), at, line)
			}
		}
	}

	table, seen := "", map[string]int{}
	for p.NextExpression() {
		n := p.Expression()
		if n.Kind == unstable.KeyValue {
			walk(n, table, 0)
			continue
		}
		key, line := keyOf(n)
		table = path.Join(key, strconv.Itoa(seen[key]))
		lines[table] = line
		seen[key]++
	}
	return lines
}
