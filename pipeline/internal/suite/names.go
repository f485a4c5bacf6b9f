package suite

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"mvdan.cc/sh/v3/expand"
	"mvdan.cc/sh/v3/syntax"

	"github.com/lapbench/lapbench/generators"
)

// A folder is where the paths of a suite file start.
type folder string

func folderOf(file string) folder { return folder(filepath.Dir(file)) }

// path returns a path of the suite as seen from the working folder.
func (dir folder) path(name string) string {
	if dir == "." || filepath.IsAbs(name) {
		return name
	}
	joined := filepath.Join(string(dir), name)
	if filepath.Base(joined) == joined {
		return "./" + joined // a bare name could mean a family
	}
	return joined
}

// systems returns the families and files that names with braces and globs stand for.
func (dir folder) systems(patterns ...string) (systems []string, err error) {
	names, err := expandBraces(patterns)
	if err != nil {
		return nil, err
	}
	for _, name := range names {
		if generators.IsFamily(name) {
			systems = append(systems, name)
			continue
		}
		files, err := dir.glob(name)
		if err != nil {
			return nil, err
		}
		systems = append(systems, files...)
	}
	return systems, nil
}

var quoteGlob = strings.NewReplacer("*", "[*]", "?", "[?]", "[", "[[]")

// glob returns the file of that name if there is one, and else those that match.
func (dir folder) glob(name string) ([]string, error) {
	if _, err := os.Stat(dir.path(name)); err == nil || !strings.ContainsAny(name, "*?[") {
		return []string{dir.path(name)}, nil
	}
	files, err := filepath.Glob(folder(quoteGlob.Replace(string(dir))).path(name))
	if err != nil {
		return nil, fmt.Errorf("%q: %w", name, err)
	}
	if len(files) == 0 {
		return nil, fmt.Errorf("no file matches %q", dir.path(name))
	}
	return files, nil
}

// methods returns the methods that names with braces stand for.
func (dir folder) methods(patterns ...string) ([]string, error) {
	names, err := expandBraces(patterns)
	for i, name := range names {
		if program, ok := strings.CutPrefix(name, "exec:"); ok && program != "" {
			names[i] = "exec:" + dir.path(program)
		}
	}
	return names, err
}

// expandBraces expands "{a,b}" and "{1..8}" as Bash does.
func expandBraces(patterns []string) (names []string, err error) {
	for _, pattern := range patterns {
		if pattern == "" {
			return nil, errors.New("a name is empty")
		}
		word := &syntax.Word{Parts: []syntax.WordPart{&syntax.Lit{Value: pattern}}}
		syntax.SplitBraces(word)
		for expanded, err := range expand.BracesSeq(nil, word) {
			if err != nil {
				return nil, fmt.Errorf("%q: %w", pattern, err)
			}
			names = append(names, expanded.Lit())
		}
	}
	return names, nil
}
