package graphio

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/ianaindex"

	"github.com/lapbench/lapbench/graph/graphio/internal/lex"
)

// GraphML declares attributes in <key> elements, and gives their values in the
// <data> of an <edge>. The nodes and edges of a nested graph count as any others.
// Package xml expands no entities but the five of the standard, and fetches nothing.

// graphMLElement is what a <key> or an <edge> holds.
type graphMLElement struct {
	ID       string `xml:"id,attr"`
	For      string `xml:"for,attr"`
	Name     string `xml:"attr.name,attr"`
	Default  string `xml:"default"`
	Source   string `xml:"source,attr"`
	Target   string `xml:"target,attr"`
	Directed string `xml:"directed,attr"`
	Data     []struct {
		Key   string `xml:"key,attr"`
		Value string `xml:",chardata"`
	} `xml:"data"`
}

type graphMLReader struct {
	declaredGraph
	decoder *xml.Decoder
	encoder *encoding.Encoder // of the declared encoding, if that is not Unicode
	keys    map[string]string // the names of attributes by their ids
	graphs  int
}

func (r *reader) graphML() (*System, error) {
	r.Commit()
	g := &graphMLReader{decoder: xml.NewDecoder(r.Stream()), keys: make(map[string]string)}
	g.decoder.CharsetReader = g.decode
	if err := g.children(0, false); !errors.Is(err, io.EOF) {
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			err = errors.New("the XML is cut short or malformed: " + syntax.Msg)
		}
		return nil, lex.Errorf(min(g.line(), r.Line), "%w", err)
	}
	return r.declaredSystem(&g.declaredGraph, nil)
}

// decode gives package xml the UTF-8 that it needs. A byte-order mark has done that
// for UTF-16.
func (g *graphMLReader) decode(charset string, text io.Reader) (io.Reader, error) {
	declared, _ := ianaindex.IANA.Encoding(charset)
	if declared == nil || strings.HasPrefix(strings.ToLower(charset), "utf") {
		return text, nil
	}
	g.encoder = declared.NewEncoder()
	return declared.NewDecoder().Reader(text), nil
}

// id returns an id in the bytes of its file.
func (g *graphMLReader) id(text string) string {
	if g.encoder != nil {
		if written, err := g.encoder.String(text); err == nil {
			text = written
		}
	}
	return strings.TrimSpace(text)
}

func (g *graphMLReader) line() int {
	line, _ := g.decoder.InputPos()
	return line
}

// children reads to the end of an element at some depth, within a graph whose edges
// are undirected by default or not. At the end of the file it returns io.EOF.
func (g *graphMLReader) children(depth int, undirected bool) error {
	if depth > maxDepth {
		return errTooDeep
	}
	for {
		token, err := g.decoder.Token()
		if _, ended := token.(xml.EndElement); ended || err != nil {
			return err
		}
		if element, ok := token.(xml.StartElement); ok {
			if err := g.element(element, depth, undirected); err != nil {
				return err
			}
		}
	}
}

func (g *graphMLReader) element(element xml.StartElement, depth int, undirected bool) error {
	switch name := element.Name.Local; {
	case depth == 0 && name != "graphml":
		return fmt.Errorf("this is XML of the kind <%s>, which cannot be read; save the graph as GraphML", name)
	case name == "data":
		return g.decoder.Skip()
	case name == "key":
		return g.key(element)
	case name == "edge":
		return g.edge(element, undirected)
	case name == "hyperedge":
		return errors.New("a <hyperedge> has no Laplacian")
	case name == "node":
		id := g.id(attribute(element, "id"))
		if id == "" {
			return errors.New("a <node> has no id")
		}
		g.declare(id)
	case name == "graph" && depth == 1 && g.graphs > 0:
		return errSecondGraph
	case name == "graph":
		g.graphs++
		undirected = attribute(element, "edgedefault") == "undirected"
	}
	return g.children(depth+1, undirected)
}

// key notes a key of any domain, as some writers declare the weights for nodes.
func (g *graphMLReader) key(element xml.StartElement) error {
	if g.graphs > 0 {
		return errors.New("a <key> must stand before the <graph>")
	}
	var key graphMLElement
	err := g.decoder.DecodeElement(&key, &element)
	forEdges := key.For == "edge" || key.For == "all" || key.For == ""
	if forEdges || g.keys[key.ID] == "" {
		g.keys[key.ID] = cmp.Or(key.Name, key.ID)
	}
	if forEdges {
		g.attributes.Set(nil, g.keys[key.ID], strings.TrimSpace(key.Default), g.line())
	}
	return err
}

func (g *graphMLReader) edge(element xml.StartElement, undirected bool) error {
	line := g.line()
	var e graphMLElement
	if err := g.decoder.DecodeElement(&e, &element); err != nil {
		return err
	}
	edge, err := g.addEdge(g.id(e.Source), g.id(e.Target), line)
	if err != nil {
		return err
	}
	g.directed = g.directed || e.Directed == "true" || !undirected && e.Directed != "false"
	for _, data := range e.Data {
		g.attributes.Set(edge, cmp.Or(g.keys[data.Key], data.Key), strings.TrimSpace(data.Value), line)
	}
	return nil
}

// attribute returns the value of an attribute, which is empty if there is none.
func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}
