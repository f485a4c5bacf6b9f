//go:build unix

package atomicfile

import (
	"fmt"
	"io/fs"
	"os"
	"testing"

	"golang.org/x/sys/unix"
)

func wantMode(t *testing.T, path string, mask, want fs.FileMode) {
	t.Helper()
	info, err := os.Lstat(path)
	must(t, err)
	if info.Mode()&mask != want {
		t.Errorf("%s has the mode %v, not %v", path, info.Mode(), want)
	}
}

func TestLinksAndPermissionsSurvive(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.MkdirAll("a/b", 0o755))
	must(t, os.Symlink("a/b", "deep"))
	must(t, os.Symlink("../target", "a/b/link"))
	if !Same("deep/link", "a/target") || !Same("deep/../target", "a/target") || Same("deep/link", "target") {
		t.Error("Same is wrong about files that do not exist yet")
	}
	must(t, Write("deep/link", text("first")))
	wantContent(t, "a/target", "first")
	must(t, os.Chmod("a/target", 0o604))
	must(t, Write("deep/link", text("second")))
	wantContent(t, "a/target", "second")
	wantMode(t, "a/target", fs.ModePerm, 0o604)
	wantMode(t, "a/b/link", fs.ModeType, fs.ModeSymlink)

	must(t, os.Link("a/target", "hard"))
	if !Same("hard", "deep/link") || Same(os.DevNull, os.DevNull) {
		t.Error("Same is wrong about a hard link or a device")
	}
}

func TestPipeIsWrittenInto(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, unix.Mkfifo("pipe", 0o600))
	must(t, Check("pipe"))
	done := make(chan error)
	go func() { done <- Write("pipe", text("through")) }()
	wantContent(t, "pipe", "through")
	must(t, <-done)
	wantMode(t, "pipe", fs.ModeType, fs.ModeNamedPipe)
}

func TestDescriptorKeepsEarlierOutput(t *testing.T) {
	t.Chdir(t.TempDir())
	f, err := os.Create("log")
	must(t, err)
	defer f.Close()
	must(t, text("one ")(f))
	must(t, Write(fmt.Sprintf("/dev/fd/%d", f.Fd()), text("two")))
	wantContent(t, "log", "one two")
}
