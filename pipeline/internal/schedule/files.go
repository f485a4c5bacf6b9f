package schedule

import (
	"fmt"
	"io/fs"
	"os"

	"github.com/lapbench/lapbench/pipeline/internal/run"
)

// inputFiles remembers the systems' files as they were when their digests were
// checked, so that no record names bytes other than those it measured.
type inputFiles map[string]fs.FileInfo

func checkFiles(jobs []run.Job) (inputFiles, error) {
	files := make(inputFiles)
	for _, job := range jobs {
		if job.Path == "" || files[job.Path] != nil {
			continue
		}
		info, digest, err := run.DigestFile(job.Path)
		if err != nil {
			return nil, fmt.Errorf("reading a system: %w", err)
		}
		if digest != job.Run.Digest {
			return nil, fmt.Errorf("%s has changed since its runs were listed", job.Path)
		}
		files[job.Path] = info
	}
	return files, nil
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
