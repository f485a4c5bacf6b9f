package schedule

import (
	"math"
	"os"
	"strings"
	"testing"

	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/run"
	"github.com/lapbench/lapbench/pipeline/internal/worker/callgrind"
)

// The methods' known costs, and a native solve, are the independent witnesses.
func TestEmulation(t *testing.T) {
	if _, err := callgrind.Find(t.Context()); err != nil || testing.Short() {
		t.Skip("needs Valgrind, and some seconds: ", err)
	}
	const system, n = "grid:20x20", 400
	measure := func(t *testing.T, method string, edit func(*run.Run)) record.Record {
		dir := t.TempDir()
		all(t, dir, []run.Job{job(system, method, edit)})
		return read(t, dir)[0]
	}
	emulate := func(steps, window int64) func(*run.Run) {
		return func(r *run.Run) { r.Kind, r.MaxIterations, r.Window = run.Emulate, steps, window }
	}
	// The user's own options of Valgrind have no effect, and nothing is left behind.
	t.Setenv("VALGRIND_OPTS", "--no-such-option")
	scratch := t.TempDir()
	t.Setenv("TMPDIR", scratch)

	for method, window := range map[string]int64{"cg:kernel=plain": 4, "kosz:tree=special": 8 * n} {
		t.Run(method, func(t *testing.T) {
			native := measure(t, method, func(r *run.Run) { r.Count = true })
			whole, part := measure(t, method, emulate(0, 0)), measure(t, method, emulate(2*window, window))
			if whole.Status != record.Done || part.Status != record.Done {
				t.Fatalf("errors %q and %q", whole.Error, part.Error)
			}
			if *whole.Iterations != *native.Iterations || whole.Solve != nil || whole.Emulated.Window != nil ||
				native.Tree != nil && *whole.Tree != *native.Tree {
				t.Errorf("emulated %+v, native %+v", whole, native)
			}
			flops := float64(whole.Emulated.Total.Flops)
			if ratio := flops / float64(native.Counted.Flops); ratio < 1 || ratio > 1.06 {
				t.Errorf("%v FLOPs are emulated, and %d counted", flops, native.Counted.Flops)
			}
			windows := float64(*whole.Iterations-*part.Iterations) / float64(window)
			scaled := float64(part.Emulated.Total.Flops) + windows*float64(part.Emulated.Window.Flops)
			if math.Abs(scaled/flops-1) > 0.02 {
				t.Errorf("the window scales to %v FLOPs, and the whole solve has %v", scaled, flops)
			}
		})
	}
	t.Run("a window between two tests", func(t *testing.T) {
		r := measure(t, "kosz", emulate(2*n, n/2))
		if r.Status != record.Refused || r.Emulated != nil || !strings.Contains(r.Error, "both ends") {
			t.Errorf("got %+v", r)
		}
	})
	left, _ := os.ReadDir(scratch)
	for _, entry := range left {
		if !strings.HasPrefix(entry.Name(), "TestEmulation") {
			t.Errorf("%s was left behind", entry.Name())
		}
	}
}
