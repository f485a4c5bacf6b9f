package render

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/recorder"

	"github.com/lapbench/lapbench/pipeline/internal/stats"
)

func TestPrintedFormsGroupColumnsAndTheCSVKeepsAll(t *testing.T) {
	table := &Table{Columns: []Column{{Title: "g"}, {Title: "m"}, {Title: "tol", CSVOnly: true}, {Title: "n", OfGroup: true}}}
	table.Add(Text("a"), Text("x"), Text("t"), Text("9"))
	table.Add(Text("a"), Text("y"), Text("t"), Text("9"))
	var tex, csv bytes.Buffer
	latex{}.writeTable(&tex, table)
	if want := "a & 9 & x \\\\\n &  & y \\\\\n"; !strings.Contains(tex.String(), want) {
		t.Errorf("%s\nlacks %q", &tex, want)
	}
	if err := table.writeCSV(&csv); err != nil || csv.String() != "g,m,tol,n\na,x,t,9\na,y,t,9\n" {
		t.Errorf("the CSV is %q, %v", &csv, err)
	}
}

func TestAFailureIsShownApartOnSharedAxes(t *testing.T) {
	whole := Panel{FailuresApart: true, Series: []Series{
		{Label: "x", Points: []stats.Point{{X: 1, Y: stats.Single(5)}}},
		{Label: "y", Points: []stats.Point{{X: 2, Unfinished: true}, {X: 3, Y: stats.Single(99), Unfinished: true}}},
	}}
	for _, part := range whole.Split([][]string{{"x"}, {"y"}}) {
		if part.empty() || part.failureRows() != 1 || slices.Max(part.X.Reach) != 3 || slices.Max(part.Y.Reach) != 5 {
			t.Errorf("a part is %+v", part)
		}
	}
}

func TestGreekLettersReachThePDF(t *testing.T) {
	if got, want := escapeLaTeX("ω=1"), `\ensuremath{\omega}=1`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	var canvas recorder.Canvas
	style := textStyle()
	lettering{Canvas: &canvas, legacy: true}.FillString(style.Handler.Cache().Lookup(style.Font, fontSize), vg.Point{}, "ω=1")
	letter, drawn := canvas.Actions[0].(*recorder.Fill)
	rest, set := canvas.Actions[1].(*recorder.FillString)
	if !drawn || len(letter.Path) == 0 || !set || rest.String != "=1" || rest.Point.X <= 0 {
		t.Errorf("the canvas got %v", canvas.Actions)
	}
}
