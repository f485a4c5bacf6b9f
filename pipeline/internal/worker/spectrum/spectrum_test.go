package spectrum

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestCentredMatchesTheDefinition(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, side := range []int{1, 5, 8} {
		field := make([]float64, side*side)
		for i := range field {
			field[i] = rng.NormFloat64()
		}
		for i, got := range Centred(field, side) {
			var sum complex128
			for j, v := range field {
				phase := float64((i/side-side/2)*(j/side)+(i%side-side/2)*(j%side)) / float64(side)
				sum += cmplx.Rect(v, -2*math.Pi*phase)
			}
			if want := cmplx.Abs(sum) / float64(side); math.Abs(got-want) > 1e-12 {
				t.Errorf("side %d, entry %d: got %v, want %v", side, i, got, want)
			}
		}
	}
}

func TestAWaveLiesInItsBand(t *testing.T) {
	const side = 32
	for waves, band := range map[int]int{1: 0, 4: 0, 5: 1, 8: 1, 9: 2, 12: 2, 13: 3, 16: 3} {
		field := make([]float64, side*side)
		for i := range field {
			field[i] = math.Cos(2 * math.Pi * float64(waves*(i%side)+i/side) / side)
		}
		want := make([]float64, Bands)
		want[band] = floats.Dot(field, field)
		if got := Energies(field, side); !floats.EqualApprox(got, want, 1e-9) {
			t.Errorf("%d waves: got %v, want %v", waves, got, want)
		}
	}
}
