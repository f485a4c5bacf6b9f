package query

import (
	"slices"
	"testing"

	"github.com/lapbench/lapbench/graph/graphio"
	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/run"
)

func TestRanksShareTies(t *testing.T) {
	got, want := ranks([]float64{5, 0, 5, 9, 0, 5}), []float64{3, 0.5, 3, 5, 0.5, 3}
	if !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestRunsArePairedBySeed(t *testing.T) {
	run := func(seed uint64, iterations int64) *record.Record {
		return &record.Record{Run: run.Run{Seed: seed}, Iterations: &iterations}
	}
	a, b := Records{run(1, 6), run(2, 7), run(3, 8)}, Records{run(3, 2), run(1, 3), run(4, 1)}
	if got := Ratios(a, b, Iterations); !slices.Equal(got, Sample{2, 4}) {
		t.Errorf("the ratios are %v", got)
	}
	if got := Differences(a, b, Iterations); !slices.Equal(got, Sample{3, 6}) {
		t.Errorf("the differences are %v", got)
	}
}

func TestTolerancesMakeOtherRuns(t *testing.T) {
	const want = 2
	for _, profile := range []string{"bench", "full", "compare"} {
		records := []record.Record{
			{Run: run.Run{Profile: profile, Method: "cg", Tolerance: 1e-4}},
			{Run: run.Run{Profile: profile, Method: "cg", Tolerance: 1e-8}},
			{Run: run.Run{Profile: profile, Method: "cg:kernel=simd", Tolerance: 1e-8, MaxSeconds: 5}},
		}
		if got := len(OfProfile(records, profile)); got != want {
			t.Errorf("%s keeps %d records, want %d", profile, got, want)
		}
	}
}

func TestAVariantIsAnotherRunButAFullerRecordIsNot(t *testing.T) {
	for _, c := range []struct {
		other run.Run
		want  int
	}{
		{run.Run{GainAfter: true}, 2},
		{run.Run{OneSeed: true}, 2},
		{run.Run{Trace: true, Count: true, EnergyError: true}, 1},
		{run.Run{Digest: "edited", Options: graphio.Options{Weight: "capacity"}, MaxIterations: 9}, 1},
	} {
		if got := len(OfProfile([]record.Record{{}, {Run: c.other}}, "")); got != c.want {
			t.Errorf("with %+v it keeps %d records, want %d", c.other, got, c.want)
		}
	}
}
