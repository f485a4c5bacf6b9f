package worker

import (
	"slices"
	"testing"

	"github.com/lapbench/lapbench/generators"
	"github.com/lapbench/lapbench/pipeline/internal/run"
	"github.com/lapbench/lapbench/pipeline/internal/run/system"
)

// workerOnGrid returns a worker for a run of KOSZ on a small grid.
func workerOnGrid(t *testing.T, run run.Run) *worker {
	t.Helper()
	family, err := generators.Parse("grid:12x12")
	if err != nil {
		t.Fatal(err)
	}
	g, err := family.Graph(1)
	if err != nil {
		t.Fatal(err)
	}
	run.Method = "kosz:tree=special"
	run.Seed = 1
	w := newWorker()
	w.run = run
	w.sys = new(system.System)
	w.sys.Graph = g
	return w
}

func TestGainAfter(t *testing.T) {
	before := workerOnGrid(t, run.Run{})
	after := workerOnGrid(t, run.Run{GainAfter: true})
	for _, w := range []*worker{before, after} {
		if err := w.gains(t.Context()); err != nil {
			t.Fatal(err)
		}
	}
	if !slices.Equal(before.rec.Gains.Stretch, after.rec.Gains.Stretch) {
		t.Error("the runs repair different cycles")
	}
	gained, left := slices.Max(before.rec.Gains.Gain), slices.Max(after.rec.Gains.Gain)
	if !(left < 1e-24*gained) {
		t.Errorf("the largest gain is %g before a repair and %g after", gained, left)
	}
}

// With one seed every step is the same linear map, which blows up what its few
// cycles miss. New cycles at each step reach all of the error in the end.
func TestOneSeed(t *testing.T) {
	renewed := workerOnGrid(t, run.Run{MaxIterations: 1000})
	repeated := workerOnGrid(t, run.Run{MaxIterations: 1000, OneSeed: true})
	for _, w := range []*worker{renewed, repeated} {
		if err := w.smooth(t.Context()); err != nil {
			t.Fatal(err)
		}
	}
	a, b := renewed.rec.Smoothing.Norms, repeated.rec.Smoothing.Norms
	if a[1] != b[1] || a[2] == b[2] || !(b[10] > 10*a[10]) {
		t.Errorf("the errors are %v with new seeds and %v with one", a, b)
	}
}
