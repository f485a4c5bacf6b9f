package record

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/lapbench/lapbench/pipeline/internal/run"
)

// A host has drifted if every baseline of a day is slower than its first record,
// or every one faster, by this factor and by this time.
const (
	driftFactor  = 1.1
	driftSeconds = 0.001
)

// Seconds returns the time of set-up and solve, as far as they were measured.
func (r *Record) Seconds() (sum float64) {
	for _, phase := range []*Phase{r.Setup, r.Solve} {
		if phase != nil {
			sum += phase.Seconds
		}
	}
	return sum
}

// Drift compares the baselines among the records with the first records of their
// runs, where those are among kept. It describes each run family and day on
// which the host's speed had changed, and counts the others.
func Drift(records, kept []Record) (drifted []string, steady int) {
	type measurement struct {
		run     run.Run
		started int64
	}
	baselines := groupBy(pointers(records), func(r *Record) measurement {
		if r.BaselineOf.IsZero() || r.Status != Done {
			return measurement{}
		}
		return measurement{r.Run.Canonical(), r.BaselineOf.UnixNano()}
	})
	ratios := make(map[string][]float64) // by family and day
	for _, first := range kept {
		for _, again := range baselines[measurement{first.Run.Canonical(), first.Started.UnixNano()}] {
			ratio := again.Seconds() / first.Seconds()
			if max(again.Seconds()-first.Seconds(), first.Seconds()-again.Seconds()) < driftSeconds {
				ratio = 1
			}
			where := fmt.Sprintf("in %v on %s", run.FamilyOf(first.Run), again.Started.UTC().Format(time.DateOnly))
			ratios[where] = append(ratios[where], ratio)
		}
	}
	for _, where := range slices.Sorted(maps.Keys(ratios)) {
		least, most := slices.Min(ratios[where]), slices.Max(ratios[where])
		if least < driftFactor && most > 1/driftFactor {
			steady++
			continue
		}
		drifted = append(drifted, fmt.Sprintf("the host has drifted: %s, a baseline took %.2f to %.2f times as long "+
			"as on an earlier day, so times of different days differ by as much", where, least, most))
	}
	return drifted, steady
}
