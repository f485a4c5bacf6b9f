package xlsx

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
)

var errOverdrawn = errors.New("overdrawn")

// read returns the rows of a workbook of one sheet, which may cost 4 MiB.
// Its styles are: none, two decimals, a built-in date, a date of its own, and kilometres.
func read(t *testing.T, shared, rows string) (string, error) {
	const (
		schemas = "http://schemas.openxmlformats.org/"
		main    = ` xmlns="` + schemas + `spreadsheetml/2006/main" xmlns:r="` + schemas + `officeDocument/2006/relationships">`
		related = `<Relationships xmlns="` + schemas + `package/2006/relationships"><Relationship Id="a" Type="` +
			schemas + `officeDocument/2006/relationships/%s" Target="%s"/></Relationships>`
	)
	var file bytes.Buffer
	out := zip.NewWriter(&file)
	for name, text := range map[string]string{
		"_rels/.rels":                fmt.Sprintf(related, "officeDocument", "xl/workbook.xml"),
		"xl/_rels/workbook.xml.rels": fmt.Sprintf(related, "worksheet", "worksheets/sheet1.xml"),
		"xl/workbook.xml":            "<workbook" + main + `<sheets><sheet name="S" r:id="a"/></sheets></workbook>`,
		"xl/worksheets/sheet1.xml":   "<worksheet" + main + "<sheetData>" + rows + "</sheetData></worksheet>",
		"xl/sharedStrings.xml":       "<sst" + main + shared + "</sst>",
		"xl/media/image1.png":        "<<",
		"xl/styles.xml": "<styleSheet" + main + `<numFmts><numFmt numFmtId="164" formatCode="yyyymmdd"/>` +
			`<numFmt numFmtId="165" formatCode="0 &quot;km&quot;"/></numFmts><cellXfs><xf/><xf numFmtId="2"/>` +
			`<xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="165"/></cellXfs></styleSheet>`,
	} {
		part, err := out.Create(name)
		if err != nil {
			t.Fatal(err)
		}
		if _, err := io.WriteString(part, text); err != nil {
			t.Fatal(err)
		}
	}
	if err := out.Close(); err != nil {
		t.Fatal(err)
	}
	archive, err := zip.NewReader(bytes.NewReader(file.Bytes()), int64(file.Len()))
	if err != nil {
		t.Fatal(err)
	}
	left := int64(4 << 20)
	w, err := Open(archive, func(n int64) error {
		if left -= n; left < 0 {
			return errOverdrawn
		}
		return nil
	})
	if err != nil {
		return "", err
	}
	got, err := w.Rows("S")
	var lines []string
	for _, row := range got {
		lines = append(lines, fmt.Sprint(row.Number, ":", strings.Join(row.Cells, "|")))
	}
	return strings.Join(lines, " "), err
}

func TestCells(t *testing.T) {
	const shared = "<si><t>Graz_x000D_\n</t></si><si><t>0.10</t></si><si><t>a_x005F_x000D_b</t></si>"
	for cell, want := range map[string]string{
		`<c t="s"><v>0</v></c>`:                          "Graz",
		`<c t="s" s="1"><v>1</v></c>`:                    "0.10",
		`<c t="s" s="2"><v>1</v></c>`:                    "0.10",
		`<c t="s"><v>2</v></c>`:                          "a_x000D_b",
		"<c t=\"inlineStr\"><is><t>a\nb</t></is></c>":    "a b",
		`<c t="inlineStr"><is><t>007</t></is></c>`:       "007",
		`<c><v>4.0999999999999996</v></c>`:               "4.1",
		`<c><v>0.30000000000000004</v></c>`:              "0.30000000000000004",
		`<c><v>1.2E-3</v></c>`:                           "0.0012",
		`<c><v>9007199254740993</v></c>`:                 "9007199254740993",
		`<c s="1"><v>0.125</v></c>`:                      "0.125",
		`<c s="4"><v>2.5</v></c>`:                        "2.5",
		`<c s="2"><v>36526</v></c>`:                      "2000-01-01",
		`<c s="3"><v>36526.75</v></c>`:                   "2000-01-01 18:00:00",
		`<c t="b"><v>0</v></c>`:                          "FALSE",
		`<c t="e"><v>#DIV/0!</v></c>`:                    "#DIV/0!",
		`<c><f>3+4</f><v>7</v></c>`:                      "7",
		`<c><f>3+4</f><v/></c>`:                          "#N/A",
		`<c><v>1</v></c><c t="str"><f>""</f><v></v></c>`: "1",
	} {
		if got, err := read(t, shared, "<row>"+cell+"</row>"); err != nil || got != "1:"+want {
			t.Errorf("%s: got %q, %v; want %q", cell, got, err, want)
		}
	}
}

func TestPlaces(t *testing.T) {
	got, err := read(t, "", `<row r="2"><c r="D2"><v>1</v></c></row><row><c r="A3" s="1"/></row>`+
		`<row r="7"><c r="C7"><v>2</v></c><c r="E7"><v>3</v></c><c><v>4</v></c></row>`)
	if want := "2:|1 7:2||3|4"; err != nil || got != want {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

func TestRefusals(t *testing.T) {
	const one = "<row><c><v>1</v></c></row>"
	long := "<si><t>" + strings.Repeat("x", 30_000) + "</t></si>"
	for name, c := range map[string]struct{ shared, rows, says string }{
		"broken off":         {"", one + "<row><c>", "malformed"},
		"missing text":       {"", `<row><c t="s"><v>0</v></c></row>`, "missing"},
		"a row twice":        {"", one + `<row r="1"/>`, "out of order"},
		"cells out of order": {"", `<row><c r="B1"/><c r="A1"/></row>`, "out of order"},
		"malformed style":    {"", `<row><c s="x"><v>1</v></c></row>`, "style"},
		"deep":               {strings.Repeat("<r>", 200), one, "deeper"},
		"long text":          {"<si><t>" + strings.Repeat("x", 200_000) + "</t></si>", one, "longer"},
		"long tag":           {"<si " + strings.Repeat(`a="" `, 300_000) + "/>", one, "longer"},
		"large part":         {strings.Repeat(long, 200), one, "overdrawn"},
		"many texts":         {strings.Repeat("<si/>", 100_000), one, "overdrawn"},
		"one text often":     {long, "<row>" + strings.Repeat(`<c t="s"><v>0</v></c>`, 1000) + "</row>", "overdrawn"},
		"far cells":          {"", strings.Repeat(`<row><c r="XFD1"><v>1</v></c></row>`, 100), "overdrawn"},
	} {
		if _, err := read(t, c.shared, c.rows); err == nil || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%s: got %v, want %q", name, err, c.says)
		}
	}
}
