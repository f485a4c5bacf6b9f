package solver

import (
	"slices"
	"testing"
	"time"

	"github.com/lapbench/lapbench/generators"
)

// BenchmarkCheck gives the time of auto over that of auto:check=off, set-up included,
// as the median of pairs of runs, and the steps that the check adds.
func BenchmarkCheck(b *testing.B) {
	for _, system := range []string{
		"grid:1000x1000", "grid:1000x1000,weights=uniform", "grid:1000x1000,weights=contrast", "grid:100x100x100",
		"roads:500000", "ba:1000000", "ba:1000000,weights=uniform", "ba:1000000,order=shuffled",
		"ba:300000,weights=contrast", "ba:10000", "sachdeva:150",
	} {
		b.Run(system, func(b *testing.B) {
			g := family(system)
			rhs := generators.RightHandSide(g.Vertices(), 1)
			run := func(method string) (seconds float64, result *Result) {
				start := time.Now()
				result = must(forGraph(g, Settings{Method: method, Project: true}).Solve(b.Context(), rhs))
				return time.Since(start).Seconds(), result
			}
			var ratios []float64
			for b.Loop() {
				off, unchecked := run("auto:check=off")
				on, checked := run("auto")
				ratios = append(ratios, on/off)
				b.ReportMetric(float64(unchecked.Iterations), "steps")
				b.ReportMetric(float64(checked.Iterations-unchecked.Iterations), "added")
				b.ReportMetric(*checked.ErrorEstimate*1e6, "estimate/limit")
			}
			slices.Sort(ratios)
			b.ReportMetric(ratios[len(ratios)/2], "on/off")
		})
	}
}
