package atomicfile

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
)

// Whoever makes a temporary file or folder holds a lock on it, which the system
// releases however the process ends. One that can be locked is thus left over.

const tempPrefix = ".lapbench-"

// tempName matches the names that makeHeld gives, and no others.
var tempName = regexp.MustCompile(`^(\.lapbench|lapbench-[a-z]+)-[0-9a-f]{16}\.tmp$`)

// TempDir makes a private folder in os.TempDir, named for a purpose of
// lower-case letters, and returns its absolute path. The caller removes it and
// then calls release. If the caller dies first, the next Sweep removes it.
func TempDir(purpose string) (dir string, release func(), err error) {
	parent, err := filepath.Abs(os.TempDir())
	if err != nil {
		return "", nil, err
	}
	f, unlock, err := makeHeld(parent, "lapbench-"+purpose+"-", func(name string) (*os.File, error) {
		if err := os.Mkdir(name, 0o700); err != nil {
			return nil, err
		}
		return os.Open(name)
	})
	if err != nil {
		return "", nil, err
	}
	_ = f.Close() // nothing was written, and the lock stays
	return f.Name(), unlock, nil
}

// createTemp makes a file beside the target, with the permissions of an ordinary
// new file. No Sweep removes it before release is called, even once it is closed.
func (t target) createTemp() (f *os.File, release func(), err error) {
	return makeHeld(filepath.Dir(t.path), tempPrefix, func(name string) (*os.File, error) {
		return os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	})
}

// makeHeld sweeps dir, has create make a new entry in it, and locks that.
func makeHeld(dir, prefix string, create func(name string) (*os.File, error)) (f *os.File, release func(), err error) {
	Sweep(dir)
	// Another's Sweep may come between making and locking, hence the attempts.
	const attempts = 10
	for range attempts {
		name := filepath.Join(dir, fmt.Sprintf("%s%016x.tmp", prefix, rand.Uint64()))
		if f, err = create(name); os.IsNotExist(err) {
			continue
		} else if err != nil {
			return nil, nil, err
		}
		release = hold(f)
		if _, err = os.Lstat(name); err == nil {
			return f, release, nil
		}
		release()
		_ = f.Close() // it is empty and has no name
	}
	return nil, nil, err
}

// Sweep removes from dir the temporary files and folders of processes that have
// died. It leaves what it cannot lock or remove, and so does nothing on a file
// system without locks.
func Sweep(dir string) {
	entries, _ := os.ReadDir(dir) // what cannot be listed stays
	for _, entry := range entries {
		if tempName.MatchString(entry.Name()) && (entry.IsDir() || entry.Type().IsRegular()) {
			removeUnheld(filepath.Join(dir, entry.Name()))
		}
	}
}
