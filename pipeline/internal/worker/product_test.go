package worker

import (
	"testing"

	"github.com/lapbench/lapbench/generators"
	"github.com/lapbench/lapbench/internal/spmv"
)

// BenchmarkProducts sets the study's unit beside the product over whole rows.
// Shuffling a BA graph's numbers makes its rows below the diagonal uneven too.
func BenchmarkProducts(b *testing.B) {
	for _, name := range []string{"grid:32x32", "grid:100x100", "ba:25000", "ba:25000,order=shuffled"} {
		family, err := generators.Parse(name)
		if err != nil {
			b.Fatal(err)
		}
		g, err := family.Graph(1)
		if err != nil {
			b.Fatal(err)
		}
		x, dst := generators.RightHandSide(g.Vertices(), 1), make([]float64, g.Vertices())
		b.Run(name+"/rows", func(b *testing.B) {
			for b.Loop() {
				g.MulVec(dst, x)
			}
		})
		b.Run(name+"/baseline", func(b *testing.B) {
			laplacian := spmv.New(g)
			for b.Loop() {
				laplacian.Product(dst, x)
			}
		})
	}
}
