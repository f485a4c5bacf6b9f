package graphio

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
)

func mustRead(t testing.TB, text string) *System {
	t.Helper()
	s, err := Read(strings.NewReader(text), "f", Options{})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

const (
	numberedFile = "0 5\n5 10\n"
	namedFile    = "from,to\nBad Ems,#go\n#go,\"Köln, Dom\"\n"
)

var rightHandSideCases = []struct {
	name, system, text string
	says               string // part of the error; without one, b is (1.5, 0, −1.5)
}{
	{"column", numberedFile, "# b\n1.5\n\n0\n-1.5", ""},
	{"column with a header", numberedFile, "A title\n\"x\"\n1.5\n0\n−1.5\n", ""},
	{"column with decimal commas", numberedFile, "1,5\n0\n-1,5\n", ""},
	{"column of only decimal commas", numberedFile, "b\n1,5\n0,0\n-1,5\n", ""},
	{"column with empty cells beside it", numberedFile, "1.5,\n0,\n-1.5,\n", ""},
	{"row", numberedFile, "1.5, 0, -1.5\n", ""},
	{"ids", numberedFile, "1e1 -1.5\n0.0 1.5\n", ""},
	{"ids and commas", numberedFile, "0,1.5\n10,-1.5\n", ""},
	{"ids and semicolons", numberedFile, "Knoten;Strom\n0;1,5\n10;-1,5\n", ""},
	{"ids and decimal commas", numberedFile, "0 1,5\n10 -1,5\n", ""},
	{"value first", numberedFile, "Value,Node\n1.5,0\n-1.5,10\n", ""},
	{"more columns", numberedFile, "title\n,id,town,value\n0,0,x,1.5\n1,10,y,-1.5\n", ""},
	{"pandas series", numberedFile, ",0\n0,1.5\n10,-1.5\n", ""},
	{"long ids", "1e20 2e20\n2e20 3e20\n", "100000000000000000000 1.5\n30e19 -1.5\n", ""},
	{"names", namedFile, "Bad Ems\t1.5\nKo\u0308ln, Dom\t-1.5\n", ""},
	{"quoted names", namedFile, "id,value\nBad Ems,1.5\n\"Köln, Dom\",-1.5\n", ""},
	{"a name like a comment", "from,to\n#a,b\nb,#c\n", "# note\n#a\t1.5\n#c\t-1.5\n", ""},
	{"array", numberedFile, "%%MatrixMarket matrix array real general\n3 1\n1.5\n0\n-1.5\n", ""},
	{"sparse row", numberedFile, generalBanner + "1 3 3\n1 1 1\n1 3 -1.5\n1 1 .5\n", ""},
	{"short circuit", "p sp 4 3\na 1 2 0\na 2 3 1\na 3 4 1\n", "1\n0.5\n0\n-1.5\n", ""},

	{"too short", numberedFile, "1\n-1\n", "has 2 values, but the system has 3"},
	{"too long", numberedFile, "1\n-1\n0\n0\n", "has 4 values, but the system has 3"},
	{"empty", numberedFile, "\n", "empty"},
	{"only a header", numberedFile, "id,value\n", "no values"},
	{"unknown id", numberedFile, "0 1\n7 -1\n", `b:2: unknown id "7"`},
	{"unknown first id", numberedFile, "seven 1\n0 -1\n", `b:1: unknown id "seven"`},
	{"twice", numberedFile, "0 1\n0 -1\n", "b:2: id \"0\" is listed twice"},
	{"bad first value", numberedFile, "0 one\n5 -1\n", `b:1: value "one"`},
	{"first value missing", numberedFile, "7\n0 1\n5 -1\n", "b:1: 1 field"},
	{"not finite", numberedFile, "nan\n1\n0\n", "b:1: value \"nan\" is not finite"},
	{"three fields", numberedFile, "0 1 2\n5 1 2\n", "b:1: 3 fields"},
	{"a matrix", numberedFile, generalBanner + "3 2 0\n", "one column"},
	{"array of another length", numberedFile, "%%MatrixMarket matrix array real general\n2 1\n1\n1\n", "2 values"},
}

func TestReadRightHandSide(t *testing.T) {
	for _, c := range rightHandSideCases {
		t.Run(c.name, func(t *testing.T) {
			b, _, err := mustRead(t, c.system).ReadRightHandSide(strings.NewReader(c.text), "b")
			if c.says == "" && !slices.Equal(b, []float64{1.5, 0, -1.5}) || c.says != "" && (err == nil || !strings.Contains(err.Error(), c.says)) {
				t.Errorf("got %v, %v; want error %q", b, err, c.says)
			}
		})
	}
}

func TestSeveralRightHandSides(t *testing.T) {
	const array = "%%MatrixMarket matrix array real "
	s := mustRead(t, "p sp 3 2\na 1 2 0\na 2 3 1\n") // The first two ids share a vertex.
	for text, want := range map[string]string{
		array + "general\n3 2\n1\n2\n-3\n0\n0\n0\n":               "[[3 -3] [0 0]]",
		array + "symmetric\n3 3\n1 2 3\n4 5\n6\n":                 "[[3 3] [6 5] [8 6]]",
		generalBanner + "3 2 2\n3 2 4\n1 1 5\n":                   "[[5 0] [0 4]]",
		workbookText("<row><c><v>3</v></c><c><v>7</v></c></row>"): "[[0 7]]",
		array + "general\n2 3\n1 2 3 4 5 6\n":                     "the 3 columns have 2 rows",
		array + "general\n3 100000\n1\n":                          "cut short",
		generalBanner + "3 900000000 1\n1 1 1\n":                  "too many",
	} {
		columns, _, err := s.ReadRightHandSides(strings.NewReader(text), "b")
		if got := fmt.Sprint(columns, err); !strings.Contains(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	var out strings.Builder
	err := mustRead(t, "a b\n").WriteSolutions(&out, [][]float64{{1, -1}, {0.5, 2}})
	if err != nil || out.String() != "a\t1\t0.5\nb\t-1\t2\n" {
		t.Errorf("got %q, %v", out.String(), err)
	}
}

func TestReadVectorTellsNotFinite(t *testing.T) {
	for _, word := range []string{"nan", "-nan", "NaN", "-Inf", "1e999", "-nan(ind)", "1.#INF00"} {
		for _, banner := range []string{"", "%%MatrixMarket matrix array real general\n2 1\n"} {
			if _, err := ReadVector(strings.NewReader(banner+"1\n"+word+"\n"), "x", 2); !errors.Is(err, ErrNotFinite) {
				t.Errorf("%s: got %v", word, err)
			}
		}
	}
	if _, err := ReadVector(strings.NewReader("1\none\n"), "x", 2); err == nil || errors.Is(err, ErrNotFinite) {
		t.Errorf("a word: got %v", err)
	}
}

func TestWriteSolution(t *testing.T) {
	for _, c := range []struct {
		system string
		x      []float64
		want   string
	}{
		{numberedFile, []float64{0.1, -1e-300, 1.0 / 3}, "0\t0.1\n5\t-1e-300\n10\t0.3333333333333333\n"},
		{"from,to\n\"a\tb\",\"\"\"c\"\n", []float64{1, 2}, "\"a\tb\"\t1\n\"\"\"c\"\t2\n"},
		{"p sp 4 2\na 3 1 0\na 1 2 1\n", []float64{1.5, -1.5, 0}, "1\t1\n2\t-2\n3\t1\n4\t0\n"},
	} {
		var out strings.Builder
		if err := mustRead(t, c.system).WriteSolutions(&out, [][]float64{c.x}); err != nil || out.String() != c.want {
			t.Errorf("got %q, %v; want %q", out.String(), err, c.want)
		}
	}
}
