package schedule

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"go/scanner"
	"go/token"
	"io"
	"io/fs"
	"os"
	"path"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"sync"

	"github.com/lapbench/lapbench"
	"github.com/lapbench/lapbench/pipeline/internal/record"
)

// A build's identity covers the code that a worker runs: all source that the
// root package embeds, the modules in measuringModules, and the toolchain.

// leftOut lists the folders of which nothing is timed, although a worker links
// them or embed.go holds them. The modules that only they link are left out with them.
var leftOut = []string{
	// The readers. In their place, record.Missing checks the hash of the graph.
	"graph/graphio", "pipeline/internal/run/system",
	// These name runs, hold results and lock their folder.
	"pipeline/internal/run", "pipeline/internal/record",
	// This makes the folder of an external solver.
	"pipeline/internal/record/atomicfile",
}

// measuringModules lists the other modules that the measuring code links.
var measuringModules = []string{"golang.org/x/arch", "golang.org/x/sys", "gonum.org/v1/gonum"}

// sourceTypes are those of Go, of its assembly and of the peers' drivers.
var sourceTypes = []string{".go", ".s", ".h", ".cpp", ".hpp", ".sh"}

// ThisBuild describes the running program.
var ThisBuild = sync.OnceValue(func() record.Build {
	build := record.Build{
		Go:     runtime.Version(),
		Target: runtime.GOOS + "/" + runtime.GOARCH,
		Image:  os.Getenv("LAPBENCH_IMAGE"),
	}
	var flags []string
	if info, ok := debug.ReadBuildInfo(); ok {
		if info.Main.Version != "(devel)" {
			build.Version = info.Main.Version
		}
		for _, s := range info.Settings {
			switch s.Key {
			case "GO" + strings.ToUpper(runtime.GOARCH): // GOAMD64, GOARM64 and so on
				build.Target += "/" + s.Value
			case "-asan", "-asmflags", "-cover", "-gcflags", "-msan", "-race", "-tags", "GOEXPERIMENT":
				flags = append(flags, s.Key+"="+s.Value)
			}
		}
	}
	var err error
	if build.ID, err = buildID(lapbench.Files(), append(flags, build.Go, build.Target)); err != nil {
		panic("measure: the embedded sources are incomplete: " + err.Error())
	}
	return build
})

// buildID hashes the toolchain's description, the versions of the measuring
// modules and the measuring code, without its tests, comments and layout.
func buildID(files fs.FS, toolchain []string) (string, error) {
	h := sha256.New()
	fmt.Fprintf(h, "%q\n", toolchain)
	mod, err := fs.ReadFile(files, "go.mod")
	if err != nil {
		return "", err
	}
	fmt.Fprintf(h, "%q\n", requirements(mod))
	names, err := measuringCode(files)
	if err != nil {
		return "", err
	}
	for _, name := range names {
		source, err := fs.ReadFile(files, name)
		if err != nil {
			return "", err
		}
		fmt.Fprintf(h, "%q\n", name)
		writeTokens(h, source)
	}
	return hex.EncodeToString(h.Sum(nil)[:8]), nil
}

// measuringCode returns the names of the source files that identify a build.
func measuringCode(files fs.FS) (names []string, err error) {
	err = fs.WalkDir(files, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && (forTests(name) || slices.Contains(leftOut, name)):
			return fs.SkipDir
		case slices.Contains(sourceTypes, path.Ext(name)) && !strings.HasSuffix(name, "_test.go"):
			names = append(names, name)
		}
		return nil
	})
	return names, err
}

// forTests reports whether a folder holds the data or the helpers of tests.
func forTests(dir string) bool { return path.Base(dir) == "testdata" || strings.HasSuffix(dir, "test") }

// requirements returns the lines of a go.mod that name a measuring module's
// version or replace it, in a form that does not depend on how they are grouped.
func requirements(mod []byte) []string {
	var modules []string
	for line := range strings.Lines(string(mod)) {
		line, _, _ = strings.Cut(line, "//")
		words := strings.Fields(strings.TrimPrefix(strings.TrimPrefix(line, "require"), "replace"))
		if len(words) > 1 && slices.Contains(measuringModules, words[0]) {
			modules = append(modules, strings.Join(words, " "))
		}
	}
	slices.Sort(modules)
	return modules
}

// writeTokens writes the tokens of Go source, or of other source, which is near
// enough to Go for the scanner, and those comments that direct the compiler.
func writeTokens(w io.Writer, source []byte) {
	var s scanner.Scanner
	s.Init(token.NewFileSet().AddFile("", -1, len(source)), source, nil, scanner.ScanComments)
	var text bytes.Buffer
	for {
		_, kind, literal := s.Scan()
		switch {
		case kind == token.EOF:
			_, _ = text.WriteTo(w) // a hash takes everything
			return
		case kind == token.COMMENT && !strings.HasPrefix(literal, "//go:"):
			continue
		case kind == token.SEMICOLON || literal == "":
			literal = kind.String()
		}
		text.WriteString(literal)
		text.WriteByte(0)
	}
}
