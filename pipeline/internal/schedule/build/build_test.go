package build

import (
	"bytes"
	"encoding/json"
	"go/token"
	"io/fs"
	"maps"
	"os/exec"
	"path"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/lapbench/lapbench"
	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/run"
)

// sources returns a copy of the embedded measuring code.
func sources(t *testing.T) fstest.MapFS {
	t.Helper()
	names, err := measuringCode(lapbench.Files())
	if err != nil {
		t.Fatal(err)
	}
	files := fstest.MapFS{}
	for _, name := range append(names, "go.mod") {
		text, _ := fs.ReadFile(lapbench.Files(), name)
		files[name] = &fstest.MapFile{Data: text}
	}
	return files
}

// replace edits a file, or makes one if old is empty.
func replace(t *testing.T, files fstest.MapFS, name, old, text string) {
	t.Helper()
	if old != "" {
		if files[name] == nil || !bytes.Contains(files[name].Data, []byte(old)) {
			t.Fatalf("%s lacks %q", name, old)
		}
		text = strings.Replace(string(files[name].Data), old, text, 1)
	}
	files[name] = &fstest.MapFile{Data: []byte(text)}
}

// watched are runs, each under a letter.
var watched = map[string]run.Run{
	"k": {Method: "kosz", System: "grid:9x9"},
	"e": {Method: "kosz:tree=elkin", System: "grid:9x9"},
	"t": {Method: "akpw", System: "grid:9x9"},
	"c": {Method: "cg", System: "grid:9x9"},
	"r": {Method: "cg", System: "roads:99"},
	"m": {Method: "amg", System: "grid:9x9"},
	"a": {Method: "auto", System: "grid:9x9"},
	"h": {Method: "hypre", System: "grid:9x9"},
	"x": {Method: "exec:./solve.py", System: "roads:99.mtx", Digest: "d"},
}

const everything = "acehkmrtx"

// voided returns the letters of the runs whose builds differ between two programs.
func voided(t *testing.T, before, after fs.FS, names lines) (letters string) {
	t.Helper()
	a, err := identify(before, theseLines(), record.Build{}, nil)
	if err != nil {
		t.Fatal(err)
	}
	b, err := identify(after, names, record.Build{}, nil)
	if err != nil {
		t.Fatal(err)
	}
	for _, letter := range slices.Sorted(maps.Keys(watched)) {
		if a.of(watched[letter]) != b.of(watched[letter]) {
			letters += letter
		}
	}
	return letters
}

func TestAnEditVoidsTheRunsThatUseIt(t *testing.T) {
	const edit = "{\n\tprintln()\n"
	base := sources(t)
	for _, c := range []struct{ file, old, text, want string }{
		{"solver/internal/amg/cycle.go", ") {\n", ") " + edit, "am"},
		{"solver/internal/cg/plain.go", ") {\n", ") " + edit, "cr"},
		{"solver/internal/flow/log.go", ") {\n", ") " + edit, "aekm"}, // multigrid can smooth by repairs
		{"solver/kosz/kosz.go", "error) {\n", "error) " + edit, "ek"},
		{"trees/elkin.go", "error) {\n", "error) " + edit, "e"},
		{"trees/akpw.go", "error) {\n", "error) " + edit, "t"},
		{"trees/dijkstra.go", "func dijkstra(", "//go:noinline\nfunc dijkstra(", "am"}, // which names it in a string
		{"trees/build.go", `akpw, swapsOption.WithDefault("on")`, "akpw, swapsOption", "t"},
		{"generators/roads.go", ") {\n", ") " + edit, "r"},
		{"pipeline/internal/peers/drivers/hypre.cpp", "{", "{;", "h"},
		{"pipeline/internal/peers/drivers/driver.hpp", "{", "{;", "h"},
		{"pipeline/internal/peers/drivers/cholmod.cpp", "{", "{;", ""},
		{"solver/solve.go", "error) {\n", "error) " + edit, everything},
		{"solver/solve.go", "package solver", "//go:build linux\n\npackage solver", everything},
		{"solver/internal/kernel/new.s", "", "MOVQ $2, AX\n", everything},
		{"solver/internal/new/new.go", "", "package new\nfunc init() {}\n", everything},
		{"pipeline/internal/worker/meter.go", ") {\n", ") " + edit, everything},
		{"go.mod", "gonum.org/v1/gonum v", "gonum.org/v1/gonum v1", everything},
		{"go.mod", "require (", "replace gonum.org/v1/gonum => ../gonum\nrequire (", everything},
		{"go.mod", "gonum.org/v1/plot v", "gonum.org/v1/plot v1", ""},
		{"solver/solve.go", "\nfunc ", "\n\n// A comment.\nfunc  ", ""},
		{"solver/new_test.go", "", "package solver\nfunc init() {}\n", ""},
		{"graph/graphio/new.go", "", "package graphio\nfunc init() {}\n", ""},
	} {
		files := maps.Clone(base)
		replace(t, files, c.file, c.old, c.text)
		if got := voided(t, base, files, theseLines()); got != c.want {
			t.Errorf("%s with %q voids %q, want %q", c.file, c.text, got, c.want)
		}
	}
}

// The new names are those of local variables and options elsewhere.
func TestAdditionsVoidNothing(t *testing.T) {
	base := sources(t)
	files, names := maps.Clone(base), theseLines()
	replace(t, files, "solver/internal/mine/mine.go", "", "package mine\nvar Spec = 1\n")
	replace(t, files, "solver/methods.go", "import (", "import (\n\""+module+"/solver/internal/mine\"")
	replace(t, files, "solver/methods.go", "= []method.Spec{", "= []method.Spec{\nmine.Spec,")
	replace(t, files, "trees/random.go", "", "package trees\nfunc sweeps(b *builder) { b.wander() }\nfunc (b *builder) wander() {}\n")
	replace(t, files, "trees/build.go", "= []algorithm{", "= []algorithm{\nnewAlgorithm(\"random\", sweeps),")
	replace(t, files, "generators/wheel.go", "", "package generators\nvar weights = model{}\n")
	replace(t, files, "generators/family.go", "= []*model{", "= []*model{\n&weights,")
	for table, name := range map[int]string{methodTable: "mine", treeTable: "random", familyTable: "wheel"} {
		names[table] = slices.Insert(names[table], 0, name)
	}
	if got := voided(t, base, files, names); got != "" {
		t.Errorf("the runs %q are void", got)
	}
	if _, err := identify(files, theseLines(), record.Build{}, nil); err == nil {
		t.Error("a table that does not match its names is accepted")
	}
}

func TestTheToolchainCounts(t *testing.T) {
	other, err := identify(lapbench.Files(), theseLines(), This(), []string{"-tags=other"})
	if err != nil || other.shared.ID == This().ID {
		t.Errorf("other flags give the same build, or an error: %v", err)
	}
}

// The linter sees to it that every unexported name is used. So one that cannot
// be reached from the exported names shows a kind of reference that is missed.
func TestNoReferenceIsMissed(t *testing.T) {
	s, err := readSource(lapbench.Files())
	if err != nil {
		t.Fatal(err)
	}
	var roots []symbol
	for at := range s {
		if token.IsExported(at.name) || at.name[0] == '[' || at.dir == drivers {
			roots = append(roots, at)
		}
	}
	reached := make(map[*piece]bool)
	for _, p := range s.reach(make(map[symbol]bool), roots, "") {
		reached[p] = true
	}
	for at, pieces := range s {
		if at.name != "_" && slices.ContainsFunc(pieces, func(p *piece) bool { return !reached[p] }) {
			t.Errorf("nothing seems to use %q in %s", at.name, at.dir)
		}
	}
}

func BenchmarkIdentify(b *testing.B) {
	for b.Loop() {
		if _, err := identify(lapbench.Files(), theseLines(), record.Build{}, nil); err != nil {
			b.Fatal(err)
		}
	}
}

// listedPackage is the part of the output of "go list -json" that matters here.
type listedPackage struct {
	ImportPath string
	Imports    []string
	Module     *struct{ Path string } // nil in the standard library
}

// workerPackages lists what a worker links on any system.
func workerPackages(t *testing.T) map[string]listedPackage {
	t.Helper()
	packages := map[string]listedPackage{}
	for _, system := range []string{"linux", "darwin", "windows"} {
		cmd := exec.Command("go", "list", "-deps", "-json=ImportPath,Imports,Module", "../../worker")
		cmd.Env = append(cmd.Environ(), "GOOS="+system, "GOARCH=amd64")
		out, err := cmd.Output()
		if err != nil {
			t.Fatal(err)
		}
		for decoder := json.NewDecoder(bytes.NewReader(out)); decoder.More(); {
			var p listedPackage
			if err := decoder.Decode(&p); err != nil {
				t.Fatal(err)
			}
			p.Imports = append(p.Imports, packages[p.ImportPath].Imports...)
			packages[p.ImportPath] = p
		}
	}
	return packages
}

// namesRuns holds what a worker links that is neither timed nor embedded.
var namesRuns = []string{module + "/pipeline/internal/run"}

// A worker must not come to rest on code that a build leaves out unknowingly,
// nor the shared code on a part of the pipeline that a worker does not link.
func TestWorkerCodeIsHashedOrLeftOut(t *testing.T) {
	names, err := measuringCode(lapbench.Files())
	if err != nil {
		t.Fatal(err)
	}
	hashed := map[string]bool{}
	for _, name := range names {
		if path.Ext(name) == ".go" {
			hashed[path.Join(module, path.Dir(name))] = true
		}
	}

	// Follow the imports from the worker, but not through what is left out.
	packages := workerPackages(t)
	visited := map[string]bool{}
	var visit func(name string)
	visit = func(name string) {
		p := packages[name]
		isLeftOut := func(dir string) bool { return strings.HasPrefix(name+"/", path.Join(module, dir)+"/") }
		if visited[name] || p.Module == nil || slices.ContainsFunc(leftOut, isLeftOut) || slices.Contains(namesRuns, name) {
			return
		}
		visited[name] = true
		if p.Module.Path == module && !hashed[name] {
			t.Errorf("a worker links %s: add it to embed.go, or to leftOut if none of it is timed", name)
		}
		for _, imported := range p.Imports {
			visit(imported)
		}
	}
	visit(module + "/pipeline/internal/worker")

	for name := range hashed {
		if !visited[name] && strings.Contains(name, "/pipeline/") {
			t.Errorf("%s is hashed, but no worker links it: take it out of embed.go, or add it to leftOut", name)
		}
	}
}
