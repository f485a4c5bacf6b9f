package planner

import (
	"cmp"
	"strconv"

	"github.com/lapbench/lapbench/pipeline/internal/run"
	"github.com/lapbench/lapbench/pipeline/internal/run/catalog"
)

// Limited returns run with a limit on its set-up and solve. It panics if the
// method is a peer that does not accept so many seconds.
func Limited(run run.Run, seconds float64) run.Run {
	run.MaxSeconds = seconds
	method := catalog.Of(run.Method)
	if !method.Peer {
		return run
	}
	// MaxSeconds also counts the time in which a peer starts and reads its input.
	// So the peer applies the limit itself, and MaxSeconds only ends one that hangs.
	const allowance = 120
	limited, err := method.With("seconds", strconv.FormatFloat(seconds, 'g', -1, 64))
	if err != nil {
		panic(err)
	}
	run.Method = limited.String()
	run.MaxSeconds += allowance
	return run
}

// LimitOf returns the seconds of set-up and solve after which a run ends, or 0.
func LimitOf(run run.Run) float64 {
	return cmp.Or(catalog.Of(run.Method).Float("seconds"), run.MaxSeconds)
}
