package study

import (
	"strings"
	"testing"

	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/render"
	"github.com/lapbench/lapbench/pipeline/internal/run"
	"github.com/lapbench/lapbench/pipeline/internal/stats/query"
)

// treeRecord makes up a run on the study's grid.
func treeRecord(family, method string, tree record.Tree, seconds float64) *record.Record {
	return &record.Record{
		Run:    run.Run{Experiment: "stretch", Family: family, System: grid(paperSide).Name, Method: method, Seed: 1},
		Status: record.Done,
		Graph:  &record.Graph{Vertices: paperSide * paperSide},
		Tree:   &tree,
		Setup:  &record.Phase{Seconds: seconds},
		Solve:  &record.Phase{Seconds: 1},
	}
}

// expectStretchText checks what the paragraphs on rs say, and do not say.
func expectStretchText(t *testing.T, rs query.Records, absent string, present ...string) {
	t.Helper()
	var text string
	for _, block := range presentStretch(rs, rs) {
		if p, ok := block.(render.Paragraph); ok {
			text += p.Text + "\n"
		}
	}
	for _, want := range present {
		if !strings.Contains(text, want) {
			t.Errorf("want %q in:\n%s", want, text)
		}
	}
	if strings.Contains(text, absent) {
		t.Errorf("want no %q in:\n%s", absent, text)
	}
}

func TestSentencesOnConesFollowTheRecords(t *testing.T) {
	records := func(stretch float64, cones *record.Cones, publishedHash string) query.Records {
		return query.Records{
			treeRecord(gridFamily, dijkstra, record.Tree{Hash: "d", AverageStretch: 10}, 1),
			treeRecord(gridFamily, elkin, record.Tree{AverageStretch: stretch, Cones: cones}, 1),
			treeRecord(gridFamily, publishedABN, record.Tree{Hash: publishedHash}, 1),
		}
	}
	expectStretchText(t, records(11, &record.Cones{Cut: 900}, "d"), "differs",
		"almost as Dijkstra’s", "never grow", "900 cones", "in all 1 run")
	expectStretchText(t, records(11, &record.Cones{Cut: 900, Grown: 3}, "e"), "never", "hardly ever", "in 0 of 1 run")
	expectStretchText(t, records(5, &record.Cones{Cut: 900, Grown: 300}, "d"), "seldom", "differs", "300 took")
	expectStretchText(t, records(11, nil, "d"), "cones", "almost as Dijkstra’s") // as stored before they were counted
}

func TestSwapsAreJudgedWithTheirSetUp(t *testing.T) {
	rs := query.Records{
		treeRecord(swapsGridFamily, solverOn("kruskal:", "off"), record.Tree{AverageStretch: 20}, 5),
		treeRecord(swapsGridFamily, solverOn("kruskal:", "on"), record.Tree{AverageStretch: 5}, 4),
		treeRecord(swapsGridFamily, solverOn("akpw:", "off"), record.Tree{AverageStretch: 10}, 2),
		treeRecord(swapsGridFamily, solverOn("akpw:", "on"), record.Tree{AverageStretch: 5}, 3),
	}
	expectStretchText(t, rs, "Elkin’s", "0.25 to 0.5", "in 1 of 2 cases", "AKPW without swaps")

	// A run that fell short is never the fastest.
	rs[2].Status = record.Capped
	expectStretchText(t, rs, "Elkin’s", "in 2 of 2 cases", "AKPW with swaps", "1 run that fell short")
}
