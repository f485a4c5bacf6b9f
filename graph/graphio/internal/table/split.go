package table

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"regexp"
	"unicode"

	"github.com/lapbench/lapbench/graph/graphio/internal/lex"
)

const (
	// blanks is the separator that stands for any run of spaces and tabs.
	blanks = ' '
	// maxQuotedLines is how many lines one quoted field may span.
	maxQuotedLines = 1000
)

// splitter cuts lines into fields. From its first quoted field on, a row is left to
// package csv, which knows neither comments after a field nor brackets.
type splitter struct {
	lines     *lex.Lines
	separator byte
	// headed tables have no comments after a field, but between blanks.
	headed bool
	// sheet tables have no comments at all.
	sheet bool
	// allIDs tables have ids in every column, not only in the first two.
	allIDs bool
	// isRow, if set, reports whether the fields of a line that begins like a comment are data.
	isRow func(fields [][]byte) bool

	fields [][]byte // of the current row, without empty ones at the end
	padded int      // their number with those
	quoted uint64   // a bit for each of the first that is in quotes
	line   int      // its first line

	rest   quotedRest
	buffer *bufio.Reader
}

// separatorLine matches the line in which Excel is told the separator.
var separatorLine = regexp.MustCompile(`(?i)^"?sep=([,;:|\t ])"?\s*$`)

// field returns a field of the current row, which is empty past the end.
func (s *splitter) field(column int) []byte {
	if column < len(s.fields) {
		return s.fields[column]
	}
	return nil
}

func (s *splitter) isQuoted(column int) bool { return s.quoted>>column&1 != 0 }

// nextRow reads on to a row with some field.
func (s *splitter) nextRow() (ok bool, err error) {
	for text, ok := s.lines.Next(); ok; text, ok = s.lines.Next() {
		s.line = s.lines.Line
		lead := lex.SkipBlanks(text)
		switch {
		case len(lead) == 0, s.line == 1 && separatorLine.Match(lead):
		case !s.looksLikeComment(lead):
			if err := s.split(text, maxQuotedLines); err != nil || len(s.fields) > 0 {
				return err == nil, err
			}
		case s.isRow != nil && isTag(lead) && s.split(text, 0) == nil && s.isRow(s.fields):
			return true, nil
		}
	}
	return false, nil
}

// looksLikeComment reports whether a line begins with # or %, other than as a
// spreadsheet's error or as the heading #.
func (s *splitter) looksLikeComment(line []byte) bool {
	if s.sheet || !lex.IsComment(line[0]) {
		return false
	}
	isHeading := len(line) > 1 && line[1] == s.separator && !lex.IsBlank(line[1])
	return !isHeading && !lex.IsSheetError(string(line))
}

// isTag reports whether text begins as #go does: with a sign that neither a blank
// nor another sign follows.
func isTag(text []byte) bool {
	return len(text) > 1 && lex.IsComment(text[0]) && !lex.IsBlank(text[1]) && !lex.IsComment(text[1])
}

// split cuts text into fields. A quoted one may take so many more lines.
func (s *splitter) split(text []byte, moreLines int) error {
	s.fields, s.quoted = s.fields[:0], 0
	separator := s.separator
	if separator == '\t' && !s.headed && bytes.IndexByte(text, '\t') < 0 {
		separator = blanks
	}
	for more := true; more; {
		for len(text) > 0 && lex.IsBlank(text[0]) && (text[0] != separator || separator == blanks) {
			text = text[1:]
		}
		if s.endsRow(text, separator) {
			break
		}
		if len(s.fields) == MaxColumns && !s.allIDs {
			return lex.Errorf(s.line, "more fields than the limit of %d", MaxColumns)
		}
		if len(text) > 0 && text[0] == '"' {
			if err := s.splitQuoted(text, separator, moreLines); err != nil {
				return err
			}
			break
		}
		var field []byte
		field, text, more = s.cutField(text, separator)
		s.fields = append(s.fields, trim(field))
	}
	s.padded = len(s.fields)
	for len(s.fields) > 0 && len(s.fields[len(s.fields)-1]) == 0 {
		s.fields = s.fields[:len(s.fields)-1]
	}
	return nil
}

// endsRow reports whether no field begins at text, but a comment or the end of the line.
func (s *splitter) endsRow(text []byte, separator byte) bool {
	switch {
	case len(text) == 0:
		return separator == blanks
	case !lex.IsComment(text[0]) || len(s.fields) == 0 || lex.IsSheetError(string(text)):
		return false
	case len(s.fields) == 1 && !s.allIDs: // the second end
		return separator == blanks && !isTag(text)
	}
	return !s.headed || separator == blanks && !isTag(text)
}

var numberAndBlank = regexp.MustCompile(`^[-+\d.,eE]{1,40} {1,40}$`)

// cutField takes a field without quotes off text, and reports whether a separator followed it.
func (s *splitter) cutField(text []byte, separator byte) (field, rest []byte, more bool) {
	end := 0
	switch {
	case len(text) == 0 || s.sheet:
	case text[0] == '{' && len(s.fields) == 2: // NetworkX's attributes
		end = bytes.LastIndexByte(text, '}') + 1
	case text[0] == '(' && (len(s.fields) < 2 || s.allIDs): // NetworkX's tuples as ids
		const longestTuple = 1000
		end = bytes.IndexByte(text[:min(len(text), longestTuple)], ')') + 1
	}
	for ; end < len(text); end++ {
		switch c := text[end]; {
		case c == separator, c == '\t' && separator == blanks:
			return text[:end], text[end+1:], true
		case c == '#' && !s.headed && numberAndBlank.Match(text[:end]): // as in "1,2 # note"
			return text[:end], nil, false
		}
	}
	return text, nil, false
}

// splitQuoted adds the fields of text, of which the first is in quotes.
func (s *splitter) splitQuoted(text []byte, separator byte, moreLines int) error {
	for i, field := range s.fields { // A further line may take their place in memory.
		s.fields[i] = bytes.Clone(field)
	}
	s.rest.begin(s.lines, text, separator, moreLines)
	if s.buffer == nil {
		s.buffer = bufio.NewReader(nil)
	}
	s.buffer.Reset(&s.rest)
	reader := csv.NewReader(s.buffer)
	reader.Comma, reader.TrimLeadingSpace = rune(separator), separator != '\t'
	record, err := reader.Read()
	if malformed, ok := errors.AsType[*csv.ParseError](err); ok {
		return lex.Errorf(s.line, "a quote is not closed, or stands within a field: %w", malformed.Err)
	}
	for i, field := range record {
		if line, at := reader.FieldPos(i); line > 1 || at <= len(s.rest.first) && s.rest.first[at-1] == '"' {
			s.quoted |= 1 << len(s.fields)
		} else if s.endsRow([]byte(field), separator) {
			break
		}
		s.fields = append(s.fields, trim([]byte(field)))
	}
	return err
}

// quotedRest is the rest of a row as a reader. It gives one line at a time, so that
// package csv takes no more than a quoted field needs.
type quotedRest struct {
	lines     *lex.Lines
	first     []byte
	pending   bytes.Buffer
	moreLines int
}

func (q *quotedRest) begin(lines *lex.Lines, text []byte, separator byte, moreLines int) {
	q.lines, q.moreLines = lines, moreLines
	q.first = append(q.first[:0], bytes.TrimRight(text, " \t")...)
	if separator == blanks {
		q.first = bytes.ReplaceAll(q.first, []byte("\t"), []byte(" "))
	}
	q.pending.Reset()
	q.pending.Write(q.first)
	q.pending.WriteByte('\n')
}

func (q *quotedRest) Read(p []byte) (int, error) {
	if q.pending.Len() == 0 && q.moreLines > 0 {
		text, ok := q.lines.Next()
		if !ok {
			return 0, io.EOF
		}
		q.moreLines--
		q.pending.Write(text)
		q.pending.WriteByte('\n')
	}
	return q.pending.Read(p)
}

// trim drops the white space around a field, also the kinds that web pages leave.
func trim(field []byte) []byte {
	printable := func(c byte) bool { return c > ' ' && c <= '~' }
	if len(field) == 0 || printable(field[0]) && printable(field[len(field)-1]) {
		return field
	}
	return bytes.TrimFunc(field, func(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' })
}
