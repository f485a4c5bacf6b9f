package graphio

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// written returns what a writer that open makes has written after fill.
func written[W io.Closer](open func(io.Writer) W, fill func(W)) string {
	var out bytes.Buffer
	w := open(&out)
	fill(w)
	must(0, w.Close())
	return out.String()
}

func compress[W io.WriteCloser](open func(io.Writer) W, text string) string {
	return written(open, func(w W) { must(io.WriteString(w, text)) })
}

func newXZ(w io.Writer) *xz.Writer { return must(xz.WriterConfig{DictCap: 1 << 12}.NewWriter(w)) }
func newZstd(w io.Writer) *zstd.Encoder {
	return must(zstd.NewWriter(w, zstd.WithEncoderConcurrency(1)))
}

// zipped, stored and tarred take names and contents in turn.
func zipped(files ...string) string { return zipWith(zip.Deflate, files) }
func stored(files ...string) string { return zipWith(zip.Store, files) }

func zipWith(method uint16, files []string) string {
	return written(zip.NewWriter, func(z *zip.Writer) {
		for file := range slices.Chunk(files, 2) {
			if w, err := z.CreateHeader(&zip.FileHeader{Name: file[0], Method: method}); err == nil {
				_, _ = io.WriteString(w, file[1]) // A fuzzed name may be a folder's.
			}
		}
	})
}

func tarred(files ...string) string {
	return written(tar.NewWriter, func(w *tar.Writer) {
		for file := range slices.Chunk(files, 2) {
			must(0, w.WriteHeader(&tar.Header{Name: file[0], Size: int64(len(file[1]))}))
			must(io.WriteString(w, file[1]))
		}
	})
}

const (
	pathText   = "1 2\n2 3\n"
	marketText = symmetricBanner + "3 3 2\n2 1 7\n3 2 .5\n"
)

var archiveCases = []readCase{
	{name: "xz", text: compress(newXZ, pathText), want: path},
	{name: "zstd", file: "g.adjlist.zst", text: compress(newZstd, "2 1 3\n"), want: path},
	{name: "SuiteSparse", text: compress(gzip.NewWriter, tarred("m/m_coord.mtx", "x", "m/m.mtx", marketText, "m/m_b.mtx", "x")), want: weighted},
	{name: "KONECT", text: tarred("k/meta.k", "x", "k/ent.k.name", "x", "k/out.k_k", "% sym unweighted\n"+pathText, "k/README.k", "x"), want: path},
	{name: "documents", text: zipped("readme.html", "x", "__MACOSX/._g.adjlist", "x", "g.adjlist", "2 1 3\n"), want: path, says: `"g.adjlist"`},
	{name: "two graphs", text: tarred("a/a.csv", pathText, "a/a_2.csv", pathText), says: `--member picks one of "a/a.csv", "a/a_2.csv"`},
	{name: "member", text: tarred("./d/a", "x", "./d/b", pathText, "./d/c", "x"), options: Options{Member: "b"}, want: path},
	{name: "member by its path", text: zipped("x/g", "x", "y/g", pathText), options: Options{Member: "y/g"}, want: path},
	{name: "member absent", text: zipped("a", "x", "b", "x"), options: Options{Member: "c"}, says: "not in the archive"},
	{name: "member absent beside one file", text: zipped("a", pathText), options: Options{Member: "c"}, says: "names nothing"},
	{name: "error inside", text: zipped("g.txt", "1 2\n3\n"), says: "f: g.txt:2: "},
	{name: "compressed inside", text: zipped("g.mtx.gz", compress(gzip.NewWriter, marketText)), want: weighted},
	{name: "too many layers", text: zipped("a", zipped("a", zipped("a", zipped("a", zipped("a", pathText))))), says: "limit of 4"},
}

func npy(dtype string, data any) string {
	var order binary.ByteOrder = binary.LittleEndian
	if dtype[0] == '>' {
		order = binary.BigEndian
	}
	content := must(binary.Append(nil, order, data))
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%d,), }\n", dtype, len(content)/int(dtype[2]-'0'))
	return "\x93NUMPY\x01\x00" + string([]byte{byte(len(header)), 0}) + header + string(content)
}

// npzParts returns the files of a 3 by 3 matrix.
func npzParts(storage, data string, first, second []int32) []string {
	names := []string{"indptr.npy", "indices.npy"}
	if storage == "coo" {
		names = []string{"row.npy", "col.npy"}
	}
	return []string{
		"data.npy", data, names[0], npy("<i4", first), names[1], npy(">i4", second),
		"format.npy", npy("|S3", []byte(storage)), "shape.npy", npy("<i8", []int64{3, 3}),
	}
}

func npzText(storage, data string, first, second []int32) string {
	return zipped(npzParts(storage, data, first, second)...)
}

var (
	twoWeights  = npy("<f8", []float64{7, 0.5})
	twoPointers = []int32{0, 1, 2, 2}
)

var npzCases = []readCase{
	{name: "csr", text: npzText("csr", twoWeights, twoPointers, []int32{1, 2}), want: weighted},
	{name: "csc", text: npzText("csc", npy(">f4", []float32{-7, 1}), twoPointers, []int32{1, 2}), says: "entry (2, 1) is -7, but entry (1, 2) is 0"},
	{name: "coo", text: npzText("coo", npy("<i2", []int16{-2, -2, 300}), []int32{0, 1, 2}, []int32{1, 0, 2}), want: "1|2|3: (1)=0 1~2=-2 (2)=0 (3)=300"},
	{name: "booleans", text: npzText("csr", npy("|b1", []byte{1, 1}), twoPointers, []int32{1, 2}), want: path, says: "pattern"},
	{name: "index outside", text: npzText("csr", twoWeights, twoPointers, []int32{1, 3}), says: "outside"},
	{name: "pointers fall", text: npzText("csr", twoWeights, []int32{0, 2, 1, 2}, []int32{1, 2}), says: "pointers"},
	{name: "not finite", text: npzText("coo", npy("<f8", []float64{math.NaN()}), []int32{0}, []int32{1}), says: "not finite"},
	{name: "cut short", text: npzText("csr", twoWeights[:len(twoWeights)-8], twoPointers, []int32{1, 2}), says: "cut short"},
	{name: "claims too much", text: npzText("csr", strings.Replace(twoWeights, "(2,), }", "(9999,)", 1), twoPointers, []int32{1, 2}), says: "damaged"},
	{name: "header of 4 GB", text: npzText("csr", "\x93NUMPY\x02\x00\xff\xff\xff\xff{", twoPointers, []int32{1, 2}), says: "damaged"},
	{name: "complex", text: npzText("csr", npy("<c8", []complex64{1, 1}), twoPointers, []int32{1, 2}), says: "complex"},
	{name: "diagonals", text: npzText("dia", twoWeights, nil, nil), says: "tocsr"},
	{name: "dense", text: zipped("arr_0.npy", twoWeights), says: "save_npz"},
}

// The numbers of "MAT-File Format", tables 1-1 and 1-3, and figure 1-6.
const (
	matArrayType, matCompressedType = 14, 15
	matStruct, matSparse, matDouble = 2, 5, 6
	matLogical, matComplex          = 0x200, 0x800
)

func matElement(kind uint32, data any) []byte {
	content := must(binary.Append(nil, binary.LittleEndian, data))
	tag := must(binary.Append(nil, binary.LittleEndian, []uint32{kind, uint32(len(content))}))
	if kind == matCompressedType {
		return append(tag, content...)
	}
	return slices.Concat(tag, content, make([]byte, -len(content)&7))
}

func matArray(name string, flags uint32, n int32, content ...[]byte) []byte {
	return matRectangle(name, flags, n, n, content...)
}

func matRectangle(name string, flags uint32, rows, columns int32, content ...[]byte) []byte {
	head := slices.Concat(matElement(6, []uint32{flags, 0}), matElement(5, []int32{rows, columns}), matElement(1, []byte(name)))
	return matElement(matArrayType, append(head, slices.Concat(content...)...))
}

func matPath(name string, flags uint32, values []byte) []byte {
	return matArray(name, flags, 3, matElement(5, []int32{1, 2}), matElement(5, twoPointers), values)
}

func matStructure(name string, a []byte) []byte {
	return matSystem(name, a, matElement(matArrayType, []byte{}))
}

func matCompressed(element []byte) []byte {
	return matElement(matCompressedType, []byte(compress(zlib.NewWriter, string(element))))
}

// matSystem returns a structure with the fields b and A.
func matSystem(name string, a, b []byte) []byte {
	const smallElement = "\x05\x00\x04\x00\x02\x00\x00\x00" // the length of a field's name, 2
	return matArray(name, matStruct, 1, []byte(smallElement), matElement(1, []byte("b\x00A\x00")), b, a)
}

func matText(variables ...[]byte) string {
	return fmt.Sprintf("%-124s\x00\x01IM%s", "MATLAB 5.0 MAT-file", slices.Concat(variables...))
}

var (
	matWeights = matElement(9, []float64{7, 0.5})
	matDense   = matArray("D", 6, 2, matElement(1, []int8{5, -2, -2, 7}))
	matProblem = matCompressed(matStructure("Problem", matPath("", matSparse, matWeights)))
)

var matCases = []readCase{
	{name: "only sparse", text: matText(matDense, matPath("W", matSparse, matWeights)), want: weighted, says: `"W"`},
	{name: "Problem.A", text: matText(matProblem, matPath("W", matSparse, matElement(2, []byte{1, 1}))), want: weighted},
	{name: "two sparse", text: matText(matPath("A", matSparse, matWeights), matPath("B", matSparse, matWeights)), says: `--member picks one of "A", "B"`},
	{name: "member", text: matText(matProblem, matDense), options: Options{Member: "D"}, want: twoByTwo},
	{name: "logical", text: matText(matPath("A", matSparse|matLogical, matElement(9, []byte{1, 1}))), want: path},
	{name: "complex", text: matText(matPath("A", matSparse|matComplex, matWeights)), says: "complex"},
	{name: "claims too much", text: matText(matArray("A", matSparse, 1e9, matElement(5, []int32{0}), matElement(5, twoPointers), matWeights)), says: "pointers"},
	{name: "version 7.3", text: "MATLAB 7.3 MAT-file", says: "7.3"},
}

// workbookParts returns the files of a workbook, given the rows of each sheet.
func workbookParts(sheets ...string) (parts []string) {
	var index, relations string
	for i, rows := range sheets {
		parts = append(parts, fmt.Sprintf("xl/s%d.xml", i), "<worksheet><sheetData>"+rows+"</sheetData></worksheet>")
		index += fmt.Sprintf(`<sheet name="S%d" r:id="r%[1]d"/>`, i)
		relations += fmt.Sprintf(`<Relationship Id="r%d" Type="x/worksheet" Target="s%[1]d.xml"/>`, i)
	}
	const namespaces = `xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main" ` +
		`xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships"`
	const relationships = `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">`
	return append(parts,
		"_rels/.rels", relationships+`<Relationship Id="w" Target="xl/workbook.xml" `+
			`Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"/></Relationships>`,
		"xl/workbook.xml", "<workbook "+namespaces+"><sheets>"+index+"</sheets></workbook>",
		"xl/_rels/workbook.xml.rels", relationships+relations+"</Relationships>",
		"xl/sharedStrings.xml", "<sst "+namespaces+`><si><t>from</t></si><si><r><t>t</t></r><r><t>o</t></r><rPh><t>x</t></rPh></si></sst>`,
		"xl/styles.xml", "<styleSheet "+namespaces+`><numFmts><numFmt numFmtId="164" formatCode="d/m"/></numFmts>`+
			`<cellXfs><xf numFmtId="0"/><xf numFmtId="164"/></cellXfs></styleSheet>`)
}

func workbookText(sheets ...string) string { return zipped(workbookParts(sheets...)...) }

const (
	sheetHeader = `<row r="3"><c r="B3" t="s"><v>0</v></c><c t="s"><v>1</v></c><c t="inlineStr"><is><t>count</t></is></c></row>`
	sheetEdges  = `<row><c r="B4"><v>1</v></c><c><v>2</v></c><c><f>3+4</f><v>7</v></c></row><row r="9"><c r="B9"><v>2</v></c><c><v>3</v></c><c><v>0.5</v></c></row>`
)

var workbookCases = []readCase{
	{name: "one sheet with cells", text: workbookText("<row/>", sheetHeader+sheetEdges), want: weighted, says: `"S1"`},
	{name: "no header", text: workbookText(sheetEdges), want: weighted},
	{name: "two sheets", text: workbookText(sheetEdges, sheetEdges), says: "--member"},
	{name: "member inside an archive", text: zipped("w.xlsx", workbookText(sheetHeader, sheetEdges)), options: Options{Member: "s1"}, want: weighted},
	{name: "formula without a value", text: workbookText(strings.Replace(sheetEdges, "<v>0.5</v>", "<f>1/2</f>", 1)), says: `f:9: weight "#N/A"`},
	{name: "cut short", text: workbookText(sheetEdges + "<row><c>"), says: "malformed"},
	{name: "missing text", text: workbookText(`<row><c t="s"><v>-1</v></c></row>`), says: "missing"},
}

func TestArchives(t *testing.T) { runReadCases(t, archiveCases) }
func TestNPZ(t *testing.T)      { runReadCases(t, npzCases) }
func TestMAT(t *testing.T)      { runReadCases(t, matCases) }
func TestWorkbook(t *testing.T) { runReadCases(t, workbookCases) }

func TestPackedFilesCutAnywhere(t *testing.T) {
	for _, c := range []readCase{archiveCases[0], archiveCases[1], archiveCases[2], archiveCases[4], npzCases[0], matCases[0], workbookCases[0]} {
		// Shorter than its magic bytes a file is text, and a MAT-file may end after any variable.
		for keep := 16; keep < len(c.text); keep++ {
			if s, err := Read(strings.NewReader(c.text[:keep]), c.file, Options{}); err == nil && describe(s) != twoByTwo {
				t.Errorf("%s: %d of %d bytes gave %s", c.name, keep, len(c.text), describe(s))
			}
		}
	}
}

func TestUnpackingIsLimited(t *testing.T) {
	// Compressed streams may be joined, so a large one is cheap to make.
	comments := strings.Repeat("#"+strings.Repeat(" ", 1<<12)+"\n", 1<<8)
	edges := strings.Repeat(pathText, 1000)
	var claim bytes.Buffer
	archive := zip.NewWriter(&claim)
	must(must(archive.CreateRaw(&zip.FileHeader{Name: "g", Method: zip.Deflate, CompressedSize64: 1, UncompressedSize64: 1 << 40})).Write([]byte{0}))
	must(0, archive.Close())
	for name, text := range map[string]string{
		"zstd":       compress(newZstd, edges) + strings.Repeat(compress(newZstd, comments), 1000),
		"zip":        claim.String(),
		"mat":        matText(matCompressed(matClaim(matDouble, 9, 20_000*20_000*8))),
		"sparse mat": matText(matCompressed(matClaim(matSparse, 5, 1<<31))),
	} {
		if _, err := Read(strings.NewReader(text), "f", Options{}); !errors.Is(err, errTooLarge) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	nested := matPath("", matSparse, matWeights)
	for range 2 * maxDepth {
		nested = matStructure("", nested)
	}
	runReadCases(t, []readCase{
		{name: "structures", text: matText(nested), says: "deeper than the limit"},
	})
}

// matClaim returns the start of a variable of 20,000 by 20,000, whose first
// element of numbers claims a length.
func matClaim(class, kind, length uint32) []byte {
	start := matArray("A", class, 20_000, must(binary.Append(nil, binary.LittleEndian, []uint32{kind, length})))
	binary.LittleEndian.PutUint32(start[4:], uint32(len(start))-8+length)
	return start
}

func TestLargeRegularMatrices(t *testing.T) {
	if testing.Short() {
		t.Skip("unpacks 200 MB")
	}
	const n = 5000
	values := make([]byte, 8*n*n)
	binary.LittleEndian.PutUint64(values[8:], math.Float64bits(3))
	binary.LittleEndian.PutUint64(values[8*n:], math.Float64bits(3))
	dense := matCompressed(matArray("D", matDouble, n, matElement(9, values)))
	if g := mustRead(t, matText(dense)).Graph; g.Vertices() != n || g.Edges() != 1 {
		t.Errorf("got %d vertices and %d edges", g.Vertices(), g.Edges())
	}
	runReadCases(t, []readCase{{name: "beside", text: matText(dense, dense, dense, matProblem), want: weighted}})
}

func TestOwnRightHandSide(t *testing.T) {
	b := func(name string, flags uint32, rows, columns int32, values ...float64) []byte {
		return matRectangle(name, flags, rows, columns, matElement(9, values))
	}
	problem := func(b []byte) string {
		return matText(matCompressed(matSystem("Problem", matPath("", matSparse, matWeights), b)))
	}
	sparse := matRectangle("", matSparse, 3, 1, matElement(5, []int32{0, 2}), matElement(5, []int32{0, 2}), matWeights)
	a := matPath("A", matSparse, matWeights)
	for name, c := range map[string]struct{ text, want, says string }{
		"columns":      {problem(b("", matDouble, 3, 2, 1, 0, -1, 2, -2, 0)), "[[1 0 -1] [2 -2 0]]", ""},
		"sparse":       {problem(sparse), "[[7 0 0.5]]", ""},
		"a row":        {matText(a, b("b", matDouble, 1, 3, 4, 0, -4)), "[[4 0 -4]]", ""},
		"none":         {matText(matProblem), "[]", ""},
		"a constant b": {matText(a, b("b", matDouble, 1, 1, 4)), "[]", ""},
		"too short":    {problem(b("", matDouble, 2, 1, 1, -1)), "[]", "2 by 1"},
		"complex":      {problem(b("", matDouble|matComplex, 3, 1, 1, 0, -1)), "[]", "complex"},
		"not finite":   {problem(b("", matDouble, 3, 1, 1, math.NaN(), -1)), "[]", "not finite"},
	} {
		s := mustRead(t, c.text)
		got, err := fmt.Sprint(s.RightHandSides), s.RightHandSidesErr
		if got != c.want || (err != nil) != (c.says != "") || !strings.Contains(fmt.Sprint(err), c.says) {
			t.Errorf("%s: got %s, %v", name, got, err)
		}
	}
}
