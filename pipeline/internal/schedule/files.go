package schedule

import (
	"cmp"
	"fmt"
	"io/fs"
	"os"

	"github.com/lapbench/lapbench/pipeline/internal/run"
)

// inputFiles remembers the files of the systems and their b as they were when their
// digests were checked, so that no record names bytes other than those it measured.
type inputFiles map[string]fs.FileInfo

func checkFiles(jobs []run.Job) (inputFiles, error) {
	files := make(inputFiles)
	for _, job := range jobs {
		if err := cmp.Or(files.check(job.Path, job.Run.Digest), files.check(job.RHSPath, job.Run.RHSDigest)); err != nil {
			return nil, err
		}
	}
	return files, nil
}

// check adds a file, unless its name is empty. It must have that digest.
func (files inputFiles) check(name, digest string) error {
	if name == "" || files[name] != nil {
		return nil
	}
	info, found, err := run.DigestFile(name)
	if err != nil {
		return fmt.Errorf("reading a system: %w", err)
	}
	if found != digest {
		return fmt.Errorf("%s has changed since its runs were listed", name)
	}
	files[name] = info
	return nil
}

func (files inputFiles) unchanged(name string) error {
	if name == "" {
		return nil
	}
	now, err := os.Stat(name)
	if err != nil {
		return fmt.Errorf("reading a system: %w", err)
	}
	if then := files[name]; now.Size() != then.Size() || !now.ModTime().Equal(then.ModTime()) {
		return fmt.Errorf("%s changed while it was being measured", name)
	}
	return nil
}
