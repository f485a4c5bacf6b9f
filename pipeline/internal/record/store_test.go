package record

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/lapbench/lapbench/pipeline/internal/run"
)

func testdata(t *testing.T, name string) []byte {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return bytes.ReplaceAll(text, []byte("\r"), nil)
}

// Published records must stay readable, with every field and the same IDs, and
// must still count for their runs. format1.jsonl is made up to hold every field
// of the first release; released.jsonl is from that release's reference.
func TestFormat1(t *testing.T) {
	kinds := map[run.Kind]bool{}
	for _, name := range []string{"format1.jsonl", "released.jsonl"} {
		text := testdata(t, name)
		records, warnings, err := Read(fstest.MapFS{name: {Data: text}})
		if err != nil || warnings != nil {
			t.Fatal(warnings, err)
		}
		var again bytes.Buffer
		for _, r := range records {
			kinds[r.Run.Kind] = true
			if r.ID != r.Run.ID() {
				t.Errorf("run %s now has the ID %s", r.ID, r.Run.ID())
			}
			if err := json.NewEncoder(&again).Encode(r); err != nil {
				t.Fatal(err)
			}
			jobs := []run.Job{{Run: r.Run}, {Run: r.Run.Canonical()}}
			class := func(run.Family) string { return r.Host.Class }
			if missing, _ := Missing(records, jobs, r.Build.ID, class); len(missing) > 0 {
				t.Errorf("the record of %v does not count for %v", r.Run, missing[0].Run)
			}
		}
		// Only the host's name gives way to its alias.
		text = regexp.MustCompile(`"name":"[^"]*"`).ReplaceAllFunc(text, func(field []byte) []byte {
			return []byte(`"alias":"` + Alias(string(field[len(`"name":"`):len(field)-1]), "") + `"`)
		})
		if !bytes.Equal(again.Bytes(), text) {
			t.Errorf("%s, read and written again:\n%s", name, &again)
		}
	}
	for _, kind := range []run.Kind{run.Tree, run.Solve, run.Repairs, run.Gains, run.Smooth} {
		if !kinds[kind] {
			t.Errorf("no record of the kind %s", kind)
		}
	}
}

func TestReadCutAnywhere(t *testing.T) {
	text := testdata(t, "format1.jsonl")
	for cut := range len(text) + 1 {
		records, warnings, err := Read(fstest.MapFS{"a/b.jsonl": {Data: text[:cut]}})
		// A record is whole even without its newline.
		whole := bytes.Count(text[:min(cut+1, len(text))], []byte("\n"))
		torn := cut > 0 && text[cut-1] != '\n' && text[cut] != '\n'
		if err != nil || len(records) != whole || (len(warnings) == 1) != torn || torn && !strings.Contains(warnings[0], "a/b.jsonl: skipped its torn") {
			t.Fatalf("cut at %d: %d records, %q, %v", cut, len(records), warnings, err)
		}
	}
}

func TestReadDamage(t *testing.T) {
	records, warnings, err := Read(fstest.MapFS{
		"a.jsonl":   {Data: append([]byte("\n\x00\x00\x00\n{}\n[1]\n{\"format\":1,\"status\":7}\n"), testdata(t, "format1.jsonl")...)},
		"notes.txt": {Data: []byte("not records")},
	})
	if err != nil || len(records) != 2 || len(warnings) != 1 || !strings.Contains(warnings[0], "4 lines that are not records, from line 2") {
		t.Errorf("%d records, %q, %v", len(records), warnings, err)
	}
}

func TestReadNewerFormat(t *testing.T) {
	_, _, err := Read(fstest.MapFS{"a.jsonl": {Data: []byte(`{"run":"of another shape","status":3,"started":5,"format":2}` + "\n")}})
	if !errors.Is(err, ErrNewer) || !strings.Contains(err.Error(), "a.jsonl, line 1") {
		t.Error(err)
	}
}

func TestWritersShareAFolder(t *testing.T) {
	records, _, err := Read(os.DirFS("testdata"))
	if err != nil {
		t.Fatal(err)
	}
	record := records[0]
	record.Run.Experiment = "../a b"
	dir := t.TempDir()
	a, b := NewWriter(dir), NewWriter(dir)
	if err := errors.Join(a.Add(&record), b.Add(&record), a.Add(&record), a.Close(), b.Close()); err != nil {
		t.Fatal(err)
	}
	got, warnings, err := Read(os.DirFS(dir))
	if err != nil || warnings != nil || !reflect.DeepEqual(got, []Record{record, record, record}) {
		t.Errorf("%+v, %q, %v", got, warnings, err)
	}
}

// Git replaces a file when it stashes or checks it out.
func TestWriterOutlastsTheReplacementOfItsFile(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("an open file cannot be replaced")
	}
	dir := t.TempDir()
	w := NewWriter(dir)
	if err := w.Add(&Record{Format: Format, Run: run.Run{Seed: 1}, Status: Done}); err != nil {
		t.Fatal(err)
	}
	for name, text := range contents(t, dir) {
		path := filepath.Join(dir, name)
		if err := errors.Join(os.Remove(path), os.WriteFile(path, []byte(text), 0o666)); err != nil {
			t.Fatal(err)
		}
	}
	if err := errors.Join(w.Add(&Record{Format: Format, Run: run.Run{Seed: 2}, Status: Capped}), w.Close()); err != nil {
		t.Fatal(err)
	}
	if got, _, err := Read(os.DirFS(dir)); len(got) != 2 {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestLock(t *testing.T) {
	dir := t.TempDir()
	unlock, err := Lock(t.Context(), dir, io.Discard)
	if err != nil {
		t.Fatal(err)
	}
	// Someone who may not write still waits.
	if err := os.Chmod(filepath.Join(dir, ".lock"), 0o444); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	var log strings.Builder
	if _, err := Lock(ctx, dir, &log); !errors.Is(err, context.DeadlineExceeded) || !strings.Contains(log.String(), "waiting") {
		t.Errorf("while locked: %v, %q", err, &log)
	}
	unlock()

	readOnly := t.TempDir()
	if err := os.Chmod(readOnly, 0o555); err != nil {
		t.Fatal(err)
	}
	for _, dir := range []string{dir, readOnly, filepath.Join(dir, "missing")} {
		log.Reset()
		unlock, err := Lock(t.Context(), dir, &log)
		if err != nil || log.Len() > 0 {
			t.Fatalf("%s: %v, %q", dir, err, &log)
		}
		unlock()
	}
}
