package fit

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Crossing is the size from which on a ratio stays below 1, with its 95% interval.
// Each of the three is 0 if it lies below all sizes that were measured, and +Inf
// if it lies beyond them, or nowhere.
type Crossing struct{ Low, At, High float64 }

// Cross finds where positive ratios, of which there are some at each of the
// rising sizes, fall below 1 for good.
//
// It joins the mean logarithms of the ratios by straight lines over log size, and
// likewise the ends of their t intervals. The variance is pooled over the sizes,
// so that one with a single ratio has an interval too. If no size has two, the
// interval is everything.
func Cross(sizes []float64, ratios [][]float64) Crossing {
	means := make([]float64, len(sizes))
	var squares, freedom float64
	for i, sample := range ratios {
		means[i] = math.Log(stat.GeometricMean(sample, nil))
		for _, ratio := range sample {
			deviation := math.Log(ratio) - means[i]
			squares += deviation * deviation
		}
		freedom += float64(len(sample) - 1)
	}
	if freedom == 0 {
		return Crossing{At: lastRoot(sizes, means), High: math.Inf(1)}
	}

	t := distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile(0.975)
	lower := make([]float64, len(sizes))
	upper := make([]float64, len(sizes))
	for i, mean := range means {
		halfWidth := t * math.Sqrt(squares/freedom/float64(len(ratios[i])))
		lower[i] = mean - halfWidth
		upper[i] = mean + halfWidth
	}
	return Crossing{Low: lastRoot(sizes, lower), At: lastRoot(sizes, means), High: lastRoot(sizes, upper)}
}

// lastRoot returns the size beyond which the line through the values is negative.
func lastRoot(sizes, values []float64) float64 {
	i := len(values) // values[i:] are negative
	for i > 0 && values[i-1] < 0 {
		i--
	}
	switch i {
	case len(values):
		return math.Inf(1)
	case 0:
		return 0
	}
	share := values[i-1] / (values[i-1] - values[i])
	return sizes[i-1] * math.Pow(sizes[i]/sizes[i-1], share)
}
