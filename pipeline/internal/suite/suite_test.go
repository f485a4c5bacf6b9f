package suite

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lapbench/lapbench/pipeline/internal/run/catalog"
	"github.com/lapbench/lapbench/pipeline/internal/run/planner"
)

// runsOf plans the suite sub/s.toml, beside some files, and describes its runs.
func runsOf(t *testing.T, text string) (runs []string, err error) {
	t.Chdir(t.TempDir())
	if err := os.Mkdir("sub", 0o755); err != nil {
		t.Fatal(err)
	}
	const table = "from,to,weight\n1,2,4\n2,3,5\n"
	for name, content := range map[string]string{"s.toml": text, "a.csv": table, "b.csv": table} {
		if err := os.WriteFile(filepath.Join("sub", name), []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	s, err := Open("sub/s.toml")
	if err != nil {
		return nil, err
	}
	if err := s.Check(); err != nil {
		return nil, err
	}
	p := planner.New(t.Context(), planner.Options{Profile: Compare})
	p.Fail(s.Plan(p))
	jobs, err := p.Jobs()
	for _, job := range jobs {
		r := job.Run
		runs = append(runs, fmt.Sprint(r.System, r.Resistance, " ", r.Method, " ", r.Tolerance, r.Threads, r.MaxSeconds, r.Seed))
	}
	return runs, err
}

func TestRunsOfAFile(t *testing.T) {
	got, err := runsOf(t, "\ufeff"+strings.ReplaceAll(`
systems = ["path:{3..4}", "*.csv"]
tol = 1e-4
reps = 1
max_time = "2m"

[[system]]
name = "b.csv"
resistance = "weight"
tol = [
  1e-2, # loose
  1e-6,
]

[[method]]
name = "cg"

[[method]]
name = "auto"
on = ["path:4"]
threads = [1, 2]
reps = 2
max_time = "0"
`, "\n", "\r\n"))
	want := []string{
		"path:3 cg 0.0001 0 120 1", "path:4 cg 0.0001 0 120 1",
		"path:4 auto 0.0001 0 0 1", "path:4 auto 0.0001 0 0 2", "path:4 auto 0.0001 2 0 1", "path:4 auto 0.0001 2 0 2",
		"a.csv cg 0.0001 0 120 1", "b.csvweight cg 0.01 0 120 1", "b.csvweight cg 1e-06 0 120 1",
	}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v\nwant %q", got, err, want)
	}
}

// Each fault is in the last line of its text.
func TestErrorsHaveTheirLine(t *testing.T) {
	const start = "systems = ['path:3']\nmethods = ['cg']\n"
	for text, want := range map[string]string{
		start + "tolerance = 1e-4":                                  `unknown key "tolerance"`,
		start + "rhs = 'gauss'":                                     "gauss",
		start + "rhs = []":                                          "right-hand sides is empty",
		start + "columns = [1, 0]":                                  "columns must be",
		start + "[[system]]\nrhs = 'given'\nname = 'a.csv'":         "no a_b.mtx",
		start + "[[method]]\nname = 'auto'\nwatch = ['a.csv']":      "watch is for",
		start + "[[method]]\nname = 'exec:a'\nwatch = ['*.py']":     "no file matches",
		start + "[[method]]\nname = 'exec:a'\nwatch = ['.']":        "folder",
		start + "kind = 'tree'":                                     `unknown key "kind"`,
		start + "[[method]]\nname = 'auto'\nargs = ['x']":           "args are for",
		start + "[[system]]\nname = 'path:4'\nlabel = 'x'":          `unknown key "system.label"`,
		start + "method = [{name = 'auto', colour = 1}]":            "unknown key",
		start + "title = ":                                          "toml",
		start + "tol = 'small'":                                     "kind of value",
		start + "threads = [1, 2.5]":                                "kind of value",
		start + "tol = [1e-4, 2.0]":                                 "between 0 and 1",
		start + "tol = []":                                          "empty",
		start + "reps = 0":                                          "from 1 to",
		start + "max_time = 120":                                    "unit",
		start + "max_time = 'soon'":                                 "soon",
		start + "[[system]]":                                        "needs a name",
		start + "[[system]]\nname = 'path:4'\nreps = -1":            "from 1 to",
		start + "[[system]]\nname = 'gone.mtx'":                     "gone.mtx",
		start + "[[system]]\nname = '*.mtx'":                        "no file matches",
		start + "[[system]]\nname = 'path:{1..999999999}'":          "exceed",
		start + "[[system]]\nas = 'poem'\nname = 'a.csv'":           "poem",
		start + "[[system]]\nweight = 'none'\nname = 'path:4'":      "for files",
		start + "[[method]]\nname = 'exec:gone.py'":                 filepath.Join("sub", "gone.py"),
		start + "[[method]]\non = ['path:9']\nname = 'amg'":         "not among the systems",
		start + "[[method]]\nlabel = 'cg'\nname = 'amg'":            "would be shown as",
		start + "[[method]]\nname = 'cg'\n[[method]]\nname = 'cg'":  "in line 4",
		start + "[system]\nname = 'path:x'":                         "",
		"systems = ['path:3']\nmethods = ['cg',\n'magic']":          "magic",
		"methods = ['cg']\nsystems = ['path:3',\n\n'grid:3xthree']": "three",
	} {
		t.Run(want, func(t *testing.T) {
			line := fmt.Sprintf("sub/s.toml, line %d: ", strings.Count(text, "\n")+1)
			_, err := runsOf(t, text)
			if err == nil || !strings.HasPrefix(err.Error(), line) || !strings.Contains(err.Error(), want) {
				t.Errorf("%s\ngives %v, want %s%s", text, err, line, want)
			}
		})
	}
}

func TestBuiltinSuites(t *testing.T) {
	files, _ := fs.Glob(builtins, "builtin/*/*.toml")
	names := Names()
	for _, file := range files {
		names = append(names, strings.TrimSuffix(strings.TrimPrefix(file, "builtin/"), ".toml"))
	}
	if !slices.Contains(names, "contenders") || !slices.Contains(names, "bench/auto") {
		t.Fatalf("the suites are %q", names)
	}
	for _, name := range names {
		s := Builtin(name, "")
		if err := s.Check(); err != nil {
			t.Error(err)
		}
		for _, m := range s.Methods {
			if strings.HasPrefix(m.Name, "auto") && !sameMethod(m.Name, "auto:check=on") {
				t.Errorf("%s measures %s, and not auto with its check", name, m.Name)
			}
		}
	}
}

func TestEveryMethodAndPeerContends(t *testing.T) {
	for _, name := range []string{"contenders", "quick/contenders"} {
		s := Builtin(name, "")
		for _, method := range slices.Concat(catalog.Methods, catalog.Peers) {
			// PETSc is no part of the study: it meets the others in sddm2023.
			if s.indexOf(method.Name) < 0 && method.Name != "petsc" {
				t.Errorf("builtin/%s.toml lacks %s", name, method.Name)
			}
		}
	}
}
