package system

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/lapbench/lapbench/generators"
	"github.com/lapbench/lapbench/graph/graphio"
	"github.com/lapbench/lapbench/solver"
)

func TestLoadFamily(t *testing.T) {
	hashes := make(map[string]bool)
	for _, seed := range []uint64{1, 1, 2} {
		s, err := Load(t.Context(), "grid:3x4,weights=uniform", Options{Seed: seed})
		if err != nil {
			t.Fatal(err)
		}
		if s.Vertices() != 12 || s.Edges() != 17 || s.ID(11) != "12" {
			t.Errorf("got %d vertices, %d edges and the last id %s", s.Vertices(), s.Edges(), s.ID(11))
		}
		hashes[s.Hash()] = true
	}
	if len(hashes) != 2 {
		t.Errorf("two seeds gave %d graphs", len(hashes))
	}
}

func TestLoadTellsUsageFromBadInput(t *testing.T) {
	for _, c := range []struct {
		text    string
		options Options
		usage   bool
	}{
		{"grid:3x3,colour=red", Options{}, true},
		{"missing.txt", Options{File: graphio.Options{Format: "gexf"}}, true},
		{Stdin, Options{}, true},
		{"missing.txt", Options{}, false},
		{t.TempDir(), Options{}, false},
		{Stdin, Options{Stdin: strings.NewReader("1 2 -3\n")}, false},
	} {
		if _, err := Load(t.Context(), c.text, c.options); err == nil || errors.Is(err, ErrOption) != c.usage {
			t.Errorf("%s with %+v: got %v", c.text, c.options, err)
		}
	}
}

func TestLoadStopsAtASilentPipe(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	r, w := io.Pipe()
	defer w.Close()
	go func() {
		fmt.Fprintln(w, "1 2")
		cancel()
	}()
	if _, err := Load(ctx, Stdin, Options{Stdin: r}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestMatrixIsNamedByItsIDs(t *testing.T) {
	s, err := Load(t.Context(), Stdin, Options{File: graphio.Options{As: "matrix"}, Stdin: strings.NewReader("a a 5\na b -2\nb a -2\nb b 1\n")})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := s.NewSolver(t.Context(), solver.Settings{}); err == nil || !strings.Contains(err.Error(), "row b has 1 on the diagonal") {
		t.Errorf("got %v", err)
	}
	g, err := s.Network()
	if err != nil {
		t.Fatal(err)
	}
	if _, weights := g.Neighbors(0); len(weights) != 1 || weights[0] != 2 {
		t.Errorf("the graph has the weights %v", weights)
	}
}

func TestCheckMemory(t *testing.T) {
	family, err := generators.Parse("grid:10000x10000")
	if err != nil {
		t.Fatal(err)
	}
	for memory, fits := range map[uint64]bool{0: true, 6e9: false, 19e9: false, 20e9: true} {
		if err := checkMemory(family, memory); (err == nil) != fits {
			t.Errorf("with %d bytes: got %v", memory, err)
		}
	}
}
