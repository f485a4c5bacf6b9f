package record

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/lapbench/lapbench/pipeline/internal/record/atomicfile"
	"github.com/lapbench/lapbench/pipeline/internal/run"
)

// Damaged is the file in which Pack keeps the lines that are not records. If the
// name is taken, the next such file has a tag before its extension.
const Damaged = "damaged.txt"

// Pack rewrites the records in dir, and those in each folder below it, as one file
// PROFILE-EXPERIMENT.jsonl for each profile and experiment, oldest first. It holds
// each folder's lock meanwhile, and says on log what it has done.
//
// A line is kept byte for byte, and identical lines once. One that is not a record
// goes to the file Damaged. A file that lapbench did not write stays as it is, and is
// an error if a packed file needs its name. A record of a later Format is an error
// that wraps ErrNewer. After either error the folder is unchanged.
//
// At every moment each line is in some file, so Pack may be stopped anywhere and
// called again.
func Pack(ctx context.Context, dir string, log io.Writer) error {
	// Unlike filepath.WalkDir, this follows a dir that is a symbolic link, as Read does.
	return fs.WalkDir(Folder(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		folder := filepath.Join(dir, name)
		if err == nil && entry.IsDir() {
			err = packFolder(ctx, folder, log)
		}
		if err != nil {
			return fmt.Errorf("packing %s: %w", folder, err)
		}
		return nil
	})
}

// packFolder packs the files that lie directly in dir.
func packFolder(ctx context.Context, dir string, log io.Writer) error {
	if names, err := recordFiles(dir); len(names) == 0 {
		return err // and a folder without records gets no lock file
	}
	unlock, err := Lock(ctx, dir, log)
	if err != nil {
		return err
	}
	defer unlock()
	p, err := readForPacking(dir)
	if err != nil {
		return err
	}
	for _, step := range p.steps() {
		if err := step(); err != nil {
			return err
		}
	}
	fmt.Fprintf(log, "Packed %s of %s into %d.\n", run.Count(len(p.sources), "file"), dir, len(p.byStem))
	for _, name := range p.left {
		fmt.Fprintf(log, "note: %s stays as it is: it is not named after a record in it\n", p.path(name))
	}
	if len(p.damaged) > 0 {
		fmt.Fprintf(log, "warning: %s holds %s that could not be read\n",
			p.path(p.damagedFile), run.Count(len(p.damaged), "line"))
	}
	return nil
}

// recordFiles names the *.jsonl files directly in dir, without links.
func recordFiles(dir string) (names []string, err error) {
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		if entry.Type().IsRegular() && filepath.Ext(entry.Name()) == extension {
			names = append(names, entry.Name())
		}
	}
	return names, err
}

// packing is what the files of one folder hold. Each line ends in a newline.
type packing struct {
	dir     string
	sources map[string]int64 // the sizes of the files to be replaced, by name
	byStem  map[string][]recordLine
	left    []string // the names of the user's files

	damaged     []string
	damagedFile string // where keepDamaged has put those lines
}

type recordLine struct {
	text    string
	started time.Time
}

func readForPacking(dir string) (*packing, error) {
	names, err := recordFiles(dir)
	if err != nil {
		return nil, err
	}
	p := &packing{dir: dir, sources: make(map[string]int64), byStem: make(map[string][]recordLine)}
	for _, name := range names {
		text, err := os.ReadFile(p.path(name))
		if err != nil {
			return nil, err
		}
		records, _, err := readFile(bytes.NewReader(text), name)
		if err != nil {
			return nil, err
		}
		if namedAfterOne(name, records) {
			p.add(name, text)
		} else {
			p.left = append(p.left, name)
		}
	}
	for stem := range p.byStem {
		_, replaced := p.sources[stem+extension]
		if _, err := os.Lstat(p.path(stem + extension)); err == nil && !replaced {
			return nil, fmt.Errorf("will not replace %s: lapbench did not write it; move it away", p.path(stem+extension))
		}
	}
	return p, nil
}

// tagInName matches what a Writer puts after the stem: a UniqueName.
var tagInName = regexp.MustCompile(`-\d{8}T\d{6}-[a-z2-7]{8}$`)

// namedAfterOne reports whether a Writer or Pack would give that name to a file with
// one of the records. Any other file is a user's, even if it holds copies of records.
func namedAfterOne(name string, records []Record) bool {
	stem := tagInName.ReplaceAllString(strings.TrimSuffix(name, extension), "")
	return slices.ContainsFunc(records, func(r Record) bool { return stemOf(r.Run) == stem })
}

// add sorts the lines of a file by where they will go.
func (p *packing) add(name string, text []byte) {
	p.sources[name] = int64(len(text))
	for line := range bytes.Lines(text) {
		record, ok := parseLine(line)
		if ok {
			stem := stemOf(record.Run)
			p.byStem[stem] = append(p.byStem[stem], recordLine{ended(line), record.Started})
		} else if len(bytes.TrimSpace(line)) > 0 {
			p.damaged = append(p.damaged, ended(line))
		}
	}
}

// ended returns a line with its newline, which the last of a file may lack.
func ended(line []byte) string { return strings.TrimSuffix(string(line), "\n") + "\n" }

// steps returns the changes to the folder, each of them atomic. The packed files are
// written under names of their own, and take their final names only when the sources
// are gone: a source may have such a name, and hold records of another experiment.
func (p *packing) steps() []func() error {
	var write, remove, rename []func() error
	tag := UniqueName()
	for stem, lines := range p.byStem {
		interim, final := p.path(stem+"-"+tag+extension), p.path(stem+extension)
		write = append(write, func() error { return writeOnce(interim, oldestFirst(lines)) })
		rename = append(rename, func() error { return os.Rename(interim, final) })
	}
	write = append(write, p.keepDamaged, p.syncFolder)
	for name := range p.sources {
		remove = append(remove, func() error { return p.removeSource(name) })
	}
	return slices.Concat(write, remove, rename)
}

func (p *packing) path(name string) string { return filepath.Join(p.dir, name) }

func oldestFirst(lines []recordLine) (texts []string) {
	slices.SortStableFunc(lines, func(a, b recordLine) int { return a.started.Compare(b.started) })
	for _, line := range lines {
		texts = append(texts, line.text)
	}
	return texts
}

// writeOnce writes a file of the lines, without their repeats.
func writeOnce(path string, lines []string) error {
	return atomicfile.Write(path, func(w io.Writer) error {
		written := make(map[string]bool)
		for _, line := range lines {
			if written[line] {
				continue
			}
			written[line] = true
			if _, err := io.WriteString(w, line); err != nil {
				return err
			}
		}
		return nil
	})
}

// keepDamaged writes the lines that are not records to a new file, unless a Pack that
// was stopped has done so.
func (p *packing) keepDamaged() error {
	earlier, _ := fs.Glob(os.DirFS(p.dir), "damaged*.txt") // only a bad pattern is an error
	for _, name := range earlier {
		text, _ := os.ReadFile(p.path(name)) // what cannot be read holds nothing
		for line := range bytes.Lines(text) {
			p.damaged = slices.DeleteFunc(p.damaged, func(damaged string) bool { return damaged == ended(line) })
		}
	}
	if len(p.damaged) == 0 {
		return nil
	}
	p.damagedFile = Damaged
	if _, err := os.Lstat(p.path(Damaged)); err == nil {
		p.damagedFile = "damaged-" + UniqueName() + ".txt"
	}
	return writeOnce(p.path(p.damagedFile), p.damaged)
}

// syncFolder puts the names of the new files on the disk, so that a loss of power
// cannot keep the removals and lose those.
func (p *packing) syncFolder() error {
	folder, err := os.Open(p.dir)
	if err != nil {
		return err
	}
	_ = folder.Sync() // Windows and some file systems cannot sync a folder
	return folder.Close()
}

// removeSource removes a file unless it has grown. The tasks of a Slurm job
// write without the lock.
func (p *packing) removeSource(name string) error {
	info, err := os.Stat(p.path(name))
	if err != nil {
		return err
	}
	if info.Size() != p.sources[name] {
		return fmt.Errorf("%s is still being written; nothing is lost, so pack again when the study has ended", name)
	}
	return os.Remove(p.path(name))
}
