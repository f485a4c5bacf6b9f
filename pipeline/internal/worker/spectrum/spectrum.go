// Package spectrum splits a field on a square grid by frequency.
package spectrum

import (
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
)

// Bands is the number of frequency bands.
const Bands = 4

// Centred returns the magnitudes of the two-dimensional Fourier transform of a
// field of side×side values, row by row, in O(side² log side) time. Frequency
// zero lies in row and column side/2. The squares sum to those of the field.
func Centred(field []float64, side int) []float64 {
	fft := fourier.NewCmplxFFT(side)
	values, line := make([]complex128, len(field)), make([]complex128, side)
	for i, v := range field {
		values[i] = complex(v, 0)
	}
	for row := range side {
		fft.Coefficients(values[row*side:][:side], values[row*side:][:side])
	}
	magnitudes := make([]float64, len(field))
	for column := range side {
		for row := range line {
			line[row] = values[row*side+column]
		}
		for row, v := range fft.Coefficients(line, line) {
			magnitudes[(row+side/2)%side*side+(column+side/2)%side] = cmplx.Abs(v) / float64(side)
		}
	}
	return magnitudes
}

// Energies splits the field's sum of squares into bands of equal width, lowest
// first, by the higher of a wave's two frequencies. The upper half of the bands
// is what a grid of half the resolution cannot represent.
func Energies(field []float64, side int) []float64 {
	energies := make([]float64, Bands)
	half := side / 2
	for i, v := range Centred(field, side) {
		row, column := i/side-half, i%side-half
		frequency := max(row, -row, column, -column)
		energies[max(frequency*Bands-1, 0)/max(half, 1)] += v * v
	}
	return energies
}
