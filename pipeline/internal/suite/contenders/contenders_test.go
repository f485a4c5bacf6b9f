package contenders

import (
	"math"
	"testing"

	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/render"
	"github.com/lapbench/lapbench/pipeline/internal/render/legend"
	"github.com/lapbench/lapbench/pipeline/internal/run"
	"github.com/lapbench/lapbench/pipeline/internal/stats/query"
)

// race is a run whose set-up and solve each take half of the milliseconds.
func race(system, method string, seed uint64, status record.Status, milliseconds float64) *record.Record {
	half := &record.Phase{Seconds: milliseconds / 2000}
	return &record.Record{
		Run:    run.Run{Kind: run.Solve, System: system, Method: method, Seed: seed, Tolerance: 1e-8, MaxSeconds: 10},
		Status: status, Setup: half, Solve: half,
	}
}

// cellOf finds a method's entry for a system in whichever table has it.
func cellOf(t *testing.T, blocks []render.Block, system, method string) render.Cell {
	t.Helper()
	for _, block := range blocks {
		table, isTable := block.(*render.Table)
		if !isTable {
			continue
		}
		for _, row := range table.Rows {
			for i, column := range table.Columns {
				if row[0].Text == system && column.Title == legend.Label(method) {
					return row[i]
				}
			}
		}
	}
	t.Fatalf("no entry for %s on %s", method, system)
	return render.Cell{}
}

func TestTablesShowMeansFailuresAndTheFastestOfAll(t *testing.T) {
	blocks := Present(query.Records{
		race("a", "auto", 1, record.Done, 20), race("a", "auto", 2, record.Done, 40),
		race("a", "amg", 1, record.Done, 1), race("a", "amg", 2, record.Stalled, 1),
		race("a", "cholmod", 1, record.Done, 10),
		race("b", "auto", 1, record.Done, 50),
		race("b", "cholmod", 1, record.TimedOut, 5),
	}, nil)

	absent := math.NaN()
	for _, want := range []struct {
		system, method string
		mean           float64
		failure        string
		bold           bool
	}{
		{"a", "auto", 30, "", false},
		{"a", "amg", absent, "stall", false}, // its one quick seed wins nothing
		{"a", "cholmod", 10, "", true},
		{"b", "auto", 50, "", true},
		{"b", "amg", absent, "", false},
		{"b", "cholmod", absent, "time", false},
	} {
		got := cellOf(t, blocks, want.system, want.method)
		showsTime := got.Text == "" && got.Stat.N > 0
		rightTime := showsTime != math.IsNaN(want.mean) && (!showsTime || math.Abs(got.Stat.Mean-want.mean) < 1e-9)
		if !rightTime || got.Text != want.failure || got.Bold != want.bold {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}
