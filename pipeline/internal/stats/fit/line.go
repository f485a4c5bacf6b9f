package fit

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// HalfWidth returns half the width of Student's 95% interval. Without a degree
// of freedom that is +Inf.
func HalfWidth(standardError float64, freedom int) float64 {
	if freedom < 1 {
		return math.Inf(1)
	}
	return standardError * distuv.StudentsT{Sigma: 1, Nu: float64(freedom)}.Quantile(0.975)
}

// Slope returns the slope of the least-squares line through points with at
// least two distinct x, and half the width of its 95% interval. It assumes
// independent errors of one size.
func Slope(x, y []float64) (slope, halfWidth float64) {
	intercept, slope := stat.LinearRegression(x, y, nil, false)
	meanX := stat.Mean(x, nil)
	var residuals, spread float64 // sums of squares
	for i := range x {
		residual := y[i] - intercept - slope*x[i]
		residuals += residual * residual
		spread += (x[i] - meanX) * (x[i] - meanX)
	}
	freedom := len(x) - 2
	return slope, HalfWidth(math.Sqrt(residuals/float64(freedom)/spread), freedom)
}
