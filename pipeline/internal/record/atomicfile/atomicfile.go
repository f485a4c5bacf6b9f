// Package atomicfile writes files so that a reader sees the old content or all
// of the new, whatever befalls the writer. What a killed writer leaves behind is
// removed by the next in that folder.
package atomicfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// Write gives fill a buffered writer, and puts what it writes at path. If fill
// or the disk fails, a file at path stays as it was; if all goes well, it keeps
// its permissions. The folder must exist.
//
// A symbolic link is followed, also where its target does not exist yet. A
// pipe, a device or an open descriptor such as /dev/stdout is written into and
// never replaced, so there a failure may leave part of the output.
func Write(path string, fill func(io.Writer) error) error {
	t, err := locate(path)
	switch {
	case err != nil:
	case t.stream:
		err = t.pour(fill)
	default:
		err = t.replace(fill)
	}
	return describe(path, err)
}

// Check reports why Write is bound to fail at path, so that a command can say
// so before its work. It leaves nothing behind, and does not open a pipe.
func Check(path string) error {
	t, err := locate(path)
	if err != nil || t.stream {
		return describe(path, err)
	}
	f, release, err := t.createTemp()
	if err == nil {
		defer release()
		err = errors.Join(f.Close(), os.Remove(f.Name()))
	}
	return describe(path, err)
}

// Same reports whether the two paths lead to one regular file, or would once
// it is written. Pipes and devices hold nothing to lose, and are never the same.
func Same(a, b string) bool {
	s, errA := locate(a)
	t, errB := locate(b)
	switch {
	case errA != nil || errB != nil:
		return false
	case s.info != nil && t.info != nil:
		return s.info.Mode().IsRegular() && os.SameFile(s.info, t.info)
	}
	return s.path == t.path
}

// describe names the user's path in err, in place of a temporary one.
func describe(path string, err error) error {
	if err == nil {
		return nil
	}
	if e, ok := errors.AsType[*fs.PathError](err); ok && strings.HasPrefix(filepath.Base(e.Path), tempPrefix) {
		err = e.Err
	}
	return fmt.Errorf("writing %s: %w", path, err)
}

// target is where a path leads.
type target struct {
	path   string      // absolute and free of links, unless stream
	info   fs.FileInfo // nil if nothing is there
	stream bool        // written in place
}

func locate(path string) (target, error) {
	const maxLinks = 40 // as in Linux
	if path == "" {
		return target{}, errors.New("the name is empty")
	}
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return target{}, err
	case info.IsDir():
		return target{}, errors.New("it is a folder")
	case !info.Mode().IsRegular():
		return target{path, info, true}, nil
	}
	for range maxLinks {
		// Split does not clean: ".." after a link means the parent of the link's target.
		dir, name := filepath.Split(path)
		if !filepath.IsAbs(dir) && filepath.VolumeName(dir) == "" && (dir == "" || !os.IsPathSeparator(dir[0])) {
			here, err := os.Getwd()
			if err != nil {
				return target{}, err
			}
			dir = here + string(filepath.Separator) + dir
		}
		if dir, err = filepath.EvalSymlinks(dir + "."); err != nil {
			return target{}, err
		}
		path = filepath.Join(dir, name)
		if dir == "/dev/fd" || strings.HasPrefix(dir, "/proc/") {
			return target{path, info, true}, nil
		}
		if link, err := os.Lstat(path); err != nil || link.Mode()&fs.ModeSymlink == 0 {
			return target{path, info, false}, nil //nolint:nilerr // A missing file is a good place to write.
		}
		if path, err = os.Readlink(path); err != nil {
			return target{}, err
		}
		if !filepath.IsAbs(path) {
			path = dir + string(filepath.Separator) + path
		}
	}
	return target{}, errors.New("too many symbolic links")
}

// pour writes in place. It appends, since a descriptor may stand for a file
// that already holds output.
func (t target) pour(fill func(io.Writer) error) error {
	f, err := os.OpenFile(t.path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	return errors.Join(buffered(f, fill), f.Close())
}

// replace writes a file beside the target, and renames it once it is on disk.
func (t target) replace(fill func(io.Writer) error) error {
	f, release, err := t.createTemp()
	if err != nil {
		return err
	}
	defer release()
	defer func() { _, _ = f.Close(), os.Remove(f.Name()) }() // Both fail harmlessly after success.
	if t.info != nil {
		// Some file systems have no permissions to keep.
		_ = f.Chmod(t.info.Mode().Perm())
	}
	if err := buffered(f, fill); err != nil {
		return err
	}
	if err := f.Sync(); err != nil {
		return err
	}
	if err := f.Close(); err != nil {
		return err
	}
	return os.Rename(f.Name(), t.path)
}

func buffered(f *os.File, fill func(io.Writer) error) error {
	w := bufio.NewWriterSize(f, 1<<16)
	if err := fill(w); err != nil {
		return err
	}
	return w.Flush()
}
