// Package xlsx reads the sheets of a workbook as rows of text.
package xlsx

import (
	"archive/zip"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// Row is a row of a sheet with at least one filled cell.
//
// A cell is trimmed text on one line. A number has the fewest digits that give
// its stored value, however the sheet shows it. A date is as in 2006-01-02 or
// 2006-01-02 15:04:05, a truth value is TRUE or FALSE, and a formula has the value
// last saved, or else #N/A.
type Row struct {
	Number int      // from 1
	Cells  []string // from the sheet's first used column to the row's last
}

// Workbook is an open workbook. It lies in memory, and needs no closing.
type Workbook struct {
	file       *excelize.File
	charge     func(bytes int64) error
	uncomputed map[string]bool // cells, such as C9, where some sheet has a formula without a value
	date1904   bool
}

// Open opens the workbook in an archive. Before memory is spent, here or in
// [Workbook.Rows], charge is told how much, and may refuse it by an error.
func Open(archive *zip.Reader, charge func(bytes int64) error) (w *Workbook, err error) {
	defer recoverDamage(&err)
	c := checker{charge: charge, uncomputed: map[string]bool{}}
	checked, err := c.checkedParts(archive)
	if err != nil {
		return nil, err
	}
	// The parts have been charged for, and so high a limit keeps them off the disk.
	const inMemory = 1 << 62
	file, err := excelize.OpenReader(checked, excelize.Options{UnzipSizeLimit: inMemory, UnzipXMLSizeLimit: inMemory})
	if err != nil {
		return nil, fmt.Errorf("the workbook is damaged: %w", err)
	}
	properties, err := file.GetWorkbookProps()
	if err != nil {
		return nil, fmt.Errorf("the workbook is damaged: %w", err)
	}
	keepOnlyDateFormats(file)
	date1904 := properties.Date1904 != nil && *properties.Date1904
	return &Workbook{file, charge, c.uncomputed, date1904}, nil
}

// recoverDamage turns a panic of excelize, which trusts a workbook's parts to agree, into an error.
func recoverDamage(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("the workbook is damaged: %v", cause)
	}
}

// formatLiterals matches the parts of a number format that are not placeholders.
var formatLiterals = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].`)

// keepOnlyDateFormats gives all styles of dates and times one format, and the others none.
func keepOnlyDateFormats(file *excelize.File) {
	styles := file.Styles
	if styles.CellXfs == nil {
		return
	}
	isDate := map[int]bool{}
	for id := range 59 { // the built-in formats, with those of East Asia (ECMA-376, 18.8.30)
		isDate[id] = 14 <= id && id <= 22 || 27 <= id && id <= 36 || 45 <= id && id <= 47 || 50 <= id
	}
	if styles.NumFmts != nil {
		for _, format := range styles.NumFmts.NumFmt {
			placeholders := formatLiterals.ReplaceAllString(format.FormatCode, "")
			isDate[format.NumFmtID] = strings.ContainsAny(placeholders, "ymdhYMDH")
		}
		styles.NumFmts = nil
	}
	date, none := 14, -1
	for i, style := range styles.CellXfs.Xf {
		styles.CellXfs.Xf[i].NumFmtID = &none
		if style.NumFmtID != nil && isDate[*style.NumFmtID] {
			styles.CellXfs.Xf[i].NumFmtID = &date
		}
	}
}

// Sheets returns the names of the sheets.
func (w *Workbook) Sheets() []string { return w.file.GetSheetList() }

// Rows returns the rows of a sheet, in order.
func (w *Workbook) Rows(sheet string) (rows []Row, err error) {
	defer recoverDamage(&err)
	// Excelize gives a cell as stored or as shown. Only both together tell its type.
	storedRows, err := w.file.Rows(sheet)
	if err != nil {
		return nil, err
	}
	shownRows, err := w.file.Rows(sheet)
	if err != nil {
		return nil, err
	}
	margin := excelize.MaxColumns
	for number := 1; storedRows.Next() && shownRows.Next(); number++ {
		stored, err := storedRows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return nil, err
		}
		shown, err := shownRows.Columns()
		if err != nil {
			return nil, err
		}
		if err := w.charge(cellSize * int64(1+len(stored))); err != nil {
			return nil, err
		}
		if cells := w.cells(number, stored, shown); len(cells) > 0 {
			rows = append(rows, Row{number, cells})
			margin = min(margin, slices.IndexFunc(cells, func(cell string) bool { return cell != "" }))
		}
	}
	for i := range rows {
		rows[i].Cells = rows[i].Cells[margin:]
	}
	return rows, storedRows.Error()
}

var oneLine = strings.NewReplacer("\r\n", " ", "\r", " ", "\n", " ")

// cells returns a row up to its last filled cell.
func (w *Workbook) cells(row int, stored, shown []string) []string {
	cells := make([]string, len(stored))
	filled := 0
	for i, cell := range stored {
		if i < len(shown) && cell != shown[i] {
			cell = w.value(cell, shown[i])
		}
		if cell == "" && len(w.uncomputed) > 0 {
			if name, _ := excelize.CoordinatesToCellName(i+1, row); w.uncomputed[name] {
				cell = "#N/A"
			}
		}
		cells[i] = oneLine.Replace(strings.TrimSpace(cell))
		if cells[i] != "" {
			filled = i + 1
		}
	}
	return cells[:filled]
}

// value spells a cell that is shown otherwise than it is stored, and so is no text.
func (w *Workbook) value(stored, shown string) string {
	number, err := strconv.ParseFloat(stored, 64)
	if err != nil {
		return stored
	}
	if shown == "TRUE" || shown == "FALSE" {
		return shown
	}
	if _, err := strconv.ParseFloat(shown, 64); err != nil {
		date, err := excelize.ExcelDateToTime(number, w.date1904)
		if err != nil {
			return shown
		}
		return strings.TrimSuffix(date.Round(time.Second).Format(time.DateTime), " 00:00:00")
	}
	if !strings.ContainsAny(stored, ".eE") {
		return stored // A whole number may be an id with more digits than a double has.
	}
	return strconv.FormatFloat(number, 'f', -1, 64)
}
