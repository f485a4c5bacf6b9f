package graphio

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"github.com/lapbench/lapbench/graph/graphio/internal/arcs"
	"github.com/lapbench/lapbench/graph/graphio/internal/lex"
	"github.com/lapbench/lapbench/graph/graphio/internal/naming"
)

// A Pajek file has the section "*Vertices n", with lines "number label …", and then
// sections of edges. Colours, shapes and times may follow on any line.

type pajekReader struct {
	*reader
	n         int
	firstMode int // the vertices of the first kind, in a network of two kinds
	labels    map[int32]string
	list      arcs.List
	values    arcs.Meaning
	valued    bool             // some edge has a value
	directed  bool             // some listing is not under *Edges
	relation  string           // the number or name of that of the current section
	relations naming.Spellings // those that have edges
	matrixRow int              // the next row of a *Matrix
}

func (r *reader) pajek() (*System, error) {
	w, err := r.options.thirdColumn("Pajek")
	if err != nil {
		return nil, err
	}
	p := &pajekReader{reader: r, values: w, labels: make(map[int32]string)}
	if err := p.sections(); err != nil {
		return nil, err
	}
	switch {
	case p.n == 0:
		return nil, fmt.Errorf("a Pajek file must have a line %q", "*Vertices n")
	case !p.valued:
		w = arcs.Unweighted
	}
	if err := r.checkBacked(p.n, p.list.Len()+len(p.labels)); err != nil {
		return nil, err
	}
	var ids naming.IDs
	if len(p.labels) > 0 {
		names := make([]string, p.n)
		for v, label := range p.labels {
			names[v] = label
		}
		ids, _ = r.labelsAsIDs(names, &p.list)
	}
	if p.directed {
		return r.network(&p.list, p.n, ids, w, plainRepeats)
	}
	return r.network(&p.list, p.n, ids, w, summed)
}

// sections reads the file. The partitions and vectors of a project are skipped.
func (p *pajekReader) sections() error {
	p.Commit()
	section, skipping, joined := "", false, false
	for text, ok := p.NextData(); ok; text, ok = p.NextData() {
		if text[0] != '*' {
			if skipping {
				continue
			}
			if err := p.content(section, text); err != nil {
				return p.lineError("%w", err)
			}
			continue
		}
		if err := p.endSection(section); err != nil {
			return err
		}
		word, rest := lex.CutWord(text)
		section = strings.ToLower(string(word))
		switch {
		case section == "*partition" || section == "*vector" || section == "*permutation" || section == "*cluster":
			skipping = true
		case p.n > 0 && (section == "*network" || section == "*vertices" && !skipping):
			return p.lineError("the file holds a second network; save each in a file of its own")
		case section == "*network":
			skipping = false
		case section == "*description", skipping && section == "*vertices":
		case section == "*vertices":
			if err := p.declare(rest); err != nil {
				return err
			}
		case pajekSections[section] == nil || p.n == 0:
			return p.lineError("the section %s is unknown, or stands before %q", lex.Quote(word), "*Vertices n")
		default:
			skipping, joined = false, true
			number, name := cutRelation(rest)
			p.relation = cmp.Or(number, strings.Trim(string(name), ` "`))
			if section == "*matrix" { // Each is a relation.
				p.relation = cmp.Or(p.relation, "the matrix on line "+strconv.Itoa(p.Line))
			}
		}
	}
	if !joined && p.n > 1 {
		return errors.New("the file is cut short: no section such as *Edges follows the vertices")
	}
	return p.endSection(section)
}

// pajekSections gives the sections of a network the parsers of their lines.
var pajekSections = map[string]func(*pajekReader, []byte) error{
	"*vertices": (*pajekReader).vertex, "*edges": (*pajekReader).edge, "*arcs": (*pajekReader).arc,
	"*edgeslist": (*pajekReader).neighbours, "*arcslist": (*pajekReader).neighbours, "*matrix": (*pajekReader).row,
}

// content reads a line of a section.
func (p *pajekReader) content(section string, text []byte) (err error) {
	parse := pajekSections[section]
	if parse == nil {
		return fmt.Errorf("%s stands before %q", lex.Quote(text), "*Vertices n")
	}
	if section != "*vertices" {
		p.directed = p.directed || section != "*edges"
		if text, err = p.checkRelation(text); err != nil {
			return err
		}
	}
	return parse(p, text)
}

// declare reads the sizes after *Vertices.
func (p *pajekReader) declare(text []byte) error {
	sizes, _ := lex.ParseCounts(text)
	if len(sizes) == 0 || len(sizes) > 2 || len(sizes) == 2 && sizes[1] >= sizes[0] {
		return p.lineError("the line must be %q", "*Vertices n")
	}
	if err := p.checkLimits(sizes[0], 0); err != nil {
		return err
	}
	p.n = int(sizes[0])
	if len(sizes) == 2 {
		p.firstMode = int(sizes[1])
	}
	return nil
}

func (p *pajekReader) matrixRows() int {
	if p.firstMode > 0 {
		return p.firstMode
	}
	return p.n
}

func (p *pajekReader) endSection(section string) error {
	if section == "*matrix" && p.matrixRow < p.matrixRows() {
		return p.lineError("the matrix is cut short: it has %d of %d rows", p.matrixRow, p.matrixRows())
	}
	p.matrixRow = 0
	return nil
}

func (p *pajekReader) vertex(text []byte) error {
	v, text, err := lex.CutIndex(text, p.n, "vertex")
	if err != nil {
		return err
	}
	text = lex.SkipBlanks(text)
	label := text
	if end := bytes.IndexAny(text, " \t"); end >= 0 {
		label = text[:end]
	}
	if inside, quoted := bytes.CutPrefix(text, []byte(`"`)); quoted {
		end := bytes.IndexByte(inside, '"')
		if end < 0 {
			return errors.New("a quote is not closed")
		}
		label = inside[:end]
	}
	p.labels[v] = string(bytes.TrimSpace(label))
	return nil
}

// relationNumber matches the ":2" after the name of a section, or the "2:" before an edge.
var relationNumber = regexp.MustCompile(`^\s*(?::\s*(\d+)|(\d+)\s*:)`)

// cutRelation takes the number of a relation off text, if it has one.
func cutRelation(text []byte) (number string, rest []byte) {
	if bytes.IndexByte(text, ':') >= 0 {
		if match := relationNumber.FindSubmatch(text); match != nil {
			return string(match[1]) + string(match[2]), text[len(match[0]):]
		}
	}
	return "", text
}

// checkRelation refuses a line of edges in a second relation, and returns the line
// without the number of its own.
func (p *pajekReader) checkRelation(text []byte) (rest []byte, err error) {
	number, rest := cutRelation(text)
	p.relations.Place(cmp.Or(number, p.relation))
	if len(p.relations.Written) > 1 {
		return nil, fmt.Errorf("the file holds several relations, %s; save each in a file of its own",
			lex.QuoteAll(p.relations.Written))
	}
	return rest, nil
}

// edge reads an arc whose direction says nothing, and so is made that of every other.
func (p *pajekReader) edge(text []byte) error {
	a, err := p.addArc(text)
	if err == nil {
		a.From, a.To = min(a.From, a.To), max(a.From, a.To)
	}
	return err
}

func (p *pajekReader) arc(text []byte) error {
	_, err := p.addArc(text)
	return err
}

// addArc reads "u v [value]".
func (p *pajekReader) addArc(text []byte) (*arcs.Arc, error) {
	from, to, rest, err := lex.CutEnds(text, p.n)
	if err != nil {
		return nil, err
	}
	a := p.list.Add(from, to, 1, p.Line)
	word, _ := lex.CutWord(rest)
	// A colour such as "c Blue" or a time such as "[1-3]" may stand in place of the value.
	decoration := len(word) > 0 && (word[0] == '[' || unicode.IsLetter(rune(word[0]))) &&
		!lex.IsNumber(string(word)) && !lex.IsMissing(string(word))
	if len(word) > 0 && !decoration && p.values != arcs.Unweighted || p.values == arcs.Resistance {
		a.Value, _, err = lex.CutValue(rest, p.values.String())
		p.valued = true
	}
	return a, err
}

// neighbours reads a vertex and its neighbours.
func (p *pajekReader) neighbours(text []byte) error {
	if p.values == arcs.Resistance {
		return errors.New("the resistance is missing")
	}
	from, text, err := lex.CutIndex(text, p.n, "vertex")
	for err == nil && !lex.AtEnd(text) {
		var to int32
		to, text, err = lex.CutIndex(text, p.n, "vertex")
		p.list.Add(from, to, 1, p.Line)
	}
	return err
}

// row reads a row of a matrix, in which 0 is no edge.
func (p *pajekReader) row(text []byte) error {
	if p.matrixRow == p.matrixRows() {
		return fmt.Errorf("the matrix has more than %d rows", p.matrixRow)
	}
	for column := p.firstMode; column < p.n; column++ {
		value, rest, err := lex.CutValue(text, "entry")
		if err != nil {
			return err
		}
		text = rest
		if value != 0 {
			p.list.Add(int32(p.matrixRow), int32(column), value, p.Line)
		}
	}
	if !lex.AtEnd(text) {
		return fmt.Errorf("the row has more than %d entries", p.n-p.firstMode)
	}
	p.valued = true
	p.matrixRow++
	return nil
}
