package record

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/lapbench/lapbench/pipeline/internal/run"
)

// syncInterval spares a stream of very short runs a wait for the disk each.
// Only a host that loses power can lose what was written but not synced.
const syncInterval = time.Second

// Writer adds records to a folder, in a file for each profile and experiment.
// It writes only to files that it has created itself, so that writers need
// neither locks nor atomic appends, and can share a folder over NFS.
type Writer struct {
	dir, tag string
	files    map[string]*output
}

type output struct {
	*os.File
	size   int64 // up to the end of the last whole line
	synced time.Time
}

// NewWriter returns a Writer to an existing folder. It creates no file until
// it has a record.
func NewWriter(dir string) *Writer {
	return &Writer{dir: dir, tag: UniqueName(), files: make(map[string]*output)}
}

// UniqueName returns the time and a random suffix, fit for a file's name.
func UniqueName() string {
	return time.Now().UTC().Format("20060102T150405-") + strings.ToLower(rand.Text()[:8])
}

var unsafeInName = regexp.MustCompile(`[^A-Za-z0-9_-]+`)

// stemOf begins the name of a file that holds the run's record.
func stemOf(run run.Run) string {
	return unsafeInName.ReplaceAllString(run.Profile+"-"+run.Experiment, "_")
}

// Add writes a record as one line. If the disk takes only a part of it, that
// part is removed again. If its file has been removed or replaced, as by
// "git stash", the record goes to a new one.
func (w *Writer) Add(record *Record) error {
	line, err := json.Marshal(record)
	if err != nil {
		return fmt.Errorf("encoding the record of %v: %w", record.Run, err)
	}
	stem := stemOf(record.Run)
	if out := w.files[stem]; out != nil && out.displaced() {
		_ = out.Close() // what it holds is no longer ours to save
		delete(w.files, stem)
		w.tag = UniqueName()
	}
	if w.files[stem] == nil {
		name := filepath.Join(w.dir, stem+"-"+w.tag+extension)
		file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if err != nil {
			return err
		}
		w.files[stem] = &output{File: file}
	}
	return w.files[stem].append(append(line, '\n'))
}

// displaced reports whether the file's name no longer leads to it.
func (out *output) displaced() bool {
	named, errNamed := os.Stat(out.Name())
	open, errOpen := out.Stat()
	return errNamed != nil || errOpen != nil || !os.SameFile(named, open)
}

func (out *output) append(line []byte) error {
	if _, err := out.WriteAt(line, out.size); err != nil {
		_ = out.Truncate(out.size) // Read survives the torn line if this fails too
		return err
	}
	out.size += int64(len(line))
	if time.Since(out.synced) < syncInterval {
		return nil
	}
	err := out.Sync()
	out.synced = time.Now()
	return err
}

// Close syncs and closes the files, and removes any that stayed empty.
func (w *Writer) Close() error {
	var err error
	for _, out := range w.files {
		err = errors.Join(err, out.Sync(), out.Close())
		if out.size == 0 {
			err = errors.Join(err, os.Remove(out.Name()))
		}
	}
	clear(w.files)
	return err
}
