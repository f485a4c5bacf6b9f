package main

import (
	"errors"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/lapbench/lapbench/pipeline"
)

func TestMain(m *testing.M) {
	pipeline.ServeHidden()
	testscript.Main(m, map[string]func(){"lapbench": main})
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata/script",
		RequireExplicitExec: true,
		Cmds:                map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "exec-alone": execAlone},
	})
}

// exits is the script command "exits STATUS PROGRAM [ARG...]": like exec, but
// for one exact exit status.
func exits(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 2 {
		ts.Fatalf("usage: exits STATUS PROGRAM [ARG...]")
	}
	want, err := strconv.Atoi(args[0])
	ts.Check(err)
	got := 0
	err = ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		got = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if got != want {
		ts.Fatalf("exit status %d, want %d", got, want)
	}
}

// execAlone is the script command "exec-alone PROGRAM [ARG...]": like exec, but
// with no other program on the path.
func execAlone(ts *testscript.TestScript, _ bool, args []string) {
	path := ts.Getenv("PATH")
	defer ts.Setenv("PATH", path)
	ts.Setenv("PATH", filepath.SplitList(path)[0])
	ts.Check(ts.Exec(args[0], args[1:]...))
}
