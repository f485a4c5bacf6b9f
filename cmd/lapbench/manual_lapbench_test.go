//go:build unix

package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

// A user has a folder with the files that the manual's examples name.
type user struct{ folder string }

// inputs holds a path of three vertices in several formats, and what goes with it.
var inputs = map[string]string{
	"roads.gr":                         "p sp 3 4\na 1 2 5\na 2 1 5\na 2 3 7\na 3 2 7\n",
	"mesh.graph":                       "3 2\n2\n1 3\n2\n",
	"my-graphs/mesh.graph":             "3 2\n2\n1 3\n2\n",
	"edges.csv":                        "from,to,count\na,b,2\nb,c,3\n",
	"share/lapbench/graphs/mesh.graph": "3 2\n2\n1 3\n2\n",
	"lines.csv":                        "from,to,x\na,b,2\nb,c,3\n",
	"mats/path.mtx":                    "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 2\n",
	"bridge.csv":                       "from,to,resistance\nin,a,1\na,out,2\n",
	"volts.csv":                        "in,7\nout,0\n",
	"many.csv":                         "1,0.5\n0,-1\n-1,0.5\n",
	"b.txt":                            "1\n0\n-1\n",
	"experiment.toml":                  "systems = [\"grid:9x9\"]\nmethods = [\"auto\"]\n",
}

// externalSolver speaks the protocol of exec:PATH. It stands for the reader's
// own program; package peers tests the one that the manual prints.
const externalSolver = `#!/bin/sh -e
PATH='%s'
shift $(($# - 4))
lapbench solve "$1" --rhs "$2" --tol "$4" --out x.tsv
echo '%%%%MatrixMarket matrix array real general' >"$3"
echo $(wc -l <x.tsv) 1 >>"$3"
cut -f 2 x.tsv >>"$3"
`

// resultSets lists the folders that hold one small experiment of the reference.
var resultSets = []string{"results/local", "results/reference", "results/cluster", "host-a", "host-b", "scratch/study"}

func newUser(t *testing.T) user {
	t.Helper()
	u := user{t.TempDir()}
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	write := func(name, text string) {
		path := filepath.Join(u.folder, name)
		check(os.MkdirAll(filepath.Dir(path), 0o777))
		check(os.WriteFile(path, []byte(text), 0o777))
	}
	for name, text := range inputs {
		write(name, text)
	}
	for _, name := range []string{"solve.py", "my-solver.py", "ssor.py", "ssorlib.py"} {
		write(name, fmt.Sprintf(externalSolver, os.Getenv("PATH")))
	}

	workbook := excelize.NewFile()
	check(workbook.SetSheetRow("Sheet1", "A1", &[]any{"bus0", "bus1", "x"}))
	check(workbook.SetSheetRow("Sheet1", "A2", &[]any{"a", "b", 0.5}))
	check(workbook.SaveAs(filepath.Join(u.folder, "lines.xlsx")))

	records, err := os.ReadFile(filepath.Join(reference, "quick-components.jsonl"))
	check(err)
	for _, set := range resultSets {
		write(set+"/quick-components.jsonl", string(records))
	}
	for _, kept := range []string{"results/reference/bench", "results/sddm2023"} {
		check(os.CopyFS(filepath.Join(u.folder, kept), os.DirFS(filepath.Join(checkout, kept))))
	}
	check(u.run(u.folder, "compare", "grid:9x9", "--method", "cg", "--reps", "1"))
	return u
}

// run runs lapbench with no other program on the path, so that it uses no TeX,
// Docker or Slurm.
func (user) run(dir string, args ...string) error {
	cmd := exec.Command("lapbench", args...)
	cmd.Env = append(os.Environ(), "PATH="+filepath.Dir(cmd.Path))
	_, err := output(cmd, dir)
	return err
}

var (
	gridSize   = regexp.MustCompile(`^(\w+):\d+x\d+`)
	familySize = regexp.MustCompile(`^(\w+):\d{4,}\b`)
	peer       = regexp.MustCompile(`^(eigen-cg|rocalution-cg|cholmod|hypre|petsc)\b`)
)

// lapbench runs a command in a copy of the user's folder, with small graphs in
// place of large ones. The study, a suite's runs and a job for Slurm get --dry-run.
func (u user) lapbench(t *testing.T, args []string) error {
	t.Helper()
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(u.folder)); err != nil {
		return err
	}
	var small []string
	for i, arg := range args {
		switch {
		case filepath.IsAbs(arg) && arg != os.DevNull:
			arg = filepath.Join(dir, arg)
		case peer.MatchString(arg):
			arg = "exec:./solve.py" // a peer may not be built
		case i > 0 && args[i-1] == "--cpu":
			small = small[:len(small)-1] // this host may lack that CPU
			continue
		}
		arg = gridSize.ReplaceAllString(arg, "$1:9x9")
		arg = familySize.ReplaceAllString(arg, "$1:99")
		small = append(small, arg)
	}
	if args[0] == "compare" && !slices.Contains(args, "--reps") {
		small = append(small, "--reps", "1")
	}
	measuresSuite := args[0] == "compare" && slices.Contains(args, "--suite")
	takesLong := args[0] == "run" || measuresSuite || slices.Contains(args, "--slurm")
	if takesLong && !slices.Contains(args, "--dry-run") {
		small = append(small, "--dry-run")
	}
	return u.run(dir, small...)
}

// TestManualSuitesWork lists the runs of each block of TOML.
func TestManualSuitesWork(t *testing.T) {
	u := newUser(t)
	for _, p := range pages(t) {
		for _, suite := range p.blocks("toml") {
			if err := os.WriteFile(filepath.Join(u.folder, "shown.toml"), []byte(suite), 0o666); err != nil {
				t.Fatal(err)
			}
			if err := u.lapbench(t, []string{"compare", "--suite", "shown.toml"}); err != nil {
				t.Errorf("%s: %v", p.name, err)
			}
		}
	}
}

// jq runs a query whose last argument is a pattern of files. It must find something.
func (u user) jq(t *testing.T, args []string) error {
	t.Helper()
	if _, err := exec.LookPath("jq"); err != nil {
		t.Skip(err)
	}
	last := len(args) - 1
	files, err := filepath.Glob(filepath.Join(u.folder, args[last]))
	if err != nil {
		return err
	}
	out, err := output(exec.Command("jq", slices.Concat(args[:last], files)...), u.folder)
	if err == nil && out == "" {
		return fmt.Errorf("no output from %d files", len(files))
	}
	return err
}

// mage checks that a target exists and has the given flags. Those that it would
// pass on to "lapbench run" are tried there.
func (u user) mage(t *testing.T, args []string) error {
	t.Helper()
	target, flags := args[0], args[1:]
	if target == "-l" {
		_, err := output(exec.Command("go", "tool", "mage", "-l"), checkout)
		return err
	}
	help, err := output(exec.Command("go", "tool", "mage", "-h", target), checkout)
	if err != nil {
		return err
	}
	for _, flag := range flags {
		name, value, _ := strings.Cut(flag, "=")
		if !strings.Contains(help, name+"=<") {
			return fmt.Errorf("the target has no flag %s", name)
		}
		if name != "-flags" || (target != "quick" && target != "all") {
			continue
		}
		run := append([]string{"run"}, strings.Fields(value)...)
		if slices.Contains(flags, "-slurm") {
			run = append(run, "--slurm")
		}
		if err := u.lapbench(t, run); err != nil {
			return err
		}
	}
	return nil
}
