package pipeline

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

// solveText solves the system in text, and returns x by id with the summary.
func solveText(ctx context.Context, t *testing.T, o SolveOptions, text, b string, log io.Writer) (map[string]float64, solveSummary, error) {
	t.Helper()
	dir := t.TempDir()
	o.System, o.Tolerance, o.Threads = "-", 1e-10, 1
	o.RightHandSide, o.JSON = filepath.Join(dir, "b"), filepath.Join(dir, "summary")
	if err := os.WriteFile(o.RightHandSide, []byte(b), 0o600); err != nil {
		t.Fatal(err)
	}
	var out bytes.Buffer
	err := Solve(ctx, o, Streams{In: strings.NewReader(text), Out: &out, Err: log})
	var summary solveSummary
	if data, missing := os.ReadFile(o.JSON); missing == nil {
		if err := json.Unmarshal(data, &summary); err != nil {
			t.Fatal(err)
		}
	}
	x := make(map[string]float64)
	for line := range strings.Lines(out.String()) {
		id, word, _ := strings.Cut(strings.TrimSpace(line), "\t")
		value, err := strconv.ParseFloat(word, 64)
		if err != nil {
			t.Fatal(err)
		}
		x[id] = value
	}
	return x, summary, err
}

func TestSolveMatchesClosedForms(t *testing.T) {
	const banner = "%%MatrixMarket matrix coordinate real symmetric\n"
	for _, c := range []struct {
		name, text, b     string
		project           bool
		x                 map[string]float64
		edges, components int
	}{
		{"series", "from,to,weight\nz,y,2\ny,x,0.5\n", "z 1\nx -1\n", false, map[string]float64{"z": 1, "y": 0.5, "x": -1.5}, 2, 1},
		{"components", "7 9\n20 30\n5 5\n", "0\n4\n-4\n-1\n1\n", false, map[string]float64{"5": 0, "7": 2, "9": -2, "20": -0.5, "30": 0.5}, 2, 3},
		{"projected", "a b 4\n", "a 8\n", true, map[string]float64{"a": 0.5, "b": -0.5}, 1, 1},
		{"short circuit", "p sp 3 2\na 1 3 0\na 3 2 6\n", "1 1\n2 -1\n", false, map[string]float64{"1": 2, "2": -4, "3": 2}, 1, 1},
		{"definite", banner + "2 2 3\n1 1 4\n2 1 1\n2 2 2\n", "2\n-3\n", false, map[string]float64{"1": 1, "2": -2}, 1, 1},
		{"signed null vector", banner + "2 2 3\n1 1 2\n2 1 2\n2 2 2\n", "8\n0\n", true, map[string]float64{"1": 1, "2": 1}, 1, 1},
	} {
		t.Run(c.name, func(t *testing.T) {
			options := SolveOptions{Project: c.project}
			if strings.HasPrefix(c.text, banner) {
				options.Reading.As = "matrix"
			}
			x, summary, err := solveText(t.Context(), t, options, c.text, c.b, io.Discard)
			if err != nil || !summary.Converged || summary.Vertices != len(c.x) || len(x) != len(c.x) || summary.Edges != c.edges || summary.Components != c.components {
				t.Fatalf("got %v, %+v, %v", x, summary, err)
			}
			for id, want := range c.x {
				if got, ok := x[id]; !ok || !(math.Abs(got-want) <= 1e-8) {
					t.Errorf("x[%s] is %v, not %v", id, got, want)
				}
			}
		})
	}
}

// cancelAtNote is a log that cancels when it is sent a note about b.
type cancelAtNote context.CancelFunc

func (cancel cancelAtNote) Write(p []byte) (int, error) {
	if bytes.Contains(p, []byte("b: ")) {
		cancel()
	}
	return len(p), nil
}

func TestSolveInterruptedBeforeSetUpWritesZero(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	x, summary, err := solveText(ctx, t, SolveOptions{}, "a b\n", "id value\na 1\nb -1\n", cancelAtNote(cancel))
	if !errors.Is(err, ErrNotConverged) || summary.Converged || summary.Stop != "interrupted" || summary.Residual != 1 || len(x) != 2 || x["a"] != 0 {
		t.Errorf("got %v, %+v, %v", x, summary, err)
	}
}
