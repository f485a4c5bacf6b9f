package table

import (
	"bytes"
	"errors"

	"github.com/lapbench/lapbench/graph/graphio/internal/lex"
)

// decimals reads a column of numbers, whose decimal sign is a point or a comma. The
// usual one is the comma between semicolons, and else the point. The other may group
// thousands, until some number shows that it does not.
type decimals struct {
	semicolons   bool
	point, comma decimalSign
}

type decimalSign struct {
	first  placed // the first number that has it
	proven bool   // in some number it cannot group thousands
}

var (
	// mayGroup matches a number whose one sign may be decimal or group thousands.
	mayGroup = lazily(`^[-+]?[1-9]\d{0,2}[.,]\d{3}$`)
	grouped  = lazily(`^[-+]?\d{1,3}([.,'’ \x{a0}\x{202f}\x{fffd}]\d{3})+([.,]\d+)?$`)

	errGrouped = errors.New("written with groups of thousands; write it without")
)

func (s *decimalSign) see(cell []byte, line int) {
	if s.first.line == 0 {
		s.first = placed{string(cell), line}
	}
	s.proven = s.proven || !mayGroup.Match(cell)
}

// pointIsPlain reports whether there is no more to learn from a number with a point.
func (d *decimals) pointIsPlain() bool {
	return d.point.proven || d.point.first.line > 0 && !d.semicolons
}

// parse returns errors that complete the sentence "the cell is".
func (d *decimals) parse(cell []byte, line int) (float64, error) {
	number := cell
	if bytes.IndexByte(cell, ',') >= 0 {
		d.comma.see(cell, line)
		number = bytes.Replace(cell, []byte(","), []byte("."), 1)
	} else if !d.pointIsPlain() && bytes.IndexByte(cell, '.') >= 0 {
		d.point.see(cell, line)
	}
	value, err := lex.ParseValue(number)
	if err != nil && grouped.Match(cell) {
		return 0, errGrouped
	}
	return value, err
}

// check judges the column as a whole.
func (d *decimals) check(notes *lex.Notes) error {
	const mayBeEither = "the %s in %s may be decimal or group thousands; write a decimal %s, and no groups"
	switch point, comma := d.point.first, d.comma.first; {
	case point.line > 0 && comma.line > 0:
		return lex.Errorf(comma.line, "%s has a comma, but %s on line %d has a point; write all with one decimal sign, "+
			"and no groups of thousands", lex.Quote(comma.cell), lex.Quote(point.cell), point.line)
	case point.line > 0 && d.semicolons && !d.point.proven:
		return lex.Errorf(point.line, mayBeEither, "point", lex.Quote(point.cell), "comma between semicolons")
	case comma.line > 0 && !d.semicolons && !d.comma.proven:
		return lex.Errorf(comma.line, mayBeEither, "comma", lex.Quote(comma.cell), "point")
	case comma.line > 0:
		notes.Addf("commas in numbers are decimal, as in %s", lex.Quote(comma.cell))
	}
	return nil
}
