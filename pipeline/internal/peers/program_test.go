package peers

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/lapbench/lapbench/solver"
)

func TestFindTellsWrongTextFromMissingPeers(t *testing.T) {
	t.Setenv(FolderVariable, t.TempDir())
	for method, want := range map[string]error{
		"exec":                             solver.ErrMethod,
		"exec:":                            solver.ErrMethod,
		"cg":                               solver.ErrMethod,
		"hypre:":                           ErrMissing,
		"hypre:precond=jacobi":             solver.ErrMethod,
		"hypre:aggressive=yes":             solver.ErrMethod,
		"hypre:aggressive=1,aggressive=0":  solver.ErrMethod,
		"hypre:threshold=NaN":              solver.ErrMethod,
		"cholmod:seconds=0":                solver.ErrMethod,
		"hypre:aggressive=1,threshold=0.5": ErrMissing,
		"eigen-cg":                         ErrMissing,
		"exec:no such program":             os.ErrNotExist,
	} {
		if _, err := Find(method); !errors.Is(err, want) {
			t.Errorf("Find(%q): %v, want %v", method, err, want)
		}
	}
}

func TestFindChecksAndHashesTheFile(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs permission bits")
	}
	path := filepath.Join(t.TempDir(), "a b,c=d:e")
	if err := os.WriteFile(path, []byte("abc"), 0o644); err != nil {
		t.Fatal(err)
	}
	for _, bad := range []string{path, filepath.Dir(path)} {
		if _, err := Find("exec:" + bad); err == nil {
			t.Errorf("%s passes for a program", bad)
		}
	}
	if err := os.Chmod(path, 0o755); err != nil {
		t.Fatal(err)
	}
	p, err := Find("exec:" + path)
	if err != nil {
		t.Fatal(err)
	}
	// The test vector of FIPS 180.
	if want := "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"; p.Digest != want {
		t.Errorf("digest %s, want %s", p.Digest, want)
	}
}
