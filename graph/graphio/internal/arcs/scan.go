package arcs

import (
	"math"

	"github.com/lapbench/lapbench/graph/graphio/internal/lex"
)

// Scanner reads the lines that make up nearly all of a large file: two
// whole numbers and perhaps a value. It is a short cut past a format's own parser,
// which reads such a line the same way and gets every other.
type Scanner struct {
	// Separator stands between the fields. A space stands for any run of blanks.
	Separator byte
	// The ids lie in [First, Last], and are listed less First.
	First, Last uint64
	// Long is given each id beyond 31 bits, with its place in the list. It may be nil
	// if Last admits none.
	Long func(end *int32, id uint64)
	// Indexed lines begin with a number of their own, perhaps in quotes.
	Indexed bool
	// Valued lines have a value after the ids, and then so many Ignored numbers.
	Valued  bool
	Ignored int
	// Points admits values with a decimal point.
	Points bool
}

// Scan adds the plain lines that come next in the buffer of lines to list, up to
// most of them, and returns their number.
func (p *Scanner) Scan(lines *lex.Lines, list *List, most int) int {
	// Each loop over the text stops at an LF, so it needs no test for the end.
	text := lines.Buffered()
	rows, at := 0, 0
	for at < len(text) && rows < most {
		room := list.room()
		filled, next := p.scanRows(text, at, room[:min(len(room), most-rows)])
		list.extend(filled, lines.Line+rows+1)
		rows += filled
		at = next
		if filled < len(room) {
			break
		}
	}
	lines.Skip(rows, at)
	return rows
}

// scanRows fills room with the lines from text[at:] on. It returns their number
// and the start of the next line.
func (p *Scanner) scanRows(text []byte, at int, room []Arc) (filled, next int) {
	tight := p.Ignored == 0 && !p.Indexed // until a try is in vain
	for filled < len(room) && at < len(text) {
		if tight {
			rows, after := p.scanTight(text, at, room[filled:])
			filled, at = filled+rows, after
			tight = rows > 0
			if filled == len(room) || at == len(text) {
				break
			}
		}
		i := at
		for text[i] == ' ' {
			i++
		}
		if p.Indexed {
			if i = p.skipIndex(text, i); i < 0 {
				break
			}
		}
		from, i, ok := p.scanID(text, i)
		if !ok {
			break
		}
		i, separated := p.skipSeparator(text, i)
		to, i, ok := p.scanID(text, i)
		if !ok || !separated {
			break
		}
		value := 1.0
		if p.Valued || p.Ignored > 0 {
			value, i, ok = p.scanValues(text, i)
			if !ok {
				break
			}
		}
		for lex.IsBlank(text[i]) || text[i] == '\r' {
			i++
		}
		if text[i] != '\n' {
			break
		}
		room[filled] = Arc{int32(from), int32(to), value}
		if from > math.MaxInt32 {
			p.Long(&room[filled].From, from)
		}
		if to > math.MaxInt32 {
			p.Long(&room[filled].To, to)
		}
		filled++
		at = i + 1
	}
	return filled, at
}

// scanTight is scanRows for the commonest lines: ids of up to eight digits, one
// separator between fields, and a value of up to 19 digits without sign or exponent.
// It makes no call for most, and its window on the text spares the checks of bounds.
func (p *Scanner) scanTight(text []byte, at int, room []Arc) (filled, next int) {
	const window = 64
	for ; filled < len(room) && at+window <= len(text); filled++ {
		line := (*[window]byte)(text[at:])
		from, digits := lex.LeadingDigits(lex.Word64(line[:]))
		if !p.fits(from, digits) || !p.separates(line[digits]) {
			break
		}
		i := digits + 1
		to, digits := lex.LeadingDigits(lex.Word64(line[i:]))
		if !p.fits(to, digits) {
			break
		}
		i += digits

		value := 1.0
		if p.Valued {
			if !p.separates(line[i]) {
				break
			}
			mantissa, digits := lex.LeadingDigits(lex.Word64(line[i+1:]))
			if digits == 0 {
				break
			}
			i += 1 + digits
			decimals := 0
			if line[i] == '.' && p.Points {
				i++
				for more := 8; more == 8 && decimals < 24; decimals += more {
					var part uint64
					part, more = lex.LeadingDigits(lex.Word64(line[i+decimals:]))
					mantissa = mantissa*lex.PowersOfTen[more] + part
				}
				i += decimals
			}
			if digits+decimals > 19 {
				break
			}
			value = lex.ScaleByTen(mantissa, -decimals)
		}

		if line[i] == '\r' {
			i++
		}
		if line[i] != '\n' {
			break
		}
		room[filled] = Arc{int32(from - p.First), int32(to - p.First), value}
		at += i + 1
	}
	return filled, at
}

// leastWithDigits[k] is the least number of k digits without a leading zero.
var leastWithDigits = [...]uint64{1, 0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7}

// fits reports whether a number that was written with up to eight digits is a plain id.
func (p *Scanner) fits(id uint64, digits int) bool {
	return id >= leastWithDigits[digits] && id >= p.First && id <= p.Last
}

func (p *Scanner) separates(c byte) bool {
	return c == p.Separator || c == '\t' && p.Separator == ' '
}

// scanID reads a number without a leading zero.
func (p *Scanner) scanID(text []byte, start int) (id uint64, end int, ok bool) {
	var value uint64
	digits := 8
	if start+8 <= len(text) {
		value, digits = lex.LeadingDigits(lex.Word64(text[start:]))
	}
	end = start + digits
	if digits == 8 { // Few ids are so long.
		value, end = lex.ScanDigits(text, start, 0)
		digits = end - start
	}
	ok = digits >= 1 && digits <= 18 && value >= p.First && value <= p.Last && (text[start] != '0' || digits == 1)
	return value - p.First, end, ok
}

// skipIndex returns where the field after a row's number begins, or -1.
func (p *Scanner) skipIndex(text []byte, i int) int {
	quotes := 0
	if text[i] == '"' {
		quotes = 1
	}
	_, end := lex.ScanDigits(text, i+quotes, 0)
	if end == i || quotes == 1 && text[end] != '"' {
		return -1
	}
	if next, separated := p.skipSeparator(text, end+quotes); separated {
		return next
	}
	return -1
}

func (p *Scanner) skipSeparator(text []byte, i int) (next int, ok bool) {
	anyBlank := p.Separator == ' '
	if !p.separates(text[i]) {
		return i, false
	}
	i++
	for text[i] == ' ' || anyBlank && text[i] == '\t' {
		i++
	}
	return i, true
}

// scanValues reads the fields after the ids, and returns the value.
func (p *Scanner) scanValues(text []byte, i int) (value float64, end int, ok bool) {
	value = 1
	if p.Valued {
		start, separated := p.skipSeparator(text, i)
		if !separated {
			return 0, 0, false
		}
		var point bool
		value, i, point, ok = lex.ScanDecimal(text, start)
		if !ok || point && !p.Points {
			return 0, 0, false
		}
	}
	for range p.Ignored {
		start, separated := p.skipSeparator(text, i)
		_, i, _, ok = lex.ScanDecimal(text, start)
		if !ok || !separated {
			return 0, 0, false
		}
	}
	return value, i, true
}
