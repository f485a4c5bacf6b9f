package graphio

import (
	"bytes"
	"errors"
	"fmt"
	"html"
	"io"
	"regexp"
	"strings"

	"github.com/lapbench/lapbench/graph/graphio/internal/lex"
)

// GML is a list of keys and values, in which a value is a number, a text in
// quotes or again a list, in brackets:
//
//	graph [ node [ id 1 label "a" ] node [ id 2 ] edge [ source 1 target 2 weight 0.5 ] ]

var gmlStart = regexp.MustCompile(`^((Creator|Version|comment)\s+("[^"]*"|[\d.]+)\s+)*graph\s*\[`)

func (r *reader) looksLikeGML() bool {
	r.Rewind()
	var start []byte
	for range 5 {
		text, _ := r.NextData()
		start = append(append(start, text[:min(len(text), headSize)]...), '\n')
	}
	return gmlStart.Match(start)
}

// gmlText is a position in the whole text of a file.
type gmlText struct {
	rest  []byte
	line  int
	depth int
}

// token returns the next bracket, word or text with its quotes, or nothing at the end.
func (t *gmlText) token() ([]byte, error) {
	t.skipSpace()
	if len(t.rest) == 0 {
		return nil, nil
	}
	length := 1
	switch t.rest[0] {
	case '[', ']':
	case '"':
		length = bytes.IndexByte(t.rest[1:], '"') + 2
		if length == 1 {
			return nil, errors.New("a quote is not closed")
		}
	default:
		length = bytes.IndexAny(t.rest, " \t\n[]\"") // The text ends in a line end.
	}
	token := t.rest[:length]
	t.rest = t.rest[length:]
	t.line += bytes.Count(token, []byte("\n"))
	return token, nil
}

// skipSpace passes over white space and comments.
func (t *gmlText) skipSpace() {
	for len(t.rest) > 0 {
		switch t.rest[0] {
		case '#':
			t.rest = t.rest[bytes.IndexByte(t.rest, '\n'):]
		case '\n':
			if len(t.rest) > 1 {
				t.line++
			}
			fallthrough
		case ' ', '\t':
			t.rest = t.rest[1:]
		default:
			return
		}
	}
}

// gmlVisitor is told each key of a list with its value, or with nested set if the
// value is a list. It may then read that list, which is otherwise skipped.
type gmlVisitor func(key, value string, nested bool) error

// list reads to the end of the current list, or at first of the file.
func (t *gmlText) list(visit gmlVisitor) error {
	depth := t.depth
	for {
		key, err := t.token()
		switch {
		case err != nil:
			return err
		case key == nil && depth == 0:
			return nil
		case key == nil:
			return errors.New("the file is cut short: a [ is not closed")
		case key[0] == ']' && depth > 0:
			t.depth--
			return nil
		case bytes.ContainsAny(key[:1], `[]"+-.0123456789`):
			return fmt.Errorf("%s stands in the place of a key", lex.Quote(key))
		}
		if err := t.value(string(key), visit); err != nil {
			return err
		}
	}
}

func (t *gmlText) value(key string, visit gmlVisitor) error {
	value, err := t.token()
	switch {
	case err != nil:
		return err
	case value == nil:
		return fmt.Errorf("the file is cut short: %s has no value", lex.Quote(key))
	case value[0] == ']':
		return fmt.Errorf("%s has no value", lex.Quote(key))
	case value[0] == '"':
		return visit(key, strings.TrimSpace(html.UnescapeString(string(value[1:len(value)-1]))), false)
	case value[0] != '[':
		return visit(key, string(value), false)
	case t.depth == maxDepth:
		return errTooDeep
	}
	outside := t.depth
	t.depth++
	if err := visit(key, "", true); err != nil || t.depth == outside {
		return err
	}
	return t.list(func(string, string, bool) error { return nil })
}

// items returns the keys and the plain values of the current list.
func (t *gmlText) items() (items gmlItems, err error) {
	err = t.list(func(key, value string, nested bool) error {
		if !nested {
			items = append(items, gmlItem{key, value})
		}
		return nil
	})
	return items, err
}

type gmlItem struct{ key, value string }

type gmlItems []gmlItem

// get returns the first value of a key, which is empty if there is none.
func (items gmlItems) get(key string) string {
	for _, item := range items {
		if item.key == key {
			return item.value
		}
	}
	return ""
}

type gmlReader struct {
	gmlText
	declaredGraph
	graphs int
	labels []string // of the declared nodes
}

func (r *reader) gml() (*System, error) {
	r.Commit()
	text, err := io.ReadAll(r.Stream())
	if err != nil {
		return nil, err
	}
	g := &gmlReader{gmlText: gmlText{rest: text, line: 1}}
	if err := g.list(g.topItem); err != nil {
		return nil, lex.Errorf(g.line, "%w", err)
	}
	if a, line := g.edges.Find(g.hasUndeclaredEnd); a != nil {
		return nil, lex.Errorf(line, "an end of the edge between %s and %s is the id of no node",
			lex.Quote(g.ids.Written[a.From]), lex.Quote(g.ids.Written[a.To]))
	}
	return r.declaredSystem(&g.declaredGraph, g.labels)
}

func (g *gmlReader) topItem(key, _ string, nested bool) error {
	if key != "graph" || !nested {
		return nil
	}
	g.graphs++
	if g.graphs > 1 {
		return errSecondGraph
	}
	return g.list(g.graphItem)
}

func (g *gmlReader) graphItem(key, value string, nested bool) error {
	g.directed = g.directed || key == "directed" && value != "0"
	if !nested || key != "node" && key != "edge" {
		return nil
	}
	line := g.line
	items, err := g.items()
	if err != nil {
		return err
	}
	if key == "node" {
		g.labels = append(g.labels, items.get("label"))
		if id := items.get("id"); id == "" || !g.declare(id) {
			return fmt.Errorf("each node needs an id of its own, but this one has %s", lex.Quote(id))
		}
		return nil
	}
	edge, err := g.addEdge(items.get("source"), items.get("target"), line)
	for _, item := range items {
		if err == nil && item.key != "source" && item.key != "target" {
			g.attributes.Set(edge, item.key, item.value, line)
		}
	}
	return err
}
