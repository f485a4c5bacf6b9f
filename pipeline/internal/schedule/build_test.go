package schedule

import (
	"bytes"
	"encoding/json"
	"io/fs"
	"maps"
	"os/exec"
	"path"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/lapbench/lapbench"
)

func TestBuildID(t *testing.T) {
	const (
		code = "package graph\n\nfunc f() int {\n\treturn 1\n}\n"
		mod  = "module m\n\ngo 1.26\n\nrequire (\n\tgonum.org/v1/plot v1.0.0\n\tgonum.org/v1/gonum v2.0.0\n)\n"
	)
	base := fstest.MapFS{"go.mod": {Data: []byte(mod)}, "graph/a.go": {Data: []byte(code)}, "solver/a.s": {Data: []byte("MOVQ $1, AX\n")}}
	id := func(files fs.FS, toolchain string) string {
		id, err := buildID(files, []string{toolchain})
		if err != nil {
			t.Fatal(err)
		}
		return id
	}
	if id(base, "v1") == id(base, "v3") {
		t.Error("the target does not count")
	}
	for _, c := range []struct {
		name, text string
		counts     bool
	}{
		{"graph/a.go", strings.Replace(code, "1", "2", 1), true},
		{"graph/a.go", "//go:build linux\n\n" + code, true},
		{"graph/a.go", "// Package graph.\npackage graph\n\n\n// f is one.\nfunc f() int {\n  return 1 // one\n}\n", false},
		{"graph/a.go", strings.ReplaceAll(code, "\n", "\r\n"), false},
		{"solver/a.s", "MOVQ $2, AX\n", true},
		{"solver/a.s", "// Load one.\nMOVQ  $1, AX\n", false},
		{"solver/internal/new/b.go", code, true},
		{"graph/a_test.go", code, false},
		{"graph/testdata/b.go", code, false},
		{"solver/internal/methodtest/b.go", code, false},
		{"pipeline/internal/peers/drivers/a.cpp", "int main() {}", true},
		{"graph/README.md", "text", false},
		{"graph/graphio/a.go", code, false},
		{"graph/graphio/internal/b/a.go", code, false},
		{"go.mod", mod + "require golang.org/x/text v1.0.0\n", false},
		{"results/reference/a.jsonl", "{}", false},
		{"go.mod", strings.Replace(mod, "v2.0.0", "v2.0.1", 1), true},
		{"go.mod", "module m\n\ngo 1.26\n\nrequire gonum.org/v1/gonum v2.0.0 // indirect\n", false},
		{"go.mod", strings.Replace(mod, "v1.0.0", "v1.0.1", 1), false},
		{"go.mod", mod + "require example.com/flags v1.0.0\n", false},
		{"go.mod", mod + "replace gonum.org/v1/gonum => ../gonum\n", true},
		{"go.mod", mod + "replace gonum.org/v1/plot => ../plot\n", false},
	} {
		files := maps.Clone(base)
		files[c.name] = &fstest.MapFile{Data: []byte(c.text)}
		if counts := id(files, "") != id(base, ""); counts != c.counts {
			t.Errorf("%s with %q changes the ID: %v", c.name, c.text, counts)
		}
	}
}

const ourModule = "github.com/lapbench/lapbench"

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
		cmd := exec.Command("go", "list", "-deps", "-json=ImportPath,Imports,Module", "../worker")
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

// A worker must not come to rest on code that the ID leaves out unknowingly,
// nor the ID on code that a worker does not link.
func TestWorkerCodeIsHashedOrLeftOut(t *testing.T) {
	names, err := measuringCode(lapbench.Files())
	if err != nil {
		t.Fatal(err)
	}
	hashed := map[string]bool{}
	for _, name := range names {
		if path.Ext(name) == ".go" {
			hashed[path.Join(ourModule, path.Dir(name))] = true
		}
	}

	// Follow the imports from the worker, but not through what is left out.
	packages := workerPackages(t)
	visited, modules := map[string]bool{}, map[string]bool{}
	var visit func(name string)
	visit = func(name string) {
		p := packages[name]
		isLeftOut := func(dir string) bool { return strings.HasPrefix(name+"/", path.Join(ourModule, dir)+"/") }
		if visited[name] || p.Module == nil || slices.ContainsFunc(leftOut, isLeftOut) {
			return
		}
		visited[name] = true
		if p.Module.Path != ourModule {
			modules[p.Module.Path] = true
		} else if !hashed[name] {
			t.Errorf("a worker links %s: add it to embed.go, or to leftOut if none of it is timed", name)
		}
		for _, imported := range p.Imports {
			visit(imported)
		}
	}
	visit(ourModule + "/pipeline/internal/worker")

	for name := range hashed {
		if !visited[name] {
			t.Errorf("%s is hashed, but no worker links it: take it out of embed.go, or add it to leftOut", name)
		}
	}
	if linked := slices.Sorted(maps.Keys(modules)); !slices.Equal(linked, measuringModules) {
		t.Errorf("the measuring code links the modules %q, but measuringModules lists %q", linked, measuringModules)
	}
}
