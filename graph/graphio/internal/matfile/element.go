package matfile

import (
	"bufio"
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/lapbench/lapbench/graph/graphio/internal/array"
)

// The types of elements, besides those of numbers.
const (
	arrayType      = 14
	compressedType = 15
)

var numberTypes = map[uint32]array.Numbers{
	1: {Kind: 'i', Size: 1}, 2: {Kind: 'u', Size: 1}, 3: {Kind: 'i', Size: 2}, 4: {Kind: 'u', Size: 2},
	5: {Kind: 'i', Size: 4}, 6: {Kind: 'u', Size: 4}, 7: {Kind: 'f', Size: 4}, 9: {Kind: 'f', Size: 8},
	12: {Kind: 'i', Size: 8}, 13: {Kind: 'u', Size: 8}, 16: {Kind: 'u', Size: 1},
}

var errDamaged = errors.New("the MATLAB file is cut short or damaged")

// stream reads the elements of one variable as they unpack. It keeps its first
// error, after which all that is read from it is empty.
type stream struct {
	in     *bufio.Reader
	order  binary.ByteOrder
	offset int64 // of the next byte
	err    error
}

// newStream reads an element of the file, or the one that it holds compressed.
func newStream(element []byte, order binary.ByteOrder) *stream {
	s := &stream{order: order}
	var in io.Reader = bytes.NewReader(element)
	if order.Uint32(element) == compressedType {
		var err error
		in, err = zlib.NewReader(bytes.NewReader(element[8:]))
		s.check(err)
	}
	s.in = bufio.NewReader(in)
	return s
}

func (s *stream) check(err error) {
	if s.err == nil && err != nil {
		s.err = fmt.Errorf("%w: %w", errDamaged, err)
	}
}

func (s *stream) require(sound bool) {
	if s.err == nil && !sound {
		s.err = errDamaged
	}
}

// read returns the next n bytes. Memory follows those that are there.
func (s *stream) read(n int64) []byte {
	if s.err != nil {
		return nil
	}
	data, err := io.ReadAll(io.LimitReader(s.in, n))
	s.offset += n
	s.check(err)
	s.require(int64(len(data)) == n)
	return data
}

func (s *stream) skipTo(offset int64) {
	s.require(offset >= s.offset)
	if s.err == nil {
		_, err := io.CopyN(io.Discard, s.in, offset-s.offset)
		s.offset = offset
		s.check(err)
	}
}

func (s *stream) word() uint32 {
	data := s.read(4)
	if s.err != nil {
		return 0
	}
	return s.order.Uint32(data)
}

// tag returns the type and the length of the next element, which must stop by end.
func (s *stream) tag(end int64) (kind uint32, length int64) {
	s.skipTo((s.offset + 7) &^ 7) // Elements are padded to 8 bytes.
	kind = s.word()
	if kind>>16 != 0 { // A small element has its length in the upper half of its type.
		kind, length = kind&0xffff, int64(kind>>16)
	} else {
		length = int64(s.word())
	}
	s.require(s.offset+length <= end)
	return kind, length
}

// numbersTag is tag for an element of numbers, which it returns without their data.
func (s *stream) numbersTag(end int64) (numbers array.Numbers, length int64) {
	kind, length := s.tag(end)
	numbers, ok := numberTypes[kind]
	s.require(ok)
	if s.err != nil {
		return array.Numbers{Size: 1}, 0
	}
	numbers.Order = s.order
	return numbers, length
}

// numbers returns the next element, once charge has allowed its size.
func (s *stream) numbers(end int64, charge func(int64) error) array.Numbers {
	numbers, length := s.numbersTag(end)
	if s.err == nil {
		s.err = charge(max(length, length/int64(numbers.Size)*array.MinSize))
	}
	numbers.Data = s.read(length)
	return numbers
}

// finish reads past the end of the outermost element, where the checksum is.
func (s *stream) finish(end int64) error {
	s.skipTo(end)
	if s.err == nil {
		rest, err := io.ReadAll(io.LimitReader(s.in, 8))
		s.check(err)
		s.require(len(rest) < 8)
	}
	return s.err
}
