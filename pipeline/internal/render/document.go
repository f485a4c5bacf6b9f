// Package render turns text, tables and figures into LaTeX, Markdown, CSV,
// pictures and terminal output. It knows nothing of the study.
//
// Every string is plain Unicode text, which each output escapes in its own
// way. The exceptions are the marks that Ref and See return.
package render

import (
	"fmt"
	"regexp"
	"slices"
)

// Document is a whole report.
type Document struct {
	Title    string
	Sections []Section
	// Values are phrases that the LaTeX sources use as \val{key}.
	Values map[string]string
}

// Section is the generated part of one section.
type Section struct {
	Name   string // of its LaTeX file
	Title  string // in Markdown; the LaTeX sources have their own headings
	Blocks []Block
}

// Block is a Paragraph, a *Table or a *Figure.
type Block interface{ block() }

// Paragraph is text, with an optional bold beginning and list.
type Paragraph struct {
	Lead, Text string
	Items      []string
}

func (Paragraph) block() {}
func (*Table) block()    {}
func (*Figure) block()   {}

// Take removes the table or figure of that name from the section, and returns
// it. It returns nil if there is none.
func (s *Section) Take(name string) Block {
	for i, b := range s.Blocks {
		if nameOf(b) == name {
			s.Blocks = slices.Delete(s.Blocks, i, i+1)
			return b
		}
	}
	return nil
}

func nameOf(b Block) string {
	switch b := b.(type) {
	case *Table:
		return b.Name
	case *Figure:
		return b.Name
	}
	return ""
}

// Ref returns a mark that is written as "Table 3" or "Figure 2", for the table
// or figure of that name.
func Ref(name string) string { return "\x00" + name + "\x00" }

// See returns a mark that is written as " (Figure 2)", or as nothing if the
// document has no table or figure of that name.
func See(name string) string { return "\x01" + name + "\x01" }

var (
	refMark = regexp.MustCompile("\x00[a-z-]+\x00")
	seeMark = regexp.MustCompile("\x01[a-z-]+\x01")
)

// label is how a table or figure is referred to.
type label struct {
	kind   string
	number int
}

func (l label) String() string { return fmt.Sprintf("%s %d", l.kind, l.number) }

// labels numbers the tables and figures of d, by their marks.
func (d *Document) labels() map[string]label {
	labels := map[string]label{}
	var tables, figures int
	for _, s := range d.Sections {
		for _, b := range s.Blocks {
			switch b := b.(type) {
			case *Table:
				tables++
				labels[Ref(b.Name)] = label{"Table", tables}
			case *Figure:
				figures++
				labels[Ref(b.Name)] = label{"Figure", figures}
			}
		}
	}
	return labels
}

// resolve escapes text, and replaces each mark that labels holds by link's
// result.
func resolve(
	text string, labels map[string]label, escape func(string) string, link func(name string, l label) string,
) string {
	text = seeMark.ReplaceAllStringFunc(text, func(mark string) string {
		ref := Ref(mark[1 : len(mark)-1])
		if _, ok := labels[ref]; !ok {
			return ""
		}
		return " (" + ref + ")"
	})
	var out string
	done := 0
	for _, at := range refMark.FindAllStringIndex(text, -1) {
		if l, ok := labels[text[at[0]:at[1]]]; ok {
			out += escape(text[done:at[0]]) + link(text[at[0]+1:at[1]-1], l)
			done = at[1]
		}
	}
	return out + escape(text[done:])
}
