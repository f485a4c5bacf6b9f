package render

import (
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/recorder"

	"github.com/lapbench/lapbench/pipeline/internal/stats"
)

// lettered returns where a figure writes each text.
func lettered(f *Figure) map[string][]vg.Point {
	var canvas recorder.Canvas
	f.draw(&canvas)
	places := map[string][]vg.Point{}
	for _, action := range canvas.Actions {
		if text, ok := action.(*recorder.FillString); ok {
			places[text.String] = append(places[text.String], text.Point)
		}
	}
	return places
}

func through(label string, kind Kind, ys ...float64) Series {
	s := Series{Label: label, Kind: kind}
	for i, y := range ys {
		s.Points = append(s.Points, stats.Point{X: float64(i), Y: stats.Single(y)})
	}
	return s
}

func TestSidewaysBarsRunDownInOrder(t *testing.T) {
	names := Axis{Names: []string{"first", "second"}}
	figure := &Figure{Height: 4, Panels: []Panel{{Sideways: true, X: names, Series: []Series{through("", Bars, 3.25, 7.25)}}}}
	at := lettered(figure)
	short, long := at["3.25"][0], at["7.25"][0]
	if at["first"][0].Y <= at["second"][0].Y || short.Y <= long.Y || short.X >= long.X {
		t.Errorf("the names and values stand at %v", at)
	}
}

func TestLabelsAtTheEndsKeepTheirOrderAndDistance(t *testing.T) {
	series := []Series{through("low", Joined, 0, 1), through("high", Joined, 0, 1.001)}
	at := lettered(&Figure{Height: 4, Panels: []Panel{{LabelEnds: true, Series: series}}})
	if len(at["low"]) != 1 || at["high"][0].Y-at["low"][0].Y < fontSize-0.01 {
		t.Errorf("the labels stand at %v and %v", at["high"], at["low"])
	}
}

func TestSharedYGivesEveryPanelTheSameTicks(t *testing.T) {
	figure := &Figure{Height: 4, Columns: 2, SharedY: true, Panels: []Panel{
		{Y: Axis{Label: "y"}, Series: []Series{through("", Joined, 0, 1)}},
		{Y: Axis{Label: "y"}, Series: []Series{through("", Joined, 0, 100)}},
	}}
	at := lettered(figure)
	if tops := at["100"]; len(tops) != 2 || tops[0].Y != tops[1].Y || len(at["y"]) != 1 {
		t.Errorf("100 stands at %v, and the label at %v", tops, at["y"])
	}
}

func TestPanelsWithNothingToDrawAreLeftOut(t *testing.T) {
	hidden := Panel{Y: Axis{Log: true}, Level: &Level{Y: 1}, Series: []Series{through("", Joined, 0)}}
	figure := &Figure{Panels: []Panel{hidden, {}}}
	if blocks := figure.Blocks(); blocks != nil {
		t.Errorf("got %v", blocks)
	}
	figure.Panels = append(figure.Panels, Panel{Title: "kept", Series: hidden.Series})
	if panels := figure.Blocks()[0].(*Figure).Panels; len(panels) != 1 || panels[0].Title != "kept" {
		t.Errorf("got %v", panels)
	}
}

func TestAFiguresNumbersAsCSV(t *testing.T) {
	edges := []Edge{{From: 0, To: 1, Tree: true, Flow: -2}, {From: 2, To: 3, Cycle: true}}
	for _, c := range []struct {
		panel Panel
		want  []string
	}{
		{
			Panel{X: Axis{Names: []string{"=a"}}, Y: Axis{Label: "time"}, Series: []Series{through("s", Bars, 2)}},
			[]string{"panel,series,x,y,sd,runs,unfinished", "time,s,'=a,2,,1,false"},
		},
		{
			Panel{Title: "p", Drawing: &Drawing{Edges: edges, Demands: []float64{-2, 2, 0, 0}}},
			[]string{"panel,from,to,tree,cycle,flow", "p,0,1,true,false,-2", "p,2,3,false,true,0"},
		},
		{
			Panel{Title: "p", Drawing: &Drawing{Edges: edges[1:]}},
			[]string{"panel,from,to,tree,cycle,flow", "p,2,3,false,true,"},
		},
	} {
		var text strings.Builder
		if err := (&Figure{Panels: []Panel{c.panel}}).writeCSV(&text); err != nil {
			t.Fatal(err)
		}
		if got := strings.Fields(text.String()); !slices.Equal(got, c.want) {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}
