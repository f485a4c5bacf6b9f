// Package fit fits curves to measurements.
package fit

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// Power is the curve A·xᴮ + C.
type Power struct {
	A, B, C float64
	// Low and High bound the 95% confidence interval of B.
	Low, High float64
}

// At returns the curve's value at x.
func (p Power) At(x float64) float64 { return p.A*math.Pow(x, p.B) + p.C }

// parameters is the number of free parameters of a Power.
const parameters = 3

// NewPower fits a Power to positive points with at least four distinct x. It
// minimises the squared relative errors, since the noise of a cost grows with
// the cost, by the method of Levenberg and Marquardt (Marquardt 1963, J. SIAM
// 11(2)), starting from the straight line through the logarithms. The interval
// is Student's, from the linearised model at the optimum. Each step takes
// O(len(x)) time.
func NewPower(x, y []float64) (Power, error) { return newPower(x, y, true) }

// NewUnweightedPower is NewPower for the squared errors themselves, which the
// largest points dominate. Its interval assumes equal noise at all sizes.
func NewUnweightedPower(x, y []float64) (Power, error) { return newPower(x, y, false) }

func newPower(x, y []float64, relative bool) (Power, error) {
	if len(x) != len(y) {
		panic("fit: length mismatch")
	}
	sizes := len(slices.Compact(slices.Sorted(slices.Values(x))))
	if sizes <= parameters {
		return Power{}, fmt.Errorf("fit: %d distinct sizes are too few for a curve and an interval", sizes)
	}
	// In units of the largest x and y, the parameters are near 1.
	unitX, unitY := slices.Max(x), slices.Max(y)
	logX, logY := make([]float64, len(x)), make([]float64, len(x))
	for i := range x {
		logX[i], logY[i] = math.Log(x[i]/unitX), math.Log(y[i]/unitY)
		if !(x[i] > 0 && y[i] > 0) || math.IsNaN(logX[i]+logY[i]) {
			return Power{}, fmt.Errorf("fit: the point (%v, %v) is not positive and finite", x[i], y[i])
		}
	}
	model := func(p, residual *mat.VecDense, jacobian *mat.Dense) {
		a, b, c := p.AtVec(0), p.AtVec(1), p.AtVec(2)
		for i := range x {
			power := math.Exp(b * logX[i])
			measured := y[i] / unitY
			weight := 1.0
			if relative {
				weight = 1 / measured
			}
			residual.SetVec(i, (a*power+c-measured)*weight)
			jacobian.SetRow(i, []float64{power * weight, a * power * logX[i] * weight, weight})
		}
	}
	intercept, slope := stat.LinearRegression(logX, logY, nil, false)
	p := mat.NewVecDense(parameters, []float64{math.Exp(intercept), slope, 0})
	cost, normal, err := marquardt(model, p, len(x))
	if err != nil {
		return Power{}, err
	}

	// The covariance of the parameters is s²(JᵀJ)⁻¹, with s² = cost/freedom.
	var covariance mat.Dense
	if err := covariance.Inverse(normal); err != nil {
		return Power{}, fmt.Errorf("fit: the points do not determine an exponent: %w", err)
	}
	freedom := len(x) - parameters
	half := HalfWidth(math.Sqrt(covariance.At(1, 1)*cost/float64(freedom)), freedom)
	b := p.AtVec(1)
	return Power{
		A: p.AtVec(0) * unitY / math.Pow(unitX, b), B: b, C: p.AtVec(2) * unitY,
		Low: b - half, High: b + half,
	}, nil
}

// A model sets the residuals at the parameters p, and their derivatives.
type model func(p, residual *mat.VecDense, jacobian *mat.Dense)

// marquardt moves p to a local minimum of the sum of the model's n squared
// residuals. It returns that sum, and JᵀJ for the Jacobian J there.
func marquardt(model model, p *mat.VecDense, n int) (cost float64, normal *mat.SymDense, err error) {
	const (
		maxSteps   = 2000
		maxDamping = 1e12 // so short a step that failing it means a minimum
	)
	k := p.Len()
	residual, jacobian := mat.NewVecDense(n, nil), mat.NewDense(n, k, nil)
	normal, damped := mat.NewSymDense(k, nil), mat.NewSymDense(k, nil)
	var gradient, trial mat.VecDense
	accept := func() {
		cost = mat.Dot(residual, residual)
		normal.SymOuterK(1, jacobian.T())
		gradient.MulVec(jacobian.T(), residual)
	}
	model(p, residual, jacobian)
	accept()

	damping := 1e-3
	for range maxSteps {
		if damping > maxDamping {
			return cost, normal, nil
		}
		// (JᵀJ + λ·diag JᵀJ)·δ = Jᵀr
		damped.CopySym(normal)
		for i := range k {
			damped.SetSym(i, i, normal.At(i, i)*(1+damping))
		}
		var cholesky mat.Cholesky
		if cholesky.Factorize(damped) && cholesky.SolveVecTo(&trial, &gradient) == nil {
			trial.SubVec(p, &trial)
			model(&trial, residual, jacobian)
			if mat.Dot(residual, residual) < cost {
				p.CopyVec(&trial)
				accept()
				damping /= 10
				continue
			}
		}
		damping *= 10
	}
	return 0, nil, errors.New("fit: Levenberg–Marquardt does not settle")
}
