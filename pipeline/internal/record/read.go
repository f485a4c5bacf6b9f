package record

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"

	"github.com/lapbench/lapbench/pipeline/internal/run"
)

// extension ends the name of a file of records.
const extension = ".jsonl"

// ErrNewer is a record that a later release wrote in a layout of its own.
var ErrNewer = errors.New("written by a newer lapbench")

// Folder is os.DirFS for Read. It also opens names that are not UTF-8.
type Folder string

// Open implements fs.FS.
func (f Folder) Open(name string) (fs.File, error) { return os.Open(filepath.Join(string(f), name)) }

// Stat implements fs.StatFS, so that a pipe is known without being opened.
func (f Folder) Stat(name string) (fs.FileInfo, error) {
	return os.Stat(filepath.Join(string(f), name))
}

// Read returns the records of every *.jsonl file in fsys and its folders, in
// the order of the files' names and lines, each passed through Redact. It
// changes nothing. A line that is not a record is skipped, with one warning for
// each file that has any, and so is what cannot be opened, such as a dangling
// link. A record of a later Format is an error that wraps ErrNewer, beside which
// all other records are returned.
func Read(fsys fs.FS) (records []Record, warnings []string, err error) {
	var newer error
	skip := func(name string, cause error) {
		if e, ok := errors.AsType[*fs.PathError](cause); ok {
			cause = e.Err // a report shows the warning, and must not show the folder
		}
		warnings = append(warnings, fmt.Sprintf("%s: skipped, since it cannot be opened: %v", run.ValidText(name), cause))
	}
	err = fs.WalkDir(fsys, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil && name != "." {
			skip(name, err)
			return nil
		}
		if err != nil || entry.IsDir() || path.Ext(name) != extension {
			return err
		}
		file, err := openRegular(fsys, name)
		if err != nil {
			skip(name, err)
			return nil
		}
		defer file.Close()
		found, warning, err := readFile(file, run.ValidText(name))
		records = append(records, found...)
		if warning != "" {
			warnings = append(warnings, warning)
		}
		if errors.Is(err, ErrNewer) {
			newer = errors.Join(newer, err)
			return nil
		}
		return err
	})
	if err != nil {
		return nil, nil, err
	}
	return records, warnings, newer
}

// openRegular opens a file, but no pipe or device, which could block for ever.
func openRegular(fsys fs.FS, name string) (fs.File, error) {
	info, err := fs.Stat(fsys, name)
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() {
		return nil, errors.New("not a regular file")
	}
	return fsys.Open(name)
}

func readFile(r io.Reader, name string) (records []Record, warning string, err error) {
	lines := bufio.NewReader(r)
	var bad []int // line numbers
	var newer error
	torn := false
	for number, last := 1, false; !last; number++ {
		line, err := lines.ReadBytes('\n')
		last = errors.Is(err, io.EOF)
		if err != nil && !last {
			return nil, "", fmt.Errorf("reading %s: %w", name, err)
		}
		if len(bytes.TrimSpace(line)) == 0 {
			continue
		}
		record, ok := parseLine(line)
		switch {
		case record.Format > Format:
			newer = cmp.Or(newer, fmt.Errorf("%s, line %d: %w: it has format %d, and this one reads up to %d",
				name, number, ErrNewer, record.Format, Format))
		case ok:
			record.Redact(Private{})
			records = append(records, record)
		default:
			bad = append(bad, number)
			torn = last // it lacks its newline
		}
	}
	switch {
	case len(bad) == 1 && torn:
		warning = fmt.Sprintf("%s: skipped its torn last line (line %d)", name, bad[0])
	case len(bad) == 1:
		warning = fmt.Sprintf("%s: skipped line %d, which is not a record", name, bad[0])
	case len(bad) > 1:
		warning = fmt.Sprintf("%s: skipped %d lines that are not records, from line %d on", name, len(bad), bad[0])
	}
	return records, warning, newer
}

// parseLine reports whether a line is a record that this release can read. Of a
// later one it returns the Format. Every format has the fields format, run and
// status, which tell a record from another program's line, and may
// differ in all else.
func parseLine(line []byte) (record Record, ok bool) {
	if json.Unmarshal(line, &record) == nil && record.Format <= Format {
		return record, record.Format >= 1 && record.Status != "" && record.Run != run.Run{}
	}
	var head struct {
		Format      int
		Run, Status any
	}
	if json.Unmarshal(line, &head) != nil || head.Run == nil || head.Status == nil {
		return Record{}, false
	}
	return Record{Format: head.Format}, false
}
