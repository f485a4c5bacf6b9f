// Package owned writes files under names that lapbench chose, in a folder that
// may hold a user's files too. It replaces or removes only what lapbench wrote
// and nobody has changed since, which it knows from the folder's Ledger.
package owned

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lapbench/lapbench/pipeline/internal/record/atomicfile"
)

// Ledger lists what lapbench wrote in a folder, as sha256sum does.
const Ledger = ".lapbench.sha256"

// ErrForeign is wrapped by the error that names a user's files which are in the way.
var ErrForeign = errors.New("lapbench did not write it, or it was changed since")

// Files holds contents by their names below a folder, with slashes.
type Files map[string][]byte

// Folder is a folder with its ledger.
type Folder struct {
	dir     string
	written map[entry]bool
}

// entry is a line of the ledger.
type entry struct{ name, sum string }

func entryOf(name string, data []byte) entry {
	return entry{name, fmt.Sprintf("%x", sha256.Sum256(data))}
}

// Open reads the ledger of dir. Neither has to exist, and nothing is written.
func Open(dir string) (*Folder, error) {
	ledger, err := os.ReadFile(filepath.Join(dir, Ledger))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	f := &Folder{dir, map[entry]bool{}}
	f.enter(string(ledger))
	f.adoptUnlisted()
	return f, nil
}

// enter takes in lines that each hold a sum and a name.
func (f *Folder) enter(lines string) {
	for line := range strings.Lines(lines) {
		sum, name, _ := strings.Cut(line, " ")
		if name = strings.TrimSpace(name); len(sum) == 2*sha256.Size && filepath.IsLocal(name) {
			f.written[entry{name, sum}] = true
		}
	}
}

func (f *Folder) path(name string) string { return filepath.Join(f.dir, filepath.FromSlash(name)) }

// read returns the content of a regular file. Lapbench makes no links or pipes,
// so those are a user's.
func (f *Folder) read(name string) (data []byte, ok bool) {
	if info, err := os.Lstat(f.path(name)); err != nil || !info.Mode().IsRegular() {
		return nil, false
	}
	data, err := os.ReadFile(f.path(name))
	return data, err == nil
}

// holds reports whether the entry's file is there, and has its sum.
func (f *Folder) holds(e entry) bool {
	data, ok := f.read(e.name)
	return ok && entryOf(e.name, data) == e
}

// Owns reports whether the file is there, as lapbench wrote it.
func (f *Folder) Owns(name string) bool {
	data, ok := f.read(name)
	return ok && f.written[entryOf(name, data)]
}

// Foreign reports whether something of a user's has the name.
func (f *Folder) Foreign(name string) bool {
	_, err := os.Lstat(f.path(name))
	return err == nil && !f.Owns(name)
}

// Check returns an error that names each user's file which stands in the way of
// files, or has one of the further names. One that already holds what is to be
// written has nothing to lose.
func (f *Folder) Check(files Files, further ...string) error {
	var inTheWay []string
	for _, name := range append(slices.Sorted(maps.Keys(files)), further...) {
		data, known := files[name]
		if unchanged := known && f.holds(entryOf(name, data)); !unchanged && f.Foreign(name) {
			inTheWay = append(inTheWay, f.path(name))
		}
	}
	if len(inTheWay) > 0 {
		return fmt.Errorf("will not replace %s: %w; move it away, or choose another folder",
			strings.Join(inTheWay, " or "), ErrForeign)
	}
	return nil
}

// Put writes the files, and removes the other files of lapbench whose names match
// one of the outdated patterns, as by path.Match. If Check objects, it changes
// nothing. It may be stopped anywhere and called again.
func (f *Folder) Put(files Files, outdated ...string) error {
	if err := f.Check(files); err != nil {
		return err
	}
	// Until all are written, a file may have its old content or its new.
	for name, data := range files {
		f.written[entryOf(name, data)] = true
	}
	if err := f.save(); err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(files)) {
		if err := f.write(name, files[name]); err != nil {
			return err
		}
	}
	for e := range f.written {
		data, renewed := files[e.name]
		switch {
		case renewed && e != entryOf(e.name, data):
			delete(f.written, e)
		case !renewed && matches(e.name, outdated):
			if f.holds(e) {
				if err := os.Remove(f.path(e.name)); err != nil {
					return err
				}
			}
			delete(f.written, e)
		}
	}
	return f.save()
}

// Put opens dir, and puts the files there as Folder.Put does.
func Put(dir string, files Files, outdated ...string) error {
	f, err := Open(dir)
	if err != nil {
		return err
	}
	return f.Put(files, outdated...)
}

func matches(name string, patterns []string) bool {
	return slices.ContainsFunc(patterns, func(pattern string) bool {
		ok, _ := path.Match(pattern, name) // a bad pattern matches nothing
		return ok
	})
}

func (f *Folder) save() error {
	var lines []string
	for e := range f.written {
		lines = append(lines, e.sum+"  "+e.name+"\n")
	}
	slices.Sort(lines)
	return f.write(Ledger, []byte(strings.Join(lines, "")))
}

func (f *Folder) write(name string, data []byte) error {
	if err := os.MkdirAll(filepath.Dir(f.path(name)), 0o777); err != nil {
		return err
	}
	return atomicfile.Write(f.path(name), func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}
