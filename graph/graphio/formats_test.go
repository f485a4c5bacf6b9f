package graphio

import (
	"fmt"
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

var adjlistCases = []readCase{
	{name: "isolated vertex", file: "g.adjlist.gz", text: "# c\nb a c\na b\nz\n", want: "b|a|c|z: b~a=1 b~c=1"},
	{name: "colons", text: "2: 1 3\n1:\n", options: Options{Format: "adjlist"}, want: path},
	{name: "commas", file: "g.adjlist", text: "Bad Ems,b,c\nb\nLe Mans\n", want: "Bad Ems|b|c|Le Mans: Bad Ems~b=1 Bad Ems~c=1"},
	{name: "tuples", file: "g.adjlist", text: "(0, 0) (0, 1) (1, 0)\n", want: "(0, 0)|(0, 1)|(1, 0): (0, 0)~(0, 1)=1 (0, 0)~(1, 0)=1"},
	{name: "mixed separators", file: "g.adjlist", text: "1\t2,3\n", says: "g.adjlist:1: the line mixes"},
	{name: "attributes", file: "g.adjlist", text: "a 1\nb {'weight': 2}\n", says: "no attributes"},
}

func graphMLText(keys, content string) string {
	return `<?xml version="1.0" encoding="ISO-8859-1"?><graphml xmlns="http://graphml.graphdrawing.org/xmlns">` +
		keys + "\n<graph>" + content + "</graph></graphml>"
}

const graphMLEdges = `<edge source="a" target="b"><data key="i">7</data></edge><edge source="b" target="c"><data key="f"> .5 </data></edge>`

var graphMLCases = []readCase{
	{name: "a key for each type", text: graphMLText(`<key id="i" for="edge" attr.name="weight"/><key id="f" for="edge" attr.name="weight"/>`, graphMLEdges), want: namedHeavy},
	{name: "default", text: graphMLText(`<key id="f" attr.name="Weight"><default>7</default></key>`, graphMLEdges), want: namedHeavy},
	{name: "weight of nodes", text: graphMLText(`<key id="i" for="node" attr.name="weight"/>`, graphMLEdges), want: "a|b|c: a~b=7 b~c=1", says: "gave 1"},
	{name: "other attributes", text: graphMLText(`<key id="i" for="edge" attr.name="km" attr.type="int"/>`, graphMLEdges), says: `"km", "f" may be weights`},
	{name: "resistance", text: graphMLText(`<key id="f" for="edge" attr.name="km"/>`, graphMLEdges), options: Options{Resistance: "km"}, says: "f:2: the resistance is missing"},
	{name: "absent", text: graphMLText("", graphMLEdges), options: Options{Weight: "km"}, says: "no edge has"},
	{name: "nested, and ids apart", text: graphMLText("", `<node id="1"><graph><node id="01"/><node id="&#xfc;"/></graph></node><edge source="1" target="01"/>`), want: "1|01|\xfc: 1~01=1"},
	{name: "negative", text: graphMLText(`<key id="w" attr.name="weight"/>`, `<edge source="a" target="b"><data key="w">-1</data></edge>`), says: "f:2: weight -1 is negative"},
	{name: "hyperedge", text: graphMLText("", "<hyperedge/>"), says: "hyperedge"},
	{name: "two graphs", text: graphMLText("", "</graph><graph>"), says: "second graph"},
	{name: "cut short", text: strings.TrimSuffix(graphMLText("", graphMLEdges), "</graph></graphml>"), says: "cut short"},
	{name: "entity", text: `<!DOCTYPE graphml [<!ENTITY e "x">]><graphml><graph><node id="&e;"/></graph></graphml>`, says: "malformed"},
	{name: "GEXF", text: `<?xml version="1.0"?><gexf/>`, says: "<gexf>"},
}

const gmlEdges = ` edge [ source 1 target 2 weight 7 ] edge [ graphics [ weight 9 ] source 3 target 2 weight "5e-1" ] ]`

var gmlCases = []readCase{
	{name: "numbers", text: "Creator \"x\"\n# c\ngraph\n[ node [ id 3 ] node [ id 1 ] node [id 2]" + gmlEdges, want: weighted},
	{name: "labels", text: `graph [ node [ id 1 label "&#228; [x]" ] node [ id 2 label "b" ] node [ id 3 label "c" ]` + gmlEdges, want: "ä [x]|b|c: ä [x]~b=7 b~c=0.5"},
	{name: "equal labels", text: `graph [ node [ id 1 label "a" ] node [ id 2 label "a" ] node [ id 3 label "c" ]` + gmlEdges, want: weighted, says: "label of its own"},
	{name: "value", text: "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 value 4 ] ]", want: "1|2: 1~2=4"},
	{name: "unknown node", text: "graph [ node [ id 1 ]\nedge [ source 1 target 2 ] ]", says: `f:2: an end of the edge between "1" and "2"`},
	{name: "repeated node", text: "graph [ node [ id 1 ] node [ id 1 ] ]", says: "id of its own"},
	{name: "cut short", text: "graph [ node [ id 1 ]", says: "cut short"},
}

var pajekCases = []readCase{
	{name: "labels", text: "% c\n*Network x\n*Vertices 3\n1 \"a\" 0.1 0.2\n2 b\n3 c\n*Arcs\n*Edges\n1 2 7 c Blue\n3 2 .5\n", want: namedHeavy},
	{name: "no labels", text: "*vertices 4\n*arcs :1 \"r\"\n1 2\n2 1 c Red\n2 3\n", want: "1|2|3|4: 1~2=1 2~3=1"},
	{name: "lists and a partition", text: "*Vertices 3\n*Edgeslist\n2 1 3\n*Partition p\n*Vertices 3\n1\n1\n2\n", want: path},
	{name: "matrix", text: "*Vertices 3\n*Matrix\n0 7 0\n7 0 .5\n0 .5 0\n", want: weighted},
	{name: "two modes", text: "*Vertices 3 1\n*Matrix\n7 2\n", want: "1|2|3: 1~2=7 1~3=2"},
	{name: "resistances", text: "*Vertices 3\n*Edges\n1 2 4\n2 3 .5\n", options: Options{Resistance: "3"}, want: resistive},
	{name: "mistyped", text: "*Vertices 2\n*Edges\n1 2 0,5\n", says: "f:3: weight"},
	{name: "outside", text: "*Vertices 2\n*Edges\n0 1\n", says: `f:3: vertex "0"`},
	{name: "no edges", text: "*Vertices 2\n1 a\n", says: "cut short"},
	{name: "matrix cut short", text: "*Vertices 2\n*Matrix\n0 1\n", says: "cut short"},
}

const hbSymmetric = "title\n 3 1 1 1\nrsa 2 2 3 0\n(3I1) (3I1) "

var hbCases = []readCase{
	{name: "touching fields", text: hbSymmetric + "(1P,3D8.1)\n134\n122\n 5.0D+00-2.0D+00 0.7+001\n", want: twoByTwo},
	{name: "wrong widths", text: hbSymmetric + "(2E25.16)\n1 3 4\n1 2 2\n5.0 -2.0\n7.0\n", want: twoByTwo},
	{name: "implied point", text: hbSymmetric + "(3F3.1)\n134\n122\n 50-20 7.\n", says: `f:7: value "50" is without a point`},
	{name: "right-hand sides", text: "# t\n4 1 1 1 1\nIUA 2 2 4\n(3I1) (4I1) (4I2) (2I2)\nF 1\n135\n1212\n 5-2-2 7\n 1 1\n", want: twoByTwo},
	{name: "pattern", text: "t\n2 1 1 0\npsa 3 3 2 0\n(4I2) (4I2)\n 1 2 3 3\n 2 3\n", want: path},
	{name: "cut short", text: hbSymmetric + "(3F3.1)\n134\n122\n5.0\n", says: "1 of the 3 values"},
	{name: "pointers fall", text: hbSymmetric + "(3F3.1)\n143\n", says: "pointers must rise"},
	{name: "elemental", text: "t\n2 1 1 0\npse 3 3 2 0\n", says: "elemental"},
	{name: "complex", text: "t\n2 1 1 0\nCSA 3 3 2 0\n", says: "complex"},
}

func TestAdjacencyList(t *testing.T) { runReadCases(t, adjlistCases) }
func TestGraphML(t *testing.T)       { runReadCases(t, graphMLCases) }
func TestGML(t *testing.T)           { runReadCases(t, gmlCases) }
func TestPajek(t *testing.T)         { runReadCases(t, pajekCases) }
func TestHarwellBoeing(t *testing.T) { runReadCases(t, hbCases) }

func TestDeepNesting(t *testing.T) {
	runReadCases(t, []readCase{
		{name: "XML", text: "<graphml>" + strings.Repeat("<a>", 100_000), says: "deeper than the limit"},
		{name: "graphs", text: "<graphml>" + strings.Repeat(`<graph><node id="a">`, 100_000), says: "deeper than the limit"},
		{name: "GML", text: "graph [ " + strings.Repeat("a [ ", 100_000), says: "deeper than the limit"},
	})
}

// The sample ends long before this table does.
func TestLargeDenseTable(t *testing.T) {
	const n = 600
	var text strings.Builder
	for i := range n {
		cells := strings.Split(strings.Repeat("0", n), "")
		cells[(i+1)%n], cells[(i+n-1)%n] = "2", "2"
		fmt.Fprintln(&text, strings.Join(cells, ","))
	}
	if g := mustRead(t, text.String()).Graph; g.Vertices() != n || g.Edges() != n {
		t.Errorf("a ring of %d has %d vertices and %d edges", n, g.Vertices(), g.Edges())
	}
	if _, err := Read(strings.NewReader(text.String()[:2*n*(n-1)]), "f", Options{}); err == nil {
		t.Error("the last row was not missed")
	}
}

func TestSolverLinksNoFormat(t *testing.T) {
	if _, err := exec.LookPath("go"); err != nil {
		t.Skip(err)
	}
	formatCode := regexp.MustCompile(`(?m)^.*(graphio|compress/|archive/|/xz|encoding/(xml|csv)|x/text).*$`)
	for directory, want := range map[string]bool{".": true, "../../solver": false} {
		out, err := exec.Command("go", "list", "-deps", directory).Output()
		if err != nil {
			t.Fatal(err)
		}
		if found := formatCode.FindAll(out, -1); (found != nil) != want {
			t.Errorf("%s links %q", directory, found)
		}
	}
}
