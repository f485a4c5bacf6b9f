package slurm

import (
	"reflect"
	"testing"

	"github.com/lapbench/lapbench/pipeline/internal/record/atomicfile"
	"github.com/lapbench/lapbench/pipeline/internal/run"
)

func TestManifestKeepsNamesThatAreNotUTF8(t *testing.T) {
	s := &submission{
		dir: t.TempDir(), WorkDir: "/caf\xe9", Report: []string{"--results=\xe9"}, CPU: new(0), Tasks: [][]int{{0}},
		Jobs: []run.Job{{Run: run.Run{Method: "exec:./\xe9"}, Path: "/caf\xe9/g.mtx"}},
	}
	if err := atomicfile.Write(s.file(manifestFile), s.encode); err != nil {
		t.Fatal(err)
	}
	read, err := readSubmission(s.dir)
	if err != nil {
		t.Fatal(err)
	}
	if !reflect.DeepEqual(read, s) {
		t.Errorf("wrote %+v, read %+v", s, read)
	}
}
