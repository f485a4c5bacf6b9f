// Package stats holds the summaries of measured values. Its rooms select records
// (query), fit curves (fit), judge claims (claim) and round (digits).
package stats

import (
	"github.com/lapbench/lapbench/pipeline/internal/stats/digits"
)

// Stat summarises N values. The zero Stat stands for nothing measured, and SD
// has a meaning only where N > 1.
type Stat struct {
	Mean, SD float64
	N        int
}

// Single returns the Stat of one value.
func Single(x float64) Stat { return Stat{Mean: x, N: 1} }

// Scale returns the Stat of the same values, each multiplied by a factor
// above zero.
func (s Stat) Scale(factor float64) Stat { return Stat{s.Mean * factor, s.SD * factor, s.N} }

// String returns the mean and the deviation, as in "5.31 ± 0.12", or a dash for
// nothing measured. A single value has no deviation, and values that are all
// equal show none.
func (s Stat) String() string {
	switch {
	case s.N == 0:
		return "–"
	case s.N == 1 || s.SD == 0:
		return digits.Number(s.Mean)
	}
	return digits.Spread(s.Mean, s.SD)
}

// Point is a mean at some place, with the spread of the values behind it.
type Point struct {
	X float64
	Y Stat
	// Unfinished says that its runs did not all reach their tolerance.
	Unfinished bool
}
