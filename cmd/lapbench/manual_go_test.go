//go:build unix

package main

import (
	"fmt"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// publicPackages gives the folder of each package that the manual may name.
var publicPackages = map[string]string{
	"generators": "generators", "graph": "graph", "graphio": "graph/graphio",
	"kosz": "solver/kosz", "perfcount": "perfcount", "solver": "solver", "trees": "trees",
}

// snippetProgram takes imports, and the statements of a snippet. Those may use
// a context, a graph and a demand without making them.
const snippetProgram = `package main

import (
	"context"
	"fmt"
	"log"

	"github.com/lapbench/lapbench/graph"
	%s
)

var _ = fmt.Sprint

func main() {
	g, err := graph.New(2, []graph.Edge{{U: 0, V: 1, W: 1}})
	if err == nil {
		err = snippet(context.Background(), g, []float64{1, -1})
	}
	if err != nil {
		log.Fatal(err)
	}
}

func snippet(ctx context.Context, g *graph.Graph, b []float64) (err error) {
	{
		%s
		return err
	}
}
`

var (
	declared     = regexp.MustCompile(`(?m)^(\w+)(, \w+)* :=`)
	printed      = regexp.MustCompile(`(?m)^fmt\.Print.* // (.*)$`)
	exportedName = regexp.MustCompile(`^\*?([a-z]+)\.([A-Z][\w.]*)$`)
	testFunction = regexp.MustCompile(`(?m)^func ((?:Test|Benchmark|Example|Fuzz)\w*)\(`)
)

// TestManualSnippetsWork runs each block of Go. A comment after a line that
// prints is the output to expect.
func TestManualSnippetsWork(t *testing.T) {
	if testing.Short() {
		t.Skip("compiles programs")
	}
	t.Parallel()
	count := 0
	for _, p := range pages(t) {
		for _, snippet := range p.blocks("go") {
			count++
			got, err := runSnippet(t, snippet)
			want := ""
			for _, match := range printed.FindAllStringSubmatch(snippet, -1) {
				want += match[1] + "\n"
			}
			if err != nil || got != want {
				t.Errorf("%s: got %q, %v; want %q from\n%s", p.name, got, err, want, snippet)
			}
		}
	}
	if count == 0 {
		t.Error("the pages show no Go")
	}
}

func runSnippet(t *testing.T, snippet string) (string, error) {
	t.Helper()
	imports := ""
	for name, folder := range publicPackages {
		if name != "graph" && strings.Contains(snippet, name+".") {
			imports += fmt.Sprintf("%q\n", path.Join("github.com/lapbench/lapbench", folder))
		}
	}
	// A snippet need not use its results.
	for _, match := range declared.FindAllStringSubmatch(snippet, -1) {
		snippet += "_ = " + match[1] + "\n"
	}
	file := filepath.Join(t.TempDir(), "snippet.go")
	if err := os.WriteFile(file, fmt.Appendf(nil, snippetProgram, imports, snippet), 0o666); err != nil {
		t.Fatal(err)
	}
	return output(exec.Command("go", "run", file), checkout)
}

// TestManualNamesExist looks up each name such as graph.New in the running text.
func TestManualNamesExist(t *testing.T) {
	t.Parallel()
	seen := make(map[string]bool)
	for _, p := range pages(t) {
		for _, span := range p.spans() {
			match := exportedName.FindStringSubmatch(span)
			if match == nil || publicPackages[match[1]] == "" || seen[span] {
				continue
			}
			seen[span] = true
			lookUp := exec.Command("go", "doc", "-c", "./"+publicPackages[match[1]], match[2])
			if _, err := output(lookUp, checkout); err != nil {
				t.Errorf("%s: %s: %v", p.name, span, err)
			}
		}
	}
	if len(seen) == 0 {
		t.Error("the pages name nothing")
	}
}

// checkGoCommand checks the arguments of "go test" or "go install": the packages
// must exist, and a pattern of -run or -bench must match one of their functions.
func checkGoCommand(args []string) error {
	var functions, patterns []string
	for i, arg := range args {
		switch {
		case strings.HasPrefix(arg, "./"):
			found, err := testFunctions(filepath.Join(checkout, strings.TrimSuffix(arg, "...")))
			if err != nil {
				return err
			}
			functions = append(functions, found...)
		case arg == "-" || arg == "^$":
			// These patterns are meant to match nothing.
		case i > 0 && (args[i-1] == "-run" || args[i-1] == "-bench"):
			patterns = append(patterns, arg)
		}
	}
	for _, pattern := range patterns {
		matched, err := regexp.MatchString("(?m)"+pattern, strings.Join(functions, "\n"))
		if err != nil {
			return err
		}
		if !matched {
			return fmt.Errorf("no test or benchmark matches %s", pattern)
		}
	}
	return nil
}

// testFunctions returns the names of the tests and benchmarks in a folder.
func testFunctions(folder string) ([]string, error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, err
	}
	var names []string
	for _, entry := range entries {
		if !strings.HasSuffix(entry.Name(), "_test.go") {
			continue
		}
		text, err := os.ReadFile(filepath.Join(folder, entry.Name()))
		if err != nil {
			return nil, err
		}
		for _, match := range testFunction.FindAllSubmatch(text, -1) {
			names = append(names, string(match[1]))
		}
	}
	return names, nil
}
