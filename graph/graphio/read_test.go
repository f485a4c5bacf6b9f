package graphio

import (
	"fmt"
	"strings"
	"testing"
)

// describe spells out a system: its ids, then each edge or entry once.
func describe(s *System) string {
	var ids, parts []string
	for u := range s.vertices() {
		ids = append(ids, s.ID(u))
		if s.Matrix != nil {
			parts = append(parts, fmt.Sprintf("(%s)=%g", s.ID(u), s.Matrix.Diagonal()[u]))
		}
		neighbors := s.Graph.Neighbors
		if s.Matrix != nil {
			neighbors = s.Matrix.Neighbors
		}
		targets, weights := neighbors(u)
		for i, v := range targets {
			if int(v) > u {
				parts = append(parts, fmt.Sprintf("%s~%s=%g", s.ID(u), s.ID(int(v)), weights[i]))
			}
		}
	}
	return strings.Join(ids, "|") + ": " + strings.Join(parts, " ")
}

// readCase is a file with what must come of it.
type readCase struct {
	name, file, text string
	options          Options
	want             string // as describe gives it; empty if the file is refused
	says             string // part of the error, or of a note
}

func runReadCases(t *testing.T, cases []readCase) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			file := c.file
			if file == "" {
				file = "f"
			}
			s, err := Read(strings.NewReader(c.text), file, c.options)
			switch {
			case err != nil && c.want != "":
				t.Fatal(err)
			case err != nil:
				if !strings.Contains(err.Error(), c.says) {
					t.Fatalf("error %q lacks %q", err, c.says)
				}
			case describe(s) != c.want:
				t.Fatalf("got  %s\nwant %s\nnotes %q", describe(s), c.want, s.Notes)
			case !strings.Contains(strings.Join(s.Notes, "\n"), c.says):
				t.Fatalf("notes %q lack %q", s.Notes, c.says)
			}
		})
	}
}

// The systems that most cases spell.
const (
	path       = "1|2|3: 1~2=1 2~3=1"
	weighted   = "1|2|3: 1~2=7 2~3=0.5"
	namedPath  = "a|b|c: a~b=1 b~c=1"
	namedHeavy = "a|b|c: a~b=7 b~c=0.5"
	twoByTwo   = "1|2: (1)=5 1~2=-2 (2)=7"
)

const (
	symmetricBanner = "%%MatrixMarket matrix coordinate real symmetric\n"
	generalBanner   = "%%MatrixMarket matrix coordinate real general\n"
)

var marketCases = []readCase{
	{name: "adjacency", text: symmetricBanner + "3 3 2\n2 1 7\n3 2 .5\n", want: weighted, says: "taken as a graph"},
	{name: "negative entry", text: symmetricBanner + "2 2 3\n1 1 5\n2 1 -2\n2 2 7\n", want: twoByTwo, says: "taken as a matrix"},
	{name: "positive and dominant", text: symmetricBanner + "2 2 3\n1 1 2\n2 1 2\n2 2 1.99999\n", says: "f:3: no entry is negative and the diagonal is full"},
	{name: "positive with loops", text: symmetricBanner + "2 2 3\n1 1 2\n2 1 2\n2 2 0\n", want: "1|2: 1~2=2", says: "2 loops"},
	{name: "as graph", text: symmetricBanner + "2 2 3\n1 1 5\n2 1 2\n2 2 7\n", options: Options{As: "graph"}, want: "1|2: 1~2=2"},
	{name: "as matrix", text: symmetricBanner + "2 2 1\n2 1 2\n", options: Options{As: "matrix"}, want: "1|2: (1)=0 1~2=2 (2)=0"},
	{name: "as graph, negative", text: symmetricBanner + "2 2 2\n1 1 1\n2 1 -2\n", options: Options{As: "graph"}, says: "f:4: a graph cannot have a negative"},
	{name: "general", text: generalBanner + "2 2 4\n1 1 5\n2 1 -2\n1 2 -2\n2 2 7\n", want: twoByTwo},
	{name: "repeats add", text: symmetricBanner + "2 2 5\n1 1 2\n1 1 3\n2 1 -1\n2 1 -1\n2 2 7\n", want: twoByTwo},
	{name: "both triangles", text: symmetricBanner + "2 2 4\n1 1 5\n2 1 -2\n1 2 -2\n2 2 7\n", want: twoByTwo},
	{name: "both triangles differ", text: symmetricBanner + "2 2 2\n2 1 3\n1 2 2\n", says: "entry (2, 1) is 3, but entry (1, 2) is 2"},
	{name: "one triangle of a general file", text: generalBanner + "2 2 3\n1 1 5\n2 1 -2\n2 2 7\n", says: "not symmetric: entry (2, 1) is -2, but entry (1, 2) is 0"},
	{name: "symmetric up to rounding", text: generalBanner + "2 2 4\n1 1 5\n2 1 -2.0000000000000009\n1 2 -1.9999999999999991\n2 2 7\n", want: twoByTwo, says: "rounding"},
	{name: "directed graph", text: generalBanner + "3 3 3\n1 2 6\n2 1 8\n3 2 0.5\n", options: Options{Repeats: "merge"}, want: weighted},
	{name: "pattern", text: "%%MatrixMarket matrix coordinate pattern general\n3 3 5\n1 1\n1 2\n2 1\n3 2\n3 2\n", options: Options{Repeats: "merge"}, want: path},
	{name: "pattern with values", text: "%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 2 9\n3 2 9\n", says: `f:3: the banner says pattern, but the value "9"`},
	{name: "loose banner", text: "\n% by hand\n  %matrixmarket MATRIX Coordinate Integer Symmetric\n\n3\t3\t2\n% c\n1 2 7. % d\n2e0 3.0 0.05D+1", want: weighted},
	{name: "mention of the format", text: "% MatrixMarket was the source\n1 2\n2 3\n", want: path},
	{name: "array", text: "%%MatrixMarket matrix array real general\n2 2\n5\n-2\n-2\n7\n", want: twoByTwo},
	{name: "array in rows", text: "%%MatrixMarket matrix array real symmetric\n3 3\n0 7 0\n0 0.5\n0\n", want: weighted},
	{name: "no entries", text: symmetricBanner + "2 2 0\n", want: "1|2: (1)=0 (2)=0"},
	{name: "no rows", text: symmetricBanner + "0 0 0\n", says: "no vertices"},
	{name: "not square", text: generalBanner + "2 3 1\n1 1 1\n", says: "f:2: the matrix is not square"},
	{name: "too few", text: symmetricBanner + "3 3 2\n2 1 7\n", says: "1 of the 2 entries"},
	{name: "too many", text: symmetricBanner + "3 3 1\n2 1 7\n3 1 7\n", says: "f:4: more entries"},
	{name: "no value", text: symmetricBanner + "3 3 1\n2 1\n", says: "f:3: the value is missing"},
	{name: "two values", text: symmetricBanner + "3 3 1\n2 1 1 0\n", says: `f:3: "0" follows`},
	{name: "index too large", text: symmetricBanner + "3 3 1\n2 4 1\n", says: `f:3: column "4"`},
	{name: "index zero", text: symmetricBanner + "3 3 1\n0 1 1\n", says: `f:3: row "0"`},
	{name: "decimal comma", text: symmetricBanner + "3 3 1\n2 1 0,5\n", says: "not a number"},
	{name: "infinite sum", text: symmetricBanner + "2 2 2\n2 1 -1e308\n2 1 -1e308\n", says: "not finite"},
	{name: "complex", text: "%%MatrixMarket matrix coordinate complex hermitian\n", says: "complex"},
	{name: "skew", text: "%%MatrixMarket matrix coordinate real skew-symmetric\n", says: "skew-symmetric"},
	{name: "only a banner", text: symmetricBanner, says: "no size line"},
	{name: "no banner, by name", file: "A.MTX.gz", text: "3 3 2\n2 1 7\n3 2 1\n", says: "no Matrix Market banner"},
	{name: "no banner, by content", text: "3 3 2\n2 1 7\n3 2 1\n", says: "no banner"},
	{name: "weight of no column", text: symmetricBanner + "1 1 0\n", options: Options{Weight: "w"}, says: "--weight"},
}

var metisCases = []readCase{
	{name: "plain", file: "g.graph", text: "% c\n\n3 2\n2\n% d\n1 3\n2\n\n\n", want: path},
	{name: "by content", text: "3 2\n2\n1 3\n2\n", want: path},
	{name: "by content, like a list of edges", text: "3 3 10\n5 2 3\n5 1 3\n5 1 2\n", want: "1|2|3: 1~2=1 1~3=1 2~3=1"},
	{name: "edge weights", file: "g.graph", text: "3 2 001\n2 7\n1 7 3 0.5\n2 0.5\n", want: weighted},
	{name: "sizes and two vertex weights", file: "g.graph", text: "3 2 111 2\n9 9 9 2 7\n9 9 9 1 7 3 .5\n9 9 9 2 .5\n", want: weighted},
	{name: "isolated vertices", file: "g.graph", text: "4 1\n\n3\n2\n", want: "1|2|3|4: 2~3=1"},
	{name: "one end only", file: "g.graph", text: "3 2\n2\n1\n2\n", says: "g.graph:4: vertex 3 lists 2, but 2 does not list 3"},
	{name: "wrong count of edges", file: "g.graph", text: "3 3\n2\n1 3\n2\n", says: "declares 3 edges, but the file has 2"},
	{name: "cut short", file: "g.graph", text: "9 2\n2\n1 3\n2\n", says: "3 of the 9 vertices"},
	{name: "cut short in a pipe", text: "9 8\n2 3 4 5\n1\n1\n", says: "cut short"},
	{name: "too long", file: "g.graph", text: "2 1\n2\n1\n1\n", says: "g.graph:4: more lines"},
	{name: "counting from zero", file: "g.graph", text: "2 1\n1\n0\n", says: `neighbour "0"`},
	{name: "weight missing", file: "g.graph", text: "2 1 1\n2\n1 4\n", says: "g.graph:2: the edge weight is missing"},
	{name: "negative", file: "g.graph", text: "2 1 1\n2 -4\n1 -4\n", says: "negative"},
	{name: "bad fmt", file: "g.graph", text: "2 1 2\n2\n1\n", says: "fmt"},
	{name: "names under its extension", file: "g.graph", text: "a b\nb c\n", want: namedPath},
	{name: "overridden", file: "g.graph", text: "1 2\n2 3\n", options: Options{Format: "Edges"}, want: path},
	{name: "as matrix", file: "g.graph", text: "2 1\n2\n1\n", options: Options{As: "matrix"}, says: "does not apply"},
}

var dimacsCases = []readCase{
	{name: "both directions", text: "c x\nc\np sp 3 4\na 1 2 4\na 2 1 4\nc y\na 2 3 2\na 3 2 2\n", want: "1|2|3: 1~2=0.25 2~3=0.5", says: "resistances"},
	{name: "parallel arcs", text: "p sp 2 2\na 1 2 4\na 1 2 4\n", want: "1|2: 1~2=0.5"},
	{name: "short circuit", text: "p sp 4 4\na 3 1 0\na 1 2 4\na 2 3 4\na 4 4 0\n", want: "1|2|4: 1~2=0.5", says: "short circuits"},
	{name: "colouring", text: "p edge 3 2\ne 1 2\ne 3 2\n", want: path},
	{name: "flows", text: "p max 3 2\nn 1 s\nn 3 t\na 1 2 7\na 3 2 .5\n", want: weighted, says: "capacities"},
	{name: "edges with weights", text: "p edge 3 2\nn 1 9\ne 1 2 7\ne 3 2 .5\n", want: weighted},
	{name: "a weight lost", text: "p edge 3 2\ne 1 2 7\ne 3 2\n", says: "f:3: the weight is missing"},
	{name: "a weight too many", text: "p col 3 2\ne 1 2\ne 3 2 7\n", says: "f:3: this edge has a weight"},
	{name: "another problem", text: "p cnf 3 2\n", says: `"cnf"`},
	{name: "cut short", text: "p sp 3 2\na 1 2 1\n", says: "1 of the 2 arcs"},
	{name: "too long", text: "p sp 3 1\na 1 2 1\na 1 2 1\n", says: "f:3: more arcs"},
	{name: "negative", text: "p sp 3 1\na 1 2 -1\n", says: "f:2: resistance -1 is negative"},
	{name: "tiny length", text: "p sp 3 1\na 1 2 1e-320\n", says: "not finite"},
	{name: "no problem line", file: "g.gr", text: "a 1 2 1\n", says: "problem line"},
	{name: "vertices named c and p", text: "c p\np a\n", want: "c|p|a: c~p=1 p~a=1"},
}

var konectCases = []readCase{
	{name: "unweighted", text: "% sym unweighted\n% 2 3 3\n1 2 \n2 3 \n", want: path},
	{name: "times", text: "% asym positive\n1\t2 3\t99\n1\t2 4\t98\n3\t2 .5\t97\n", want: weighted, says: "time"},
	{name: "unweighted with times", text: "% sym unweighted\n1 2 1 99\n1 2 1 98\n3 2 1 97\n", want: "1|2|3: 1~2=2 2~3=1"},
	{name: "bipartite", text: "%bip unweighted\n1 1\n5 1\n5 2\n", want: "1|5|6|7: 1~6=1 5~6=1 5~7=1", says: "numbered on from 5"},
	{name: "bipartite from zero", text: "% bip unweighted\n0 0\n", says: "id 0"},
	{name: "commas", text: "% sym posweighted\n1,2,7\n2,3,0.5\n", want: weighted},
	{name: "signed", text: "% sym multisigned\n1 2 1\n", says: "signed"},
	{name: "ratings", text: "% bip weighted\n1 2 1\n", says: "ratings"},
	{name: "dynamic", text: "% sym dynamic\n1 2 1 5\n", says: "dynamic"},
	{name: "no header", text: "1 2\n", options: Options{Format: "konect"}, says: "must begin"},
}

var listCases = []readCase{
	{name: "comments", text: "# Nodes: 7\n% x\n\n1\t2\t# a, b\n 2 3 % c\n", want: path},
	{name: "comment after a blank", text: "1\t2 # a\n2\t3 #b\n", want: path},
	{name: "unweighted repeats", text: "1 2\n2 1\n1 2\n3 2\n", options: Options{Repeats: "merge"}, want: path},
	{name: "weighted repeats", text: "1 2 2\n1 2 4\n2 1 8\n2 3 .5\n3 2 .5\n", options: Options{Repeats: "merge"}, want: weighted},
	{name: "loops and zeros", text: "4 4 1\n1 2 0\n2 3 5\n", want: "1|2|3|4: 2~3=5", says: "weight zero"},
	{name: "tabs among blanks", text: "1 2\t7\n2 3\t0.5\n", want: weighted},
	{name: "blanks among tabs", text: "1\t2 7\n2\t3 0.5\n", want: weighted},
	{name: "aligned with tabs", text: "\t1\t\t2\t7\n\t2\t\t3\t0.5\n", want: weighted},
	{name: "names aligned with tabs", text: "a\t\tb\t7\nb\t\tc\t0.5\n", want: namedHeavy},
	{name: "names, tabs among blanks", text: "a b\t7\n", want: "a b|7: a b~7=1"},
	{name: "blanks and decimal commas", text: "a b 7,0\nb c 0,5\n", want: namedHeavy, says: "decimal"},
	{name: "names with blanks", text: "New York\tSan Jose\nSan Jose\tRoom #5\n", want: "New York|San Jose|Room #5: New York~San Jose=1 San Jose~Room #5=1"},
	{name: "signs inside names", text: "c# 5%\n5% f#\n", want: "c#|5%|f#: c#~5%=1 5%~f#=1"},
	{name: "numbers in order", text: "10 9\n9 -3\n", want: "-3|9|10: -3~9=1 9~10=1"},
	{name: "numbers far apart", text: "2000000000 5\n", want: "5|2000000000: 5~2000000000=1"},
	{name: "long numbers", text: "123456789012345678902 1e30\n123456789012345678901 1e30\n", want: "123456789012345678901|123456789012345678902|1e30: 123456789012345678901~1e30=1 123456789012345678902~1e30=1"},
	{name: "first spelling", text: "1 2e+05\n200000 3.0\n3 1\n", want: "1|3.0|2e+05: 1~3.0=1 1~2e+05=1 3.0~2e+05=1"},
	{name: "NumPy", text: "1.000e+00 2.000e+00 7.000e+00\n", want: "1.000e+00|2.000e+00: 1.000e+00~2.000e+00=7"},
	{name: "numbers among names", text: "2 1\n1 01\n01 x\n", options: Options{IDs: "text"}, want: "2|1|01|x: 2~1=1 1~01=1 01~x=1"},
	{name: "accents composed two ways", text: "\u00e9 b\nb e\u0301\n", want: "é|b: é~b=1"},
	{name: "no-break space", text: "a b\tc\nc\ta\u00a0b\n", want: "a b|c: a b~c=1"},
	{name: "comment in place of an end", text: "1 2\n3 # 4\n", says: "f:2: \"3\" is one field"},
	{name: "arrows", text: "1 -> 2\n2 -> 3\n", says: "do not look like two ids"},
	{name: "brackets", text: "[1, 2]\n[2, 3]\n", says: "do not look like two ids"},
	{name: "semicolons at the ends", text: "1 2;\n2 3;\n3 4\n", says: "do not look like two ids"},
	{name: "NetworkX", text: "1 2 {'colour': 'red', 'weight': 7}\n2 3 {'weight': np.float64(0.5), 'a': 1}\n", want: weighted},
	{name: "NetworkX without weights", text: "a b {}\nb a {}\nb c {'colour': 'red'}\n", want: namedPath},
	{name: "NetworkX with commas", text: "1,2,{'weight': 7, 'a': 1}\n2,3,{'weight': 0.5}\n", want: weighted},
	{name: "NetworkX grid", text: "(0, 0) (0, 1) {}\n(0, 1) (1, 1) {}\n", want: "(0, 0)|(0, 1)|(1, 1): (0, 0)~(0, 1)=1 (0, 1)~(1, 1)=1"},
	{name: "flow network", text: "source a 7\na target 0.5\n", want: "source|a|target: source~a=7 a~target=0.5"},
	{name: "words", text: "go from\nfrom to\nto go\n", want: "go|from|to: go~from=1 go~to=1 from~to=1"},
	{name: "numbered names", text: "v1 v2\nv3 v4\n", says: "--header"},
	{name: "times as weights", text: "1 2 1234567890\n", says: "Unix times"},
	{name: "no weights by choice", text: "1 2 x\n2 3 -4\n", options: Options{Weight: "none"}, want: path},
	{name: "four columns", text: "1,2,9,7\n2,3,9,.5\n", says: "f:1: 4 fields and no header"},
	{name: "four columns, one chosen", text: "1,2,9,7\n2,3,9,.5\n", options: Options{Ends: "1,2", Weight: "4"}, want: weighted},
	{name: "triplets", text: "1 1 5\n1 2 -2\n2 1 -2\n2 2 7\n", options: Options{As: "matrix"}, want: twoByTwo},
	{name: "triplets of one triangle", text: "1 1 5\n1 2 -2\n2 2 7\n", options: Options{As: "matrix"}, want: twoByTwo, says: "mirror"},
	{name: "last weight lost", text: "1 2 5\n2 3", says: "f:2: 2 fields"},
	{name: "one field", text: "1 2\n3\n", says: `f:2: "3" is one field`},
	{name: "negative", text: "1 2 1\n2 3 −1\n", says: "f:2: weight -1 is negative"},
	{name: "bad first weight", text: "1 2 abc\n2 3 1\n", says: `f:1: weight "abc" is not a number`},
	{name: "missing first weight", text: "a b NA\nc d 1\n", says: `f:1: weight "NA"`},
	{name: "mistyped first weight", text: "a b 1O\nc d 1\n", says: `f:1: weight "1O"`},
	{name: "infinite", text: "1 2 1e999\n", says: "not finite"},
	{name: "underflow", text: "1 2 1e-999\n", says: "too small"},
	{name: "infinite sum", text: "a b 1e308\na b 1e308\n", says: `between "a" and "b" is not finite`},
	{name: "only comments", text: "# x\n\n", says: "no edges"},
	{name: "nothing", file: "g.mtx", says: "empty"},
	{name: "DOT", text: "graph G {\n1 -- 2\n}\n", says: "DOT"},
	{name: "LGL", file: "g.lgl", text: "# a\nb 1\n", says: "LGL"},
	{name: "workbook", text: "PK\x03\x04", says: "workbook"},
	{name: "binary", text: "1 2\n2 3\n3\x00 4\n", says: "f:3: a zero byte"},
}

var csvCases = []readCase{
	{name: "no header", text: "a, b, 7\nb, c, 0.5\n", want: namedHeavy},
	{name: "tabs after commas", text: "source,\ttarget\n1,\t2\n2,\t3\n", want: path},
	{name: "header of unknown words", text: "hero,foe\na,b\n", says: `f:1: "hero foe" may be an edge`},
	{name: "Gephi", text: "Source,Target,Type,Id,Label,timeset,Weight\n1,2,Directed,0,,,7.0\n2,3,Directed,1,,,0.5\n", want: weighted, says: `"Type", "Id"`},
	{name: "any order and case", text: "Edge Weight (kg)\tTO\tFrom\n7\t2\t1\n0.5\t3\t2\n", want: weighted},
	{name: "pandas", text: ",source,target,weight\n0,1,2,7\n1,2,3,0.5\n", want: weighted},
	{name: "pandas without names", text: ",0,1\n0,1,2\n1,2,3\n", want: path},
	{name: "pandas twice", text: "Unnamed: 0,u,v,value\n0,1,2,7\n1,2,3,0.5\n", want: weighted},
	{name: "pandas with tabs", text: "\tu\tv\n0\t1\t2\n1\t2\t3\n", want: path},
	{name: "pandas with one name", text: "0,1,weight\n1,2,7\n2,3,0.5\n", want: weighted},
	{name: "R write.csv", text: "\"\",\"V1\",\"V2\"\n\"1\",\"a\",\"b\"\n\"2\",\"b\",\"c\"\n", want: namedPath},
	{name: "R write.table", text: "\"from\" \"to\" \"weight\"\n\"1\" \"a\" \"b\" 7\n\"2\" \"b\" \"c\" 0.5\n", want: namedHeavy},
	{name: "R write.table without names", text: "\"V1\" \"V2\"\n\"1\" 1 2\n\"2\" 2 3\n", want: path},
	{name: "R write.csv2", text: "\"\";\"from\";\"to\";\"weight\"\n\"1\";1;2;7\n\"2\";2;3;0,5\n", want: weighted},
	{name: "header of two lines", text: "source,target,\"weight\n(kg)\"\n1,2,7\n2,3,0.5\n", want: weighted},
	{name: "header whose second line has a separator", text: "source,target,\"note\n(x,y)\"\na,b,x\nb,c,y\n", want: namedPath},
	{name: "column named #", text: "#,source,target\n1,1,2\n2,2,3\n", want: path},
	{name: "text above numbers", text: "x y\n1 2\n2 3\n", want: path, says: "header"},
	{name: "numeric last of three", text: "p,q,n\na,b,7\nb,c,0.5\n", says: `"n" may be weights`},
	{name: "text last of three", text: "source,target,kind\na,b,x\nb,c,y\n", want: namedPath, says: `"kind"`},
	{name: "numeric first of three", text: "id,source,target\n5,1,2\n6,2,3\n", want: path},
	{name: "last of four", text: "p,q,kind,n\na,b,x,7\nb,c,y,0.5\n", says: `"n" may be weights`},
	{name: "chosen", text: "p,q,weight,n\na,b,1,7\nb,c,1,0.5\n", options: Options{Weight: "N"}, want: namedHeavy},
	{name: "chosen first", text: "n,p,q\n7,a,b\n0.5,b,c\n", options: Options{Weight: "n"}, want: namedHeavy},
	{name: "chosen but absent", text: "p,q,n\na,b,1\n", options: Options{Weight: "m"}, says: `no column is named "m"`},
	{name: "likely names", text: "node_1,node_2\na,b\nb,c\n", want: namedPath},
	{name: "title", text: "My network, 2024\nMade by;me\n\nFrom,To\n1,2\n2,3\n", want: path, says: "2 rows above"},
	{name: "title above unknown names", text: "A rather long title\np q count\n1 2 7\n2 3 0.5\n", want: weighted},
	{name: "Excel's hint", text: "sep=|\na|b\nb|c\n", want: namedPath},
	{name: "a comment sign as Excel's hint", text: "sep=#\na,b\n#\n", says: "f:1:"},
	{name: "empty rows and columns", text: "from;;to;weight;\n;;;;\na;;b;7;\n\n b ;; c ;0,5;\n;;;;\n", want: namedHeavy},
	{name: "quotes", text: "from,to,note\n\"a, \"\"x\"\"\",b,\"two\nlines\"\nb,5\" pipe,\n", want: `a, "x"|b|5" pipe: a, "x"~b=1 b~5" pipe=1`},
	{name: "hashtags", text: "source,target\n# a comment, really\n#go,#rust\nc,#go\n", want: "#go|#rust|c: #go~#rust=1 #go~c=1"},
	{name: "only hashtags", text: "source,target\n#go,#rust\n", want: "#go|#rust: #go~#rust=1"},
	{name: "hashtags without a header", text: "#go,#rust\nc,#go\n", want: "#go|#rust|c: #go~#rust=1 #go~c=1"},
	{name: "row commented out", text: "source,target\n1,2\n#1,3\n2,3\n", want: path},
	{name: "joined files", text: "source,target\na,b\n\ufeffsource,target\nb,c\n", want: namedPath},
	{name: "only a header", text: "source,target\n", says: "no edges"},
	{name: "open quote", text: "source,target\n\"a,b\nb,c\n", says: "f:2: a quote is not closed"},
	{name: "comma in a weight", text: "source,target,weight\na,b,0,5\n", says: "f:2: 4 fields, but the header"},
	{name: "empty weight", text: "source,target,weight\na,b,1\nb,c,\n", says: "f:3: the weight is missing"},
	{name: "word among weights", text: "p,q,score\na,b,1\nb,c,many\nc,d,2\n", says: `f:3: weight "many"`},
	{name: "weights with units", text: "p,q,n\n1,2,1 kg\n2,3,2 kg\n", says: `"n" may be weights`},
	{name: "totals", text: "source,target,weight\na,b,1\nTotal,,1\n", says: "f:3: an end"},
	{name: "thousands or decimals", text: "source,target,weight\na,b,\"1,234\"\n", says: "may be decimal or group thousands"},
	{name: "points and commas", text: "a;b;1.234\nb;c;0,5\n", says: "has a point"},
}

func TestMatrixMarket(t *testing.T) { runReadCases(t, marketCases) }
func TestMETIS(t *testing.T)        { runReadCases(t, metisCases) }
func TestDIMACS(t *testing.T)       { runReadCases(t, dimacsCases) }
func TestKONECT(t *testing.T)       { runReadCases(t, konectCases) }
func TestEdgeList(t *testing.T)     { runReadCases(t, listCases) }
func TestCSV(t *testing.T)          { runReadCases(t, csvCases) }

func TestUnknownOptions(t *testing.T) {
	runReadCases(t, []readCase{
		{name: "format", options: Options{Format: "gexf"}, says: "unknown format"},
		{name: "header", options: Options{Header: "maybe"}, says: "--header"},
		{name: "one end", options: Options{Ends: "a"}, says: "--ends"},
		{name: "one end twice", options: Options{Ends: "a, a"}, says: "--ends"},
		{name: "two meanings", options: Options{Weight: "a", Resistance: "b"}, says: "not both"},
		{name: "a member of nothing", text: "1 2\n", options: Options{Member: "a"}, says: "names nothing"},
		{name: "ends of a matrix", text: symmetricBanner + "1 1 0\n", options: Options{Ends: "1,2"}, says: "--ends is for"},
		{name: "as", options: Options{As: "tree"}, says: "--as"},
	})
}
