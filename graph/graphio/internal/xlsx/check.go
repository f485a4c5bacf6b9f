package xlsx

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

// Excelize takes a sheet that breaks off for a shorter one, a missing text for an
// empty cell and a cell out of order for the next one, and it spends whatever
// memory the XML calls for. So it is given only parts that have been checked.

const (
	maxDepth = 100
	// maxText is the most bytes in a tag, a text or a cell: Excel's limit, in UTF-8.
	maxText = 4 * excelize.TotalCellChars

	// What is charged for a cell, for its content, and for an element that excelize keeps as a struct.
	filledCellSize = 64
	cellSize       = 16
	elementSize    = 200

	sharedStringsPart = "xl/sharedstrings.xml"
)

var (
	neededPart  = regexp.MustCompile(`^(xl/.*\.(xml|rels)|_rels/\.rels|\[content_types\]\.xml)$`)
	errLongText = fmt.Errorf("a text is longer than the limit of %d characters", excelize.TotalCellChars)
)

// checker is the state of checking a workbook's XML.
type checker struct {
	charge     func(bytes int64) error
	shared     []int // the lengths of the shared texts
	uncomputed map[string]bool

	part        string
	open        []string // the elements around the current token
	row, column int
	length      int // of the text in the current cell or shared text
	cell        cell
}

type cell struct {
	name, kind string
	value      string
	formula    bool
}

// checkedParts returns a zip archive of the parts that bear on cells.
func (c *checker) checkedParts(archive *zip.Reader) (io.Reader, error) {
	parts := map[string]*zip.File{}
	for _, f := range archive.File {
		name := strings.ToLower(strings.ReplaceAll(f.Name, `\`, "/"))
		if neededPart.MatchString(name) {
			parts[name] = f
			// Package zip holds a file to the size that it declares.
			if err := c.charge(int64(min(f.UncompressedSize64, 1<<60))); err != nil {
				return nil, err
			}
		}
	}
	names := slices.Sorted(maps.Keys(parts))
	if i := slices.Index(names, sharedStringsPart); i > 0 { // Cells refer to it.
		names[0], names[i] = names[i], names[0]
	}
	var checked bytes.Buffer
	out := zip.NewWriter(&checked)
	for _, name := range names {
		if err := c.checkPart(name, parts[name]); err != nil {
			return nil, fmt.Errorf("the part %q: %w", name, err)
		}
		if err := out.Copy(parts[name]); err != nil {
			return nil, err
		}
	}
	return &checked, out.Close()
}

func (c *checker) checkPart(name string, f *zip.File) error {
	content, err := f.Open() // It reads from memory, and needs no Close.
	if err != nil {
		return err
	}
	c.part, c.row = name, 0
	limited := &io.LimitedReader{R: content}
	decoder := xml.NewDecoder(limited)
	for {
		limited.N = 8 * maxText // An entity such as &quot; is longer than its character.
		token, err := decoder.Token()
		switch {
		case limited.N == 0:
			return errLongText
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return fmt.Errorf("the XML is cut short or malformed: %w", err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			err = c.start(token)
		case xml.CharData:
			err = c.text(token)
		case xml.EndElement:
			err = c.end(token.Name.Local)
		}
		if err != nil {
			return err
		}
	}
}

func (c *checker) start(e xml.StartElement) error {
	name := e.Name.Local
	if len(c.open) == maxDepth {
		return fmt.Errorf("the nesting is deeper than the limit of %d", maxDepth)
	}
	c.open = append(c.open, name)
	switch {
	case name == "si":
		c.length = 0
	case !c.inSheet():
	case name == "row":
		return c.startRow(attribute(e, "r"))
	case name == "c":
		c.length, c.cell = 0, cell{name: attribute(e, "r"), kind: attribute(e, "t")}
		return c.startCell(attribute(e, "s"))
	case name == "f":
		c.cell.formula = true
		return nil
	case name == "v" || name == "is" || name == "t":
		return nil
	}
	return c.charge(elementSize)
}

func (c *checker) inSheet() bool { return len(c.open) > 1 && c.open[1] == "sheetData" }

func (c *checker) startRow(number string) error {
	previous := c.row
	c.row, c.column = previous+1, 0
	if number != "" {
		c.row, _ = strconv.Atoi(number)
	}
	if c.row <= previous || c.row > excelize.TotalRows {
		return fmt.Errorf("the rows are out of order after row %d", previous)
	}
	return nil
}

func (c *checker) startCell(style string) error {
	previous := c.column
	c.column++
	if c.cell.name != "" {
		c.column, _, _ = excelize.CellNameToCoordinates(c.cell.name)
	}
	if c.column <= previous || c.column > excelize.MaxColumns {
		return fmt.Errorf("the cells of row %d are out of order", c.row)
	}
	if _, err := strconv.Atoi("0" + style); err != nil {
		return fmt.Errorf("a cell of row %d has the malformed style %.20q", c.row, style)
	}
	// The empty cells before this one are spelled out too.
	return c.charge(cellSize*int64(c.column-previous) + filledCellSize)
}

func (c *checker) text(text []byte) error {
	if len(c.open) == 0 {
		return nil
	}
	switch parent := c.open[len(c.open)-1]; {
	case parent == "v" && c.inSheet():
		c.cell.value += string(text)
		c.length += len(text)
	case parent == "t" && (c.inSheet() || c.part == sharedStringsPart):
		c.length += len(text)
	}
	if c.length > maxText {
		return errLongText
	}
	return nil
}

func (c *checker) end(name string) error {
	c.open = c.open[:len(c.open)-1]
	switch {
	case name == "si" && c.part == sharedStringsPart && len(c.open) == 1:
		c.shared = append(c.shared, c.length)
	case name != "c" || !c.inSheet():
	case c.length == 0 && c.cell.formula && c.cell.kind != "str":
		cell, err := excelize.CoordinatesToCellName(c.column, c.row)
		if err != nil {
			return err
		}
		c.uncomputed[cell] = true
		return c.charge(elementSize)
	case c.length > 0 && c.cell.kind == "s":
		i, err := strconv.Atoi(strings.TrimSpace(c.cell.value))
		if err != nil || i < 0 || i >= len(c.shared) {
			return fmt.Errorf("a cell of row %d refers to the text %.20q, which is missing", c.row, c.cell.value)
		}
		return c.charge(int64(c.shared[i])) // A short cell may stand for a long text.
	}
	return nil
}

func attribute(e xml.StartElement, name string) (value string) {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			value = a.Value
		}
	}
	return value
}
