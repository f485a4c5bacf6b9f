package manual

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/lapbench/lapbench/pipeline/internal/render/words"
)

var (
	benchmarkLine = regexp.MustCompile(`(?m)^Benchmark\w+/(\S+)\s+\d+\s(.*)$`)
	cpuLine       = regexp.MustCompile(`(?m)^cpu: (.*\S)`)
)

// benchmarks returns the output of "go test -bench" that a file holds as a table,
// with the range of the repetitions in each of the units. Without the file it
// returns "".
func benchmarks(t *testing.T, path string, units ...string) string {
	t.Helper()
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		return ""
	}
	output := read(t, path)
	var names []string
	values := map[[2]string][]float64{} // by name and unit
	for _, match := range benchmarkLine.FindAllStringSubmatch(output, -1) {
		name := match[1]
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
		for measure := range slices.Chunk(strings.Fields(match[2]), 2) {
			value, err := strconv.ParseFloat(measure[0], 64)
			if err != nil || len(measure) < 2 {
				t.Fatalf("%s: %q is no result of a benchmark", path, match[0])
			}
			key := [2]string{name, measure[1]}
			values[key] = append(values[key], value)
		}
	}
	cpu := cpuLine.FindStringSubmatch(output)
	if names == nil || cpu == nil || strings.Contains(output, "FAIL") {
		t.Fatalf("%s is not the output of a benchmark that passed", path)
	}
	var lines [][]string
	for _, name := range names {
		line := []string{"`" + name + "`"}
		for _, unit := range units {
			line = append(line, words.Span(values[[2]string{name, unit}]))
		}
		lines = append(lines, line)
	}
	return table(append([]string{"On " + cpu[1]}, units...), lines)
}

func TestBenchmarksGiveTheRangeOfTheirRepetitions(t *testing.T) {
	const output = `goos: linux
cpu: Some CPU
BenchmarkRead/edges     	       1	 9000 ns/op	 170.2 MB/s	 12 B/op
BenchmarkRead/edges     	       1	 9900 ns/op	 150 MB/s	 12 B/op
BenchmarkRead/a:1/fresh 	       3	 8000 ns/op	 20 MB/s	 34 B/op
PASS
`
	const want = "\n| On Some CPU | MB/s | B/op |\n|---|---|---|\n" +
		"| `edges` | 150 to 170 | 12 |\n| `a:1/fresh` | 20 | 34 |\n\n"
	path := filepath.Join(t.TempDir(), "reading.txt")
	if got := benchmarks(t, path, "MB/s"); got != "" {
		t.Errorf("no file gives %q", got)
	}
	if err := os.WriteFile(path, []byte(output), 0o666); err != nil {
		t.Fatal(err)
	}
	if got := benchmarks(t, path, "MB/s", "B/op"); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
