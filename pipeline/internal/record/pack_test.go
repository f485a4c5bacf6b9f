package record

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// madeUpLine is a record in a layout, and with a field, that json.Marshal would not keep.
func madeUpLine(experiment string, second int) string {
	return fmt.Sprintf(`{"status": "done",  "format": 1, "later": 1.50, "started": "2026-01-01T00:00:%02dZ", `+
		`"run": {"profile": "full", "experiment": %q}}`, second, experiment)
}

// tag ends a name as a Writer does.
var tag = "-" + UniqueName() + extension

func folderOf(t *testing.T, files map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	for name, text := range files {
		path := filepath.Join(dir, name)
		err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(text), 0o666))
		if err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

// contents returns the files in dir and one level below it, without the locks.
func contents(t *testing.T, dir string) map[string]string {
	t.Helper()
	files := make(map[string]string)
	top, _ := filepath.Glob(filepath.Join(dir, "*"))
	below, _ := filepath.Glob(filepath.Join(dir, "*", "*"))
	for _, path := range append(top, below...) {
		if text, err := os.ReadFile(path); err == nil && filepath.Base(path) != ".lock" {
			files[filepath.ToSlash(path[len(dir)+1:])] = string(text)
		}
	}
	return files
}

func TestPack(t *testing.T) {
	a1, a2, a3, b1 := madeUpLine("a", 1), madeUpLine("a", 2), madeUpLine("a", 3), madeUpLine("b", 1)
	dir := folderOf(t, map[string]string{
		"full-a" + tag:       a3 + "\n\n" + a2[:30],
		"full-a.jsonl":       a1 + "\r\n" + b1 + "\n" + a3 + "\n" + a2,
		"selection.jsonl":    a2,
		"foreign.jsonl":      `{"format": 1, "status": "ok"}`,
		"below/full-b" + tag: b1 + "\n",
	})
	want := map[string]string{
		"full-a.jsonl":       a1 + "\r\n" + a2 + "\n" + a3 + "\n",
		"full-b.jsonl":       b1 + "\n",
		"selection.jsonl":    a2,
		"foreign.jsonl":      `{"format": 1, "status": "ok"}`,
		"below/full-b.jsonl": b1 + "\n",
		Damaged:              a2[:30] + "\n",
	}
	for range 2 {
		if err := Pack(t.Context(), dir, io.Discard); err != nil {
			t.Fatal(err)
		}
		if got := contents(t, dir); !maps.Equal(got, want) {
			t.Fatalf("got  %q\nwant %q", got, want)
		}
	}
}

func TestPackLeavesAUsersFilesAlone(t *testing.T) {
	files := map[string]string{"full-a" + tag: madeUpLine("a", 1) + "\ntorn", "full-a.jsonl": "mine", Damaged: "mine"}
	dir := folderOf(t, files)
	err := Pack(t.Context(), dir, io.Discard)
	if err == nil || !strings.Contains(err.Error(), "full-a.jsonl") || !maps.Equal(contents(t, dir), files) {
		t.Fatalf("got %v and %q", err, contents(t, dir))
	}
	if err := errors.Join(os.Remove(filepath.Join(dir, "full-a.jsonl")), Pack(t.Context(), dir, io.Discard)); err != nil {
		t.Fatal(err)
	}
	if got := contents(t, dir); got[Damaged] != "mine" || !slices.Contains(slices.Collect(maps.Values(got)), "torn\n") {
		t.Errorf("got %q", got)
	}
}

func TestPackLeavesANewerFormatAlone(t *testing.T) {
	files := map[string]string{"a.jsonl": madeUpLine("a", 1), "b.jsonl": `{"format": 2, "run": 7, "status": "done"}`}
	dir := folderOf(t, files)
	if err := Pack(t.Context(), dir, io.Discard); !errors.Is(err, ErrNewer) || !maps.Equal(contents(t, dir), files) {
		t.Errorf("got %v and %q", err, contents(t, dir))
	}
}

func TestPackStoppedAnywhereLosesNoLine(t *testing.T) {
	lines := func(dir string) (all []string) {
		for _, text := range contents(t, dir) {
			all = append(all, strings.Split(strings.TrimSuffix(text, "\n"), "\n")...)
		}
		slices.Sort(all)
		return all
	}
	rapid.Check(t, func(r *rapid.T) {
		files := map[string]string{
			"full-a.jsonl": madeUpLine("a", 7) + "\n", "full-b.jsonl": madeUpLine("b", 8) + "\n",
			"full-a" + tag: madeUpLine("a", 9) + "\n",
		}
		for second := range rapid.IntRange(1, 6).Draw(r, "lines") {
			name := rapid.SampledFrom([]string{"full-a.jsonl", "full-b.jsonl", "full-a" + tag}).Draw(r, "file")
			line := madeUpLine(rapid.SampledFrom([]string{"a", "b"}).Draw(r, "experiment"), second)
			if rapid.Bool().Draw(r, "torn") {
				line = line[:len(line)-1]
			}
			files[name] += line + "\n"
		}
		dir := folderOf(t, files)
		want := lines(dir)
		p, err := readForPacking(dir)
		if err != nil {
			r.Fatal(err)
		}
		steps := p.steps()
		for _, step := range steps[:rapid.IntRange(0, len(steps)).Draw(r, "steps")] {
			if err := step(); err != nil {
				r.Fatal(err)
			}
		}
		if got := slices.Compact(lines(dir)); !slices.Equal(got, want) {
			r.Fatalf("when stopped, got %q\nwant %q", got, want)
		}
		if err := Pack(t.Context(), dir, io.Discard); err != nil || !slices.Equal(lines(dir), want) {
			r.Fatalf("packed again, got %q, %v\nwant %q", lines(dir), err, want)
		}
	})
}

func TestPackKeepsAFileThatGrows(t *testing.T) {
	first, second := madeUpLine("a", 1)+"\n", madeUpLine("a", 2)+"\n"
	dir := folderOf(t, map[string]string{"full-a" + tag: first})
	p, err := readForPacking(dir)
	if err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(p.path("full-a"+tag), []byte(first+second), 0o666); err != nil {
		t.Fatal(err)
	}
	for _, step := range p.steps() {
		if err = step(); err != nil {
			break
		}
	}
	if err == nil || contents(t, dir)["full-a"+tag] != first+second {
		t.Errorf("got %v and %q", err, contents(t, dir))
	}
}
