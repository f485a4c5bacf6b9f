//go:build unix

package atomicfile

import (
	"io"
	"os"
	"path/filepath"
	"sync"
	"testing"
)

func TestOnlyLeftoversAreSwept(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	t.Chdir(dir)
	// To a lock, release is the same as death.
	deadFolder, release, err := TempDir("exec")
	must(t, err)
	must(t, os.WriteFile(filepath.Join(deadFolder, "A.mtx"), nil, 0o666))
	liveFolder, releaseLive, err := TempDir("exec")
	must(t, err)
	defer releaseLive()
	deadFile, releaseFile, err := target{path: filepath.Join(dir, "x")}.createTemp()
	must(t, err)
	must(t, deadFile.Close())
	users := []string{".lapbench-notes.tmp", "lapbench-exec-1", "0123456789abcdef.tmp", ".lapbench-0123456789abcdef.tmp.bak"}
	for _, name := range users {
		must(t, os.WriteFile(name, nil, 0o666))
	}
	const link = "lapbench-exec-0123456789abcdef.tmp"
	must(t, os.Symlink(users[0], link))
	want := func(there bool, names ...string) {
		t.Helper()
		for _, name := range names {
			if _, err := os.Lstat(name); (err == nil) != there {
				t.Errorf("%s: %v", name, err)
			}
		}
	}
	Sweep(dir)
	want(true, deadFolder, deadFile.Name())

	release()
	releaseFile()
	must(t, Write("x", func(io.Writer) error {
		Sweep(dir) // while this file is being written
		return nil
	}))
	want(false, deadFolder, deadFile.Name())
	want(true, append(users, link, liveFolder, "x")...)
}

func TestWritersDoNotSweepEachOther(t *testing.T) {
	dir := t.TempDir()
	var writers sync.WaitGroup
	for range 4 {
		writers.Go(func() {
			for range 50 {
				if err := Write(filepath.Join(dir, "x"), text("whole")); err != nil {
					t.Error(err)
				}
			}
		})
	}
	writers.Wait()
}
