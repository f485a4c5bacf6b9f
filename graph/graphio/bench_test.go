package graphio

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/lapbench/lapbench/graph"
)

// BenchmarkRead reads 10⁷ edges between random vertices, the worst case for the
// cache, or a hundredth of that with -short:
//
//	go test ./graph/graphio -run '^$' -bench Read
func BenchmarkRead(b *testing.B) {
	m := 10_000_000
	if testing.Short() {
		m /= 100
	}
	n := m / 5
	list := func(head string, row func(text []byte, u, v int64, rng *rand.Rand) []byte) func() []byte {
		return func() []byte {
			text, rng := append(make([]byte, 0, 40*m), head...), rand.New(rand.NewPCG(1, 2))
			for range m {
				text = append(row(text, 1+rng.Int64N(int64(n)), 1+rng.Int64N(int64(n)), rng), '\n')
			}
			return text
		}
	}
	ends := func(text []byte, u, v int64, separator string) []byte {
		return strconv.AppendInt(append(strconv.AppendInt(text, u, 10), separator...), v, 10)
	}
	for _, c := range []struct {
		name string
		text func() []byte
	}{
		{"edges", list("", func(text []byte, u, v int64, _ *rand.Rand) []byte { return ends(text, u, v, "\t") })},
		{"csv", list("source,target,weight\n", func(text []byte, u, v int64, rng *rand.Rand) []byte {
			return strconv.AppendFloat(append(ends(text, u, v, ","), ','), 1+rng.Float64(), 'f', 3, 64)
		})},
		{"mtx", list(fmt.Sprintf("%s%d %d %d\n", generalBanner, n, n, m), func(text []byte, u, v int64, rng *rand.Rand) []byte {
			return appendValue(append(ends(text, u, v, " "), ' '), rng.Float64())
		})},
		{"long-ids", list("", func(text []byte, u, v int64, _ *rand.Rand) []byte { return ends(text, u*1e9+7, v*1e9+7, " ") })},
		{"names", list("", func(text []byte, u, v int64, _ *rand.Rand) []byte { return ends(append(text, 'n'), u, v, " n") })},
	} {
		b.Run(c.name, func(b *testing.B) {
			text := c.text()
			b.SetBytes(int64(len(text)))
			b.ReportAllocs()
			for b.Loop() {
				if _, err := Read(bytes.NewReader(text), c.name, Options{Repeats: "merge"}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkWriteSolution(b *testing.B) {
	x, rng := make([]float64, 1_000_000), rand.New(rand.NewPCG(1, 2))
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	g, err := graph.New(len(x), nil)
	if err != nil {
		b.Fatal(err)
	}
	for s := (System{Graph: g}); b.Loop(); {
		if err := s.WriteSolutions(io.Discard, [][]float64{x}); err != nil {
			b.Fatal(err)
		}
	}
}
