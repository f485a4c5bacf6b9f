package study

import (
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/run"
)

// Every run here takes a time that depends on all but its method. So a method
// that seems ahead of another was ranked against unlike runs.
func TestAComparisonRanksLikeWithLikeAndShowsAll(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var all []record.Record
		for _, bits := range rapid.SliceOfNDistinct(rapid.IntRange(0, 127), 1, 60, rapid.ID).Draw(t, "runs") {
			run := run.Run{
				Profile: Compare, Experiment: Compare, Family: "g", System: "g",
				Method:    []string{"x", "y"}[bits&1],
				Digest:    []string{"aa", "bb"}[bits>>1&1],
				Tolerance: []float64{1e-4, 1e-8}[bits>>3&1],
				Threads:   []int{0, 2}[bits>>4&1],
				Seed:      uint64(1 + bits>>5),
			}
			run.Weight = []string{"", "length"}[bits>>2&1]
			all = append(all, record.Record{
				Run: run, Status: record.Done, Setup: &record.Phase{}, Solve: &record.Phase{Seconds: float64(1 + bits>>1)},
			})
		}
		selected, warnings := record.Select(all)
		r := NewComparison(selected, warnings)
		const overFastest, runs = 6, 10
		shown := 0
		for _, row := range r.Table.Rows {
			shown += int(row[runs].Stat.Mean)
			if row[overFastest].Stat.Mean != 1 {
				t.Fatalf("unlike runs are ranked in %v", row)
			}
		}
		if shown != len(all) {
			t.Fatalf("%d of %d runs are shown", shown, len(all))
		}
		named := map[string]bool{}
		for line := range strings.Lines(r.Summary) {
			name, _, _ := strings.Cut(strings.NewReplacer(", only", "|", ", x wins", "|", ", y wins", "|").Replace(line), "|")
			if named[name] {
				t.Fatalf("two heats are called %q", name)
			}
			named[name] = true
		}
	})
}
