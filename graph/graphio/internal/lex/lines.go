package lex

import (
	"bytes"
	"errors"
	"io"
	"slices"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const chunkSize = 1 << 16

// Lines cuts text into lines of any length, which end in LF, CRLF or CR. Until
// Commit is called it keeps what it has read, so that a pipe too can be looked
// at and then read again.
type Lines struct {
	// Line is the number of the line last returned, from 1.
	Line int

	src       io.Reader
	buf       []byte // line ends are LF or CRLF here
	pos       int    // of the next line in buf
	committed bool
	afterCR   bool  // the last byte from src was a CR
	err       error // what ended src
	failure   error // the same, once it has kept a line from the caller
}

// NewLines returns the lines of src. A byte-order mark makes them UTF-8; without
// one, their bytes stay as they are.
func NewLines(src io.Reader) *Lines {
	return &Lines{src: transform.NewReader(src, unicode.BOMOverride(transform.Nop))}
}

// Err returns the error that ended the lines early, if any.
func (l *Lines) Err() error { return l.failure }

// Rewind goes back to the first line. It must come before Commit.
func (l *Lines) Rewind() { l.pos, l.Line = 0, 0 }

// Commit goes back to the first line for the last time.
func (l *Lines) Commit() {
	l.Rewind()
	l.committed = true
}

// Next returns the next line without its end. The text is good until the next call.
func (l *Lines) Next() (text []byte, ok bool) {
	length, ended := l.findLineEnd()
	if !ended && !errors.Is(l.err, io.EOF) {
		l.failure = &Error{Line: l.Line + 1, Err: l.err}
		return nil, false
	}
	if !ended && length == 0 {
		return nil, false
	}
	text = l.buf[l.pos:][:length]
	l.pos = min(l.pos+length+1, len(l.buf))
	l.Line++
	if length > 0 && text[length-1] == '\r' {
		text = text[:length-1]
	}
	if len(text) >= 3 && string(text[:3]) == "\ufeff" { // Files that were joined have a mark for each part.
		text = text[3:]
	}
	return text, true
}

// Buffered returns the whole lines that come next and need no reading, with their ends.
func (l *Lines) Buffered() []byte {
	text := l.buf[l.pos:]
	return text[:bytes.LastIndexByte(text, '\n')+1]
}

// Skip passes over some lines of Buffered, which are so many bytes long.
func (l *Lines) Skip(lines, length int) {
	l.Line += lines
	l.pos += length
}

// findLineEnd reads on to the next LF, or else to the end of src, and returns
// the number of bytes before it.
func (l *Lines) findLineEnd() (length int, ended bool) {
	for {
		rest := l.buf[l.pos:]
		if i := bytes.IndexByte(rest[length:], '\n'); i >= 0 {
			return length + i, true
		}
		length = len(rest)
		if l.err != nil {
			return length, false
		}
		l.fill()
	}
}

// fill appends what src has to give to buf.
func (l *Lines) fill() {
	if l.committed && l.pos > 0 {
		kept := copy(l.buf, l.buf[l.pos:])
		l.buf = l.buf[:kept]
		l.pos = 0
	}
	if cap(l.buf)-len(l.buf) < chunkSize {
		l.buf = slices.Grow(l.buf, max(2*chunkSize, len(l.buf)))
	}
	chunk := l.buf[len(l.buf) : len(l.buf)+chunkSize]
	filled := 0
	for filled < len(chunk) && l.err == nil {
		var n int
		n, l.err = l.src.Read(chunk[filled:])
		filled += n
	}
	chunk = chunk[:filled]
	if i := bytes.IndexByte(chunk, 0); i >= 0 {
		chunk = chunk[:i]
		l.err = errors.New("a zero byte: the file is binary, damaged, or UTF-16 without a byte-order mark")
	}
	if len(chunk) == 0 {
		return
	}
	// A CR at the end of a chunk became LF, so the LF of a CRLF must go.
	if l.afterCR && chunk[0] == '\n' {
		chunk = slices.Delete(chunk, 0, 1)
	}
	l.afterCR = bytes.HasSuffix(chunk, []byte("\r"))
	if bytes.IndexByte(chunk, '\r') >= 0 {
		replaceBareCR(chunk)
	}
	l.buf = l.buf[:len(l.buf)+len(chunk)]
}

// replaceBareCR turns each CR that no LF follows into LF.
func replaceBareCR(chunk []byte) {
	// Pass over eight bytes at a time while there is none, as in a file with CRLF.
	for len(chunk) > 8 && bytesEqual(Word64(chunk), '\r')&^bytesEqual(Word64(chunk[1:]), '\n') == 0 {
		chunk = chunk[8:]
	}
	for i, c := range chunk {
		if c == '\r' && (i+1 == len(chunk) || chunk[i+1] != '\n') {
			chunk[i] = '\n'
		}
	}
}

// NextData returns the next line that is neither blank nor a comment.
func (l *Lines) NextData() (text []byte, ok bool) {
	for text, ok := l.Next(); ok; text, ok = l.Next() {
		if !AtEnd(text) {
			return SkipBlanks(text), true
		}
	}
	return nil, false
}

// Stream returns the remaining lines with LF, for a parser of its own.
func (l *Lines) Stream() io.Reader { return &stream{lines: l} }

type stream struct {
	lines   *Lines
	pending bytes.Buffer
}

func (s *stream) Read(p []byte) (int, error) {
	if s.pending.Len() == 0 {
		text, ok := s.lines.Next()
		if !ok {
			return 0, io.EOF
		}
		s.pending.Write(text)
		s.pending.WriteByte('\n')
	}
	return s.pending.Read(p)
}

// IsBlank reports whether c separates words.
func IsBlank(c byte) bool { return c == ' ' || c == '\t' }

// IsComment reports whether c may begin a comment.
func IsComment(c byte) bool { return c == '#' || c == '%' }

// SkipBlanks returns text without the blanks at its start.
func SkipBlanks(text []byte) []byte {
	i := 0
	for i < len(text) && IsBlank(text[i]) {
		i++
	}
	return text[i:]
}

// CutWord returns the first word of text and what follows it. The word is
// empty at the end of the line and at a comment.
func CutWord(text []byte) (word, rest []byte) {
	text = SkipBlanks(text)
	if len(text) == 0 || IsComment(text[0]) {
		return nil, nil
	}
	i := 1
	for i < len(text) && !IsBlank(text[i]) {
		i++
	}
	return text[:i], text[i:]
}

// AtEnd reports whether no word is left in text.
func AtEnd(text []byte) bool {
	text = SkipBlanks(text)
	return len(text) == 0 || IsComment(text[0])
}
