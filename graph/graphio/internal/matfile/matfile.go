// Package matfile reads the matrices in a MAT-file of version 5, which MATLAB
// writes under -v6 and -v7.
//
// The file has a header of 128 bytes and then elements, each with a type and a
// length. A variable is an element of elements: flags, dimensions, a name, and what
// its class calls for (MathWorks, "MAT-File Format", chapter 1). A variable is
// unpacked only when it is asked for, and the zeros of a dense one are never kept.
package matfile

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"github.com/lapbench/lapbench/graph/graphio/internal/array"
)

// The classes of variables, in the lowest byte of their flags, and two other flags.
const (
	structClass      = 2
	sparseClass      = 5
	lastNumericClass = 15
	logicalFlag      = 0x200
	complexFlag      = 0x800
)

const (
	headerSize   = 128
	maxDepth     = 100
	maxVariables = 10_000
	maxName      = 256
)

// Variable is a matrix of numbers. One in a structure has a name such as Problem.A.
type Variable struct {
	Name string
	array.Matrix
}

type file struct {
	order     binary.ByteOrder
	charge    func(bytes int64) error
	variables []Variable
}

// extent is where a variable's content lies, once an element of the file is unpacked.
type extent struct {
	element    []byte
	start, end int64
	outerEnd   int64 // of the outermost structure around it, or else its own
}

// Variables returns the matrices in a file. Before anything is unpacked, here or
// for a matrix's entries, charge is told its cost, and may refuse it by an error.
func Variables(data []byte, charge func(bytes int64) error) ([]Variable, error) {
	if len(data) < headerSize {
		return nil, errDamaged
	}
	f := file{order: binary.LittleEndian, charge: charge}
	if string(data[headerSize-2:headerSize]) == "MI" {
		f.order = binary.BigEndian
	}
	for rest := data[headerSize:]; len(rest) > 0; {
		if len(rest) < 8 {
			return nil, errDamaged
		}
		size := 8 + int64(f.order.Uint32(rest[4:]))
		if size > int64(len(rest)) {
			return nil, errDamaged
		}
		s := newStream(rest[:size], f.order)
		end := s.arrayTag(math.MaxInt64)
		if err := f.collect(s, extent{element: rest[:size], end: end, outerEnd: end}, "", 0); err != nil {
			return nil, err
		}
		if f.order.Uint32(rest) != compressedType {
			size = min((size+7)&^7, int64(len(rest)))
		}
		rest = rest[size:]
	}
	return f.variables, nil
}

// arrayTag is tag for a variable, and returns where it ends.
func (s *stream) arrayTag(end int64) int64 {
	kind, length := s.tag(end)
	s.require(kind == arrayType)
	return s.offset + length
}

// collect adds the variable at s, or those in it if it is a single structure.
// A field has no name of its own, and is given one.
func (f *file) collect(s *stream, at extent, name string, depth int) error {
	if s.err != nil || s.offset == at.end { // an empty field
		return s.err
	}
	flagWords := s.numbers(at.end, f.charge)
	if s.require(flagWords.Len() > 0); s.err != nil {
		return s.err
	}
	flags := flagWords.Dimension(0)
	class := flags & 0xff
	if class != structClass && (class < sparseClass || class > lastNumericClass) {
		return nil // text, cells and objects
	}
	dimensions := s.numbers(at.end, f.charge)
	name += string(s.numbers(at.end, f.charge).Data)
	s.require(len(name) <= maxName*(depth+1))
	switch {
	case s.err != nil || dimensions.Len() != 2:
		return s.err
	case depth > maxDepth:
		return fmt.Errorf("the nesting is deeper than the limit of %d", maxDepth)
	case len(f.variables) == maxVariables:
		return fmt.Errorf("the file holds more variables than the limit of %d", maxVariables)
	}
	at.start = s.offset
	m := array.Matrix{
		Rows: dimensions.Dimension(0), Columns: dimensions.Dimension(1),
		Dense: class != sparseClass, Logical: flags&logicalFlag != 0,
	}
	if class == structClass {
		if m.Rows != 1 || m.Columns != 1 {
			return nil
		}
		return f.collectFields(s, at, name, depth)
	}
	m.Entries = func(visit array.Visit) error {
		if flags&complexFlag != 0 {
			return array.ErrComplex
		}
		return f.entries(m, at, visit)
	}
	f.variables = append(f.variables, Variable{name, m})
	return nil
}

func (f *file) collectFields(s *stream, at extent, name string, depth int) error {
	if depth == 0 {
		// The way to a field leads through all before it. That takes time but no memory.
		if err := f.charge(at.end / 4); err != nil {
			return err
		}
	}
	nameLength, names := s.numbers(at.end, f.charge), s.numbers(at.end, f.charge)
	if s.require(nameLength.Len() == 1); s.err != nil {
		return s.err
	}
	for field := range slices.Chunk(names.Data, int(min(max(nameLength.Dimension(0), 1), maxName))) {
		field, _, _ = bytes.Cut(field, []byte{0})
		inner := at
		inner.end = s.arrayTag(at.end)
		if err := f.collect(s, inner, name+"."+string(field), depth+1); err != nil {
			return err
		}
		s.skipTo(inner.end)
	}
	return s.err
}

func (f *file) entries(m array.Matrix, at extent, visit array.Visit) error {
	s := newStream(at.element, f.order)
	s.skipTo(at.start)
	list := f.sparseEntries
	if m.Dense {
		list = f.denseEntries
	}
	if err := list(s, m, at.end, visit); err != nil {
		return err
	}
	s.require(at.end-s.offset < 8)
	return s.finish(at.outerEnd)
}

func (f *file) sparseEntries(s *stream, m array.Matrix, end int64, visit array.Visit) error {
	rows, pointers, values := s.numbers(end, f.charge), s.numbers(end, f.charge), s.numbers(end, f.charge)
	if s.err != nil {
		return s.err
	}
	if m.Logical { // MATLAB stores a byte for each true, whatever type it declares.
		values = array.Numbers{Data: bytes.Repeat([]byte{1}, rows.Len()), Kind: 'u', Size: 1}
	}
	return array.Compressed(m.Rows, m.Columns, pointers, rows, values, visit)
}

// denseEntries lists the nonzeros of values that are stored column by column.
func (f *file) denseEntries(s *stream, m array.Matrix, end int64, visit array.Visit) error {
	const blockSize = 1 << 16
	values, length := s.numbersTag(end)
	count := length / int64(values.Size)
	if s.require(float64(count) == float64(m.Rows)*float64(m.Columns)); s.err != nil {
		return s.err
	}
	if err := f.charge(count * array.MinSize); err != nil {
		return err
	}
	for first := int64(0); first < count; first += blockSize {
		values.Data = s.read(min(count-first, blockSize) * int64(values.Size))
		if s.err != nil {
			return s.err
		}
		for i := range values.Len() {
			if value, k := values.At(i), first+int64(i); value != 0 {
				if err := visit(int(k%m.Rows), int(k/m.Rows), value); err != nil {
					return err
				}
			}
		}
	}
	return nil
}
