// Package arcs holds what a file lists, arc by arc, and brings the listings of each
// pair of vertices together. It is where the time of reading a large file goes.
package arcs

import (
	"iter"
	"runtime"
	"sort"

	"github.com/lapbench/lapbench/internal/hugepage"
)

// Arc is one listing of an edge or of a matrix entry.
type Arc struct {
	From, To int32
	Value    float64
}

// Meaning says what the values of a file's edges are.
type Meaning int

// The weight of an edge is 1, its value, or 1/value.
const (
	Unweighted Meaning = iota
	Conductance
	Resistance
)

// String names a value in a message.
func (m Meaning) String() string { return [...]string{"weight", "weight", "resistance"}[m] }

// List holds arcs in the order of their file. It grows in blocks, so that growing
// copies nothing.
type List struct {
	blocks [][]Arc
	len    int
	runs   []run
}

// run says that the arcs from index on stand one to a line, from line on.
type run struct{ index, line int }

// Len returns the number of arcs.
func (l *List) Len() int { return l.len }

// room returns the free places after the last arc, of which there is at least one.
func (l *List) room() []Arc {
	last := len(l.blocks) - 1
	if last < 0 || len(l.blocks[last]) == cap(l.blocks[last]) {
		l.blocks = append(l.blocks, hugepage.Raw[Arc](min(64+l.len, 1<<18))[:0])
		last++
	}
	block := l.blocks[last]
	return block[len(block):cap(block)]
}

// extend takes the first n places of room into the list, as the arcs from line on.
func (l *List) extend(n, line int) {
	if line > 0 && n > 0 && l.len < longList && l.line(l.len) != line {
		l.runs = append(l.runs, run{l.len, line})
	}
	block := &l.blocks[len(l.blocks)-1]
	*block = (*block)[:len(*block)+n]
	l.len += n
}

// longList is the length from which a list saves memory at the cost of its lines.
const longList = 1 << 20

// line returns the line of an arc, or 0 if that is not known.
func (l *List) line(index int) int {
	i := len(l.runs) - 1
	if i >= 0 && l.runs[i].index > index {
		i = sort.Search(i, func(k int) bool { return l.runs[k].index > index }) - 1
	}
	if i < 0 || index >= longList {
		return 0
	}
	return l.runs[i].line + index - l.runs[i].index
}

// Add returns the new arc, which stays where it is. The line is 0 in a binary file.
func (l *List) Add(from, to int32, value float64, line int) *Arc {
	added := &l.room()[0]
	*added = Arc{from, to, value}
	l.extend(1, line)
	return added
}

// First returns the first arc of a list that has one.
func (l *List) First() *Arc { return &l.blocks[0][0] }

// DropFirst removes the first arc.
func (l *List) DropFirst() {
	l.blocks[0] = l.blocks[0][1:]
	l.len--
	for i := range l.runs {
		l.runs[i].index--
	}
}

// DeleteFunc removes the arcs that pass a test.
func (l *List) DeleteFunc(test func(*Arc) bool) {
	if found, _ := l.Find(test); found == nil {
		return
	}
	var kept List
	index := 0
	for a := range l.All() {
		if !test(a) {
			kept.Add(a.From, a.To, a.Value, l.line(index))
		}
		index++
	}
	*l = kept
}

// release empties a long list and collects its memory at once, so that the graph
// can take its place: that lowers the peak by a third, and fresh pages cost more
// time than the collection does. A short list stays, for Find.
func (l *List) release() {
	if l.len >= longList {
		*l = List{}
		runtime.GC()
	}
}

// All yields the arcs in order.
func (l *List) All() iter.Seq[*Arc] {
	return func(yield func(*Arc) bool) {
		for _, block := range l.blocks {
			for i := range block {
				if !yield(&block[i]) {
					return
				}
			}
		}
	}
}

// Find returns the first arc that passes a test, or nil, and its line if that is known.
func (l *List) Find(test func(*Arc) bool) (found *Arc, line int) {
	index := 0
	for a := range l.All() {
		if test(a) {
			return a, l.line(index)
		}
		index++
	}
	return nil, 0
}

// Every reports whether all arcs pass a test.
func (l *List) Every(test func(*Arc) bool) bool {
	for a := range l.All() {
		if !test(a) {
			return false
		}
	}
	return true
}

// Renumber replaces each end v by vertex[v].
func (l *List) Renumber(vertex []int32) {
	for a := range l.All() {
		a.From, a.To = vertex[a.From], vertex[a.To]
	}
}
