package render

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/lapbench/lapbench/pipeline/internal/record/atomicfile"
	"github.com/lapbench/lapbench/pipeline/internal/record/owned"
)

// ErrNoTeX is wrapped by Typeset's error where TeX, or a part of it that the
// report needs, is not installed.
var ErrNoTeX = errors.New("TeX is not installed")

// WritePaper is Write for a document with LaTeX sources, which it puts into dir
// too. A source that is the user's, or that the user has edited, stays and is
// used; kept names those that differ from ours. Where TeX is installed, the PDF
// counts among the files that must not be a user's.
func (d *Document) WritePaper(dir string, sources fs.FS) (kept []string, err error) {
	files, err := d.files()
	if err != nil {
		return nil, err
	}
	folder, err := owned.Open(dir)
	if err != nil {
		return nil, err
	}
	err = fs.WalkDir(sources, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		ours, err := fs.ReadFile(sources, name)
		if err != nil {
			return err
		}
		if !folder.Foreign(name) {
			files[name] = ours
			return nil
		}
		theirs, err := os.ReadFile(filepath.Join(dir, name))
		if !bytes.Equal(theirs, ours) {
			kept = append(kept, name)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	if hasTeX() {
		if err := folder.Check(files, PDF); err != nil {
			return nil, err
		}
	}
	return kept, folder.Put(files, outdated...)
}

func hasTeX() bool {
	_, err := exec.LookPath("pdflatex")
	return err == nil
}

var (
	missingPackage = regexp.MustCompile("! LaTeX Error: File `([\\w-]+\\.(?:sty|cls))' not found")
	texError       = regexp.MustCompile(`(?m)^!.*(\n.*){0,4}`)
	texUndefined   = regexp.MustCompile(`(?m)^LaTeX Warning: (Reference|Citation) .*`)
)

// Typeset turns dir/report.tex into dir/report.pdf, dated at, with pdfLaTeX. A
// reference that stays undefined is an error. TeX's own files go to a scratch
// folder.
func Typeset(ctx context.Context, dir string, at time.Time) error {
	if !hasTeX() {
		return fmt.Errorf("%w: there is no pdflatex", ErrNoTeX)
	}
	scratch, release, err := atomicfile.TempDir("tex")
	if err != nil {
		return err
	}
	defer release()
	defer func() { _ = os.RemoveAll(scratch) }()

	// One pass finds the labels, one the widths of long tables, one uses both. TeX asks
	// for each that it needs.
	var log []byte
	for range 3 {
		cmd := exec.CommandContext(ctx, "pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape",
			"-output-directory", scratch, Source)
		cmd.Dir = dir
		cmd.Env = append(os.Environ(), fmt.Sprint("SOURCE_DATE_EPOCH=", max(at.Unix(), 0)),
			"FORCE_SOURCE_DATE=1", "max_print_line=1000")
		log, err = cmd.CombinedOutput()
		if err != nil {
			if m := missingPackage.FindSubmatch(log); m != nil {
				return fmt.Errorf("%w in full: %s is missing", ErrNoTeX, m[1])
			}
			err = errors.Join(ctx.Err(), err)
			return fmt.Errorf("typesetting %s: %w\n%s", filepath.Join(dir, Source), err, texError.Find(log))
		}
		if !bytes.Contains(log, []byte("Rerun")) {
			break
		}
	}
	if undefined := texUndefined.FindAllString(string(log), -1); undefined != nil {
		return fmt.Errorf("typesetting %s: %s", filepath.Join(dir, Source), strings.Join(undefined, "\n"))
	}
	pdf, err := os.ReadFile(filepath.Join(scratch, PDF))
	if err != nil {
		return err
	}
	return owned.Put(dir, owned.Files{PDF: pdf})
}
