package graphio

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"pgregory.net/rapid"
)

// longList is more rows than decide the layout of a table, each with an ending.
func longList(ending string) (text string) {
	for i := range 1500 {
		text += fmt.Sprintf("n%d,n%d%s\n", 2*i, 2*i+1, ending)
	}
	return text
}

var (
	sum     = Options{Repeats: "sum"}
	merge   = Options{Repeats: "merge"}
	textual = Options{IDs: "text"}
)

var ruleCases = []readCase{
	{name: "a ground in the first row", text: "gnd 1\n1 2\n2 gnd\n", want: "gnd|1|2: gnd~1=1 gnd~2=1 1~2=1"},
	{name: "a slip in the first row", text: "1O 2\n2 3\n3 4\n", says: `f:1: the ids are whole numbers, but for "1O"`},
	{name: "a known word in a first edge", text: "Count Olaf,Violet,5\nKlaus,Sunny,2\n", want: "Count Olaf|Violet|Klaus|Sunny: Count Olaf~Violet=5 Klaus~Sunny=2"},
	{name: "a year as a heading", text: "seller,buyer,2020\na,b,7\n", says: "--header"},
	{name: "known names above names", text: "user_id,friendId\na,b\nb,c\n", want: namedPath},
	{name: "0,1,2 between commas", text: "0,1,2\n1,2,7\n", says: `f:1: "0 1 2" may be an edge, or the header`},
	{name: "0,1,2 between tabs", text: "0\t1\t2\n1\t2\t7\n", says: "--header"},
	{name: "0,1,2 between blanks", text: "0 1 2\n1 2 7\n", want: "0|1|2: 0~1=2 1~2=7"},
	{name: "0,1,2 as a header", text: "0,1,2\n1,2,7\n2,3,.5\n", options: Options{Header: "yes"}, want: weighted},
	{name: "names before numbers under 0,1,2", text: "0,1,2\n1,2,4\n2,3,.5\n", options: Options{Header: "yes", Ends: "0,1", Resistance: "2"}, want: resistive},
	{name: "a comment names only the third", text: "# a b length\n1 2 4\n2 3 .5\n", want: resistive},
	{name: "a comment names an unknown third", text: "# a b cost\n1 2 4\n2 3 .5\n", says: `"cost" may be weights`},

	{name: "two ids are the ends", text: "user_id,item_id,score\n1,2,7\n2,3,.5\n", want: weighted},
	{name: "an id of the edges", text: "pipe_id,up,down\nP1,a,b\nP2,c,d\n", want: "a|b|c|d: a~b=1 c~d=1"},
	{name: "an id that repeats is an end", text: "user_id,item,stars\n7,1,2\n7,2,1\n", says: `"stars" may be weights`},
	{name: "a first column that counts", text: "n,p,q,weight\n1,1,2,3\n2,2,3,4\n3,1,3,5\n", says: "--ends chooses"},
	{name: "a first edge that lacks an end", text: ",2,5\n1,2,3\n2,3,4\n", says: "f:1: an end of the edge is missing"},
	{name: "an empty first column", text: ",1,2\n,2,3\n", says: "f:1: an end of the edge is missing"},
	{name: "whole coordinates", text: "x1,y1,x2,y2,weight\n0,0,1,0,2\n1,0,1,1,3\n", says: "--ends chooses"},
	{name: "coordinates beside the ends", text: "lat1,lat2,u,v,weight\n5,6,1,2,7\n6,7,2,3,.5\n", want: weighted},
	{name: "countries", text: "year,country1,country2\n1990,a,b\n1990,b,c\n", want: namedPath},

	{name: "whole words", text: "u,v,width\n1,2,7\n", says: `"width" may be weights`},
	{name: "a word within another", text: "u,v,dissimilarity\n1,2,7\n", says: "may be weights"},
	{name: "a change of case", text: "u,v,routeId,tieStrength\n1,2,5,7\n2,3,5,.5\n", want: weighted},
	{name: "a unit", text: "u,v,Length (km)\n1,2,4\n2,3,.5\n", want: resistive},
	{name: "just value", text: "u,v,p_value\n1,2,7\n", says: "may be weights"},
	{name: "words of two roles", text: "u,v,distance_score\n1,2,7\n", says: "may be weights"},
	{name: "two known", text: "u,v,length,count\n1,2,7,3\n", says: `"length", "count" may be weights`},
	{name: "weight before all others", text: "u,v,length,time,edge_weight\n1,2,3,3,7\n2,3,3,3,.5\n", want: weighted},
	{name: "an empty heading", text: "u,v,\n1,2,7\n2,3,.5\n", want: weighted},
	{name: "a unit in the cells", text: "u,v,length\n1,2,4 km\n", says: `f:2: resistance "4 km" is not a number`},
	{name: "a switch that varies", text: "u,v,weight,in_service\n1,2,7,True\n2,3,1,False\n", says: `f:3: "in_service" varies`},
	{name: "a switch that is always on", text: "u,v,reactance,status\n1,2,4,1\n2,3,.5,1\n", want: resistive},
	{name: "always two circuits", text: "u,v,reactance,circuits\n1,2,4,2\n2,3,.5,2\n", says: `"circuits" may be weights`},
	{name: "a flag before a switch", text: "u,v,x,status\n1,2,4,1\n2,3,.5,0\n", options: Options{Resistance: "x"}, want: resistive},
	{name: "a file named for distances", file: "roadDistances.txt", text: "1 2 4\n", says: "named for resistances"},
	{name: "a folder named for distances", file: "distances/g.txt", text: "1 2 7\n2 3 .5\n", want: weighted},
	{name: "a heading in another encoding", text: "von;nach;L\xe4nge\n1;2;4\n", says: `"L\xe4nge" may be weights`},
	{name: "dictionaries under a header", text: "u,v,data\n1,2,\"{'length': 4}\"\n2,3,\"{'length': 0.5}\"\n", want: resistive},

	{name: "points between semicolons", text: "1;2;2.500\n2;3;750\n", says: `f:1: the point in "2.500" may be decimal or group thousands`},
	{name: "points that prove decimal", text: "1;2;7.000\n2;3;0.5\n", want: weighted},
	{name: "blanks between thousands", text: "u;v;weight\n1;2;1 250,5\n", says: "thousands"},
	{name: "thousands under an unknown name", text: "u,v,n\n1,2,\"1,250.75\"\n", says: `"n" may be weights`},
	{name: "a column of totals", text: ",a,b,Total\na,0,1,1\nb,1,0,1\n", says: "may be weights"},
	{name: "totals under an index", text: "id,u,v,weight\n1,1,2,7\n2,2,3,1\nTotal,3,5,8\n", says: `f:4: the last row, "Total"`},
	{name: "a final point", text: "Ulm b\nb Ulm.\n", says: "differ in a final point alone"},
	{name: "full-width letters", text: "Ulm b\nb Ｕｌｍ\n", says: "form of letters"},
	{name: "a vertex named All", text: "u,v\na,b\nAll,a\n", options: textual, want: "a|b|All: a~b=1 a~All=1"},

	{name: "leading zeros that clash with none", text: "01 02\n02 03\n", want: "01|02|03: 01~02=1 02~03=1"},
	{name: "leading zeros among names", text: "x 7\n007 x\ny x\n", says: `"7" and "007"`},
	{name: "two styles among names", text: "x 1.0\n1 y\ny x\n", want: "x|1.0|y: x~1.0=1 x~y=1 1.0~y=1"},
	{name: "text as written", text: "2 02\n02 1.5\nNA 2\n", options: textual, want: "2|02|1.5|NA: 2~02=1 2~NA=1 02~1.5=1"},
	{name: "bytes as they came", text: "\xd2\xe2 \xca\xeb\n\xca\xeb \x83A\n\x83A \x83a\n", want: "\xd2\xe2|\xca\xeb|\x83A|\x83a: \xd2\xe2~\xca\xeb=1 \xca\xeb~\x83A=1 \x83A~\x83a=1"},
	{name: "case in another encoding", text: "K\xf6ln b\nb k\xf6ln\n", says: "differ in case"},
	{name: "UTF-16 without a mark", text: "1\x00 \x002\x00", says: "a zero byte"},
	{name: "a sheet's error among names", text: "u,v\na,b\nb,#N/A\n", says: "f:3: an end of the edge is missing"},
	{name: "bare NA among quoted names", text: "\"u\",\"v\"\n\"a\",\"b\"\nNA,\"a\"\n", says: "f:3: an end of the edge is missing"},
	{name: "quoted NA", text: "\"u\",\"v\"\n\"NA\",\"ZA\"\n", want: "NA|ZA: NA~ZA=1"},
	{name: "bare NA among bare names", text: "u,v\n\"Korea, Rep.\",NA\nZA,NA\n", want: "Korea, Rep.|NA|ZA: Korea, Rep.~NA=1 NA~ZA=1"},
	{name: "tags between blanks", text: "#go #c\nann #go\n#c ann\n", want: "#go|#c|ann: #go~#c=1 #go~ann=1 #c~ann=1"},
	{name: "a tag in the first column alone", text: "a b\nb c\n%a c\n", says: `f:3: "%a" may be an id, or begin a comment`},
	{name: "a tag as text", text: "u,v\n#a,b\n", options: textual, want: "#a|b: #a~b=1"},
	{name: "a comment of another width", text: "a b\n#no more rows\nb c\n", want: namedPath},

	{name: "parallel", text: "1 2 3\n1 2 4\n2 3 .5\n", want: weighted},
	{name: "both ways without weights", text: "1 2\n2 1\n2 3\n", want: path},
	{name: "all both ways", text: "1 2 7\n2 1 7\n3 2 .5\n2 3 .5\n3 3 1\n", want: weighted},
	{name: "some both ways", text: "2 3 .5\n1 2 7\n\n2 1 7\n", says: "f:4: the pair of 1 and 2 stands in both directions"},
	{name: "twice without weights", text: "1 2\n2 3\n2 3\n", says: "f:3: the pair of 2 and 3 is listed more than once"},
	{name: "summed without weights", text: "1 2\n2 3\n3 2\n3 2\n", options: sum, want: "1|2|3: 1~2=1 2~3=3"},
	{name: "resistances merged", text: "u v length\n1 2 2\n2 1 4\n", options: merge, want: "1|2: 1~2=0.375"},
}

const (
	twoNodes   = "graph [ node [ id 1 ] node [ id 2 ] "
	thereAgain = `<edge source="1" target="2"/><edge source="2" target="1"/>`
	oneEdge    = "1|2: 1~2=1"
	twoEdges   = "1|2: 1~2=2"
)

var formatRuleCases = []readCase{
	{name: "GML, undirected", text: twoNodes + "edge [ source 1 target 2 ] edge [ source 2 target 1 ] ]", want: twoEdges},
	{name: "GML, directed", text: twoNodes + "edge [ source 1 target 2 ] edge [ source 2 target 1 ] directed 1 ]", want: oneEdge},
	{name: "GML, edges first", text: `graph [ edge [ source 2 target 3 ] node [ id 3 label "c" ] node [ id 1 label "a" ] node [ id 2 label "b" ] ]`, want: "c|a|b: c~b=1"},
	{name: "GML, a switch", text: twoNodes + "edge [ source 1 target 2 status 1 ]\nedge [ source 1 target 2 status 0 ] ]", says: `f:2: "status" varies`},
	{name: "GraphML, undirected", text: `<graphml><graph edgedefault="undirected">` + thereAgain + "</graph></graphml>", want: twoEdges},
	{name: "GraphML, directed", text: `<graphml><graph edgedefault="directed">` + thereAgain + "</graph></graphml>", want: oneEdge},
	{name: "GraphML, a default resistance", text: graphMLText(`<key id="i" attr.name="length"><default>2</default></key>`, `<edge source="1" target="2"/>`), want: "1|2: 1~2=0.5"},
	{name: "GraphML, Latin-1", text: graphMLText("", "<node id='K\xf6ln'/>"), want: "K\xf6ln: "},
	{name: "GraphML, an undeclared twin", text: graphMLText("", `<node id="a"/><node id="b"/><edge source="A" target="b"/>`), says: "differ in case"},
	{name: "Pajek, edges", text: "*Vertices 2\n*Arcs\n*Edges\n1 2\n2 1\n", want: twoEdges},
	{name: "Pajek, arcs", text: "*Vertices 2\n*Arcs\n1 2\n2 1\n*Edges\n", want: oneEdge},
	{name: "Pajek, relations by section", text: "*Vertices 2\n*Arcs :1 \"a\"\n1 2\n*Edges :2 \"b\"\n1 2\n", says: "f:5: the file holds several relations"},
	{name: "Pajek, relations by name", text: "*Vertices 2\n*Edges \"a\"\n1 2\n*Edges \"b\"\n1 2\n", says: `several relations, "a", "b"`},
	{name: "Pajek, two matrices", text: "*Vertices 2 1\n*Matrix\n1\n*Matrix\n1\n", says: "several relations"},
	{name: "Pajek, one relation in two sections", text: "*Vertices 3\n*Arcs :1 \"a\"\n1 2\n*Edges :1\n2 3\n*Edges :2\n", want: path},
	{name: "Pajek, relations by line", text: "*Vertices 2\n*Edges\n1: 1 2\n2: 1 2\n", says: "f:4: the file holds several relations"},
	{name: "Pajek, a missing resistance", text: "*Vertices 2\n*Edges\n1 2 4\n1 2\n", options: Options{Resistance: "3"}, says: "f:4: the resistance is missing"},
	{name: "KONECT, sym", text: "% sym unweighted\n1 2\n2 1\n", want: twoEdges},
	{name: "KONECT, asym", text: "% asym unweighted\n1 2\n2 1\n", want: oneEdge},
	{name: "DIMACS, unequal arcs", text: "p sp 2 2\na 1 2 2\na 2 1 4\n", want: "1|2: 1~2=0.375"},
	{name: "METIS, unequal weights", file: "g.graph", text: "2 1 1\n2 3\n1 5\n", says: "--repeats"},
	{name: "a diagonal alone", text: symmetricBanner + "2 2 1\n1 1 5\n", want: "1|2: (1)=5 (2)=0"},
	{name: "a pattern with a full diagonal", text: "%%MatrixMarket matrix coordinate pattern symmetric\n2 2 3\n1 1\n2 2\n2 1\n", want: oneEdge},
}

func TestRules(t *testing.T) { runReadCases(t, slices.Concat(ruleCases, formatRuleCases)) }

func TestRulesHoldBelowTheSample(t *testing.T) {
	runReadCases(t, []readCase{
		{name: "a switch", text: "u,v,status\n" + longList(",1") + "a,b,0\n", says: `f:1502: "status" varies`},
		{name: "a late weight", text: "u,v,length\n" + longList(",") + "a,b,5\n", says: `"length" is empty in the first rows`},
		{name: "a late unknown", text: "u,v,toll\n" + longList(",") + "a,b,5\n", says: `"toll" may be weights`},
		{name: "a late twin", text: "u,v\n" + longList("") + "N0,b\n", says: "f:1502: the ids"},
		{name: "an unknown header", text: "hero,foe\n" + longList(""), says: "--header"},
	})
	if s := mustRead(t, longList("")+"n0,n5\n"); s.Graph.Edges() != 1501 {
		t.Errorf("a first edge whose end recurs late leaves %d edges", s.Graph.Edges())
	}
}

// Each choice that a refusal offers must take the file past that refusal.
func TestChoicesSettleRefusals(t *testing.T) {
	offered := 0
	for _, c := range slices.Concat(tableCases, formatRuleCases, marketCases) {
		_, err := Read(strings.NewReader(c.text), c.file, c.options)
		refusal, ok := errors.AsType[*Error](err)
		if !ok {
			continue
		}
		if !utf8.ValidString(refusal.Error()) || strings.Contains(refusal.Err.Error(), "\n") {
			t.Errorf("%s: the refusal is %q", c.name, refusal)
		}
		for _, choice := range refusal.Choices {
			o := c.options
			fields := map[string]*string{
				"--format": &o.Format, "--as": &o.As, "--weight": &o.Weight, "--resistance": &o.Resistance,
				"--ends": &o.Ends, "--header": &o.Header, "--repeats": &o.Repeats, "--ids": &o.IDs,
			}
			for flag := range slices.Chunk(choice, 2) {
				*fields[flag[0]] = flag[1]
			}
			offered++
			_, again := Read(strings.NewReader(c.text), c.file, o)
			if o.Check() != nil || again != nil && again.Error() == err.Error() {
				t.Errorf("%s: %v leads to %v", c.name, choice, again)
			}
		}
	}
	if offered < 50 {
		t.Errorf("only %d choices were offered", offered)
	}
}

// The twin applies the rules for repeats to a map of listings.
func TestRepeatsMatchANaiveTwin(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		weighted, rule := rapid.Bool().Draw(t, "weighted"), rapid.SampledFrom([]string{"", "sum", "merge"}).Draw(t, "rule")
		text, sums, counts := "from to\n", map[[2]int]float64{}, map[[2]int]int{}
		if weighted {
			text = "from to weight\n"
		}
		for range rapid.IntRange(1, 6).Draw(t, "rows") {
			ends, weight := [2]int(rapid.Permutation([]int{1, 2, 3}).Draw(t, "ends")), 1
			text += fmt.Sprint(ends[0], ends[1])
			if weighted {
				weight = rapid.IntRange(1, 2).Draw(t, "weight")
				text += fmt.Sprint(" ", weight)
			}
			text += "\n"
			sums[ends] += float64(weight)
			counts[ends]++
		}
		want := map[string]float64{}
		someBoth, allEqual := false, true
		for ends, there := range sums {
			mirror := [2]int{ends[1], ends[0]}
			back := sums[mirror]
			someBoth = someBoth || back > 0
			allEqual = allEqual && back == there && counts[mirror] == counts[ends]
			weight := there + back
			if rule != "sum" && back > 0 {
				weight /= 2
			}
			if rule != "sum" && !weighted {
				weight = 1
			}
			want[fmt.Sprint(min(ends[0], ends[1]), max(ends[0], ends[1]))] = weight
		}
		plain := weighted && (!someBoth || allEqual) || !weighted && slices.Max(slices.Collect(maps.Values(counts))) == 1

		s, err := Read(strings.NewReader(text), "f", Options{Repeats: rule})
		if refused := rule == "" && !plain; refused != (err != nil) {
			t.Fatalf("got %v for\n%s", err, text)
		} else if refused {
			return
		}
		got := map[string]float64{}
		for u := range s.Len() {
			neighbours, weights := s.Graph.Neighbors(u)
			for i, v := range neighbours {
				got[min(s.ID(u), s.ID(int(v)))+" "+max(s.ID(u), s.ID(int(v)))] = weights[i]
			}
		}
		if !maps.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-15 }) {
			t.Fatalf("got %v, want %v for\n%s", got, want, text)
		}
	})
}

func TestValuesByPlaceNeedOneOrder(t *testing.T) {
	for text, refused := range map[string]bool{
		"graph [ node [ id 2 ] node [ id 1 ] ]":         true,
		"graph [ node [ id 1 ] node [ id 2 ] ]":         false,
		graphMLText("", "<node id='9'/><node id='3'/>"): true,
		graphMLText("", "<node id='z'/><node id='a'/>"): false,
		"*Vertices 2\n1 \"9\"\n2 \"3\"\n*Edges\n":       true,
		"2 1\n": false,
	} {
		s := mustRead(t, text)
		for _, b := range []string{"1\n-1\n", "%%MatrixMarket matrix array real general\n2 1\n1\n-1\n"} {
			if _, _, err := s.ReadRightHandSide(strings.NewReader(b), "b"); refused != (err != nil) {
				t.Errorf("%q with %q: got %v", text, b, err)
			}
		}
		if _, _, err := s.ReadRightHandSide(strings.NewReader(s.ID(0)+" 1\n"), "b"); err != nil {
			t.Errorf("%q with ids: got %v", text, err)
		}
	}
}

func TestHarwellBoeingHoldsItsOwnB(t *testing.T) {
	const head, matrix = "t\n5 1 1 1 2\nRSA 2 2 3\n(3I1) (3I1) (3F3.0) (3F3.0)\n", "134\n122\n 5.-2. 7.\n"
	s := mustRead(t, head+"FNX 2 0\n"+matrix+" 1. 2. 3.\n 4.\n 9. 9. 9.\n 9.\n")
	if got := fmt.Sprint(s.RightHandSides, s.RightHandSidesErr); got != "[[1 2] [3 4]] <nil>" {
		t.Error(got)
	}
	for _, rest := range []string{"M 1 1\n" + matrix + "12\n1\n 1.\n", "F 1\n" + matrix + " 1.\n"} {
		s := mustRead(t, head+rest)
		if s.RightHandSides != nil || !strings.Contains(fmt.Sprint(s.RightHandSidesErr), "--rhs") {
			t.Errorf("%q: got %v, %v", rest, s.RightHandSides, s.RightHandSidesErr)
		}
	}
}
