//go:build unix

package slurm

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/run"
	"github.com/lapbench/lapbench/pipeline/internal/schedule"
)

// fake stands in for Slurm's commands, to reach the states that are slow or
// hard to bring about in the real cluster of "mage testSlurm".
type fake struct {
	*testing.T
	bin, results string
}

func newFake(t *testing.T) fake {
	f := fake{t, t.TempDir(), filepath.Join(t.TempDir(), "results")}
	t.Setenv("PATH", f.bin+":"+os.Getenv("PATH"))
	f.program("sbatch", `echo "$*" >>"$0.log"; echo 'A word from the site.'; echo '70;cluster'`)
	f.program("scontrol", `echo 'MaxArraySize            = 5'; echo 'SchedulerParameters = a=1,max_array_tasks=3'`)
	f.queue()
	return f
}

func (f fake) program(name, script string) {
	f.Helper()
	if err := os.WriteFile(filepath.Join(f.bin, name), []byte("#!/bin/sh\n"+script+"\n"), 0o777); err != nil {
		f.Fatal(err)
	}
}

func (f fake) queue(lines ...string) {
	f.program("squeue", `printf '%s\n' "CLUSTER: c" `+quote(lines...))
}

// submit returns what Submit says, and the arguments of its calls of sbatch.
func (f fake) submit(o Options) (log string, calls []string, complete bool, err error) {
	var text strings.Builder
	complete, err = Submit(f.Context(), jobs(6), []string{"report"}, schedule.Options{Dir: f.results, Out: &text, Err: &text}, o)
	name := filepath.Join(f.bin, "sbatch.log")
	lines, _ := os.ReadFile(name) // there may have been no call
	_ = os.Remove(name)
	return text.String(), slices.Collect(strings.Lines(string(lines))), complete, err
}

func (f fake) latest() *submission {
	f.Helper()
	all, err := readSubmissions(f.results)
	if err != nil || len(all) == 0 {
		f.Fatal(all, err)
	}
	return all[len(all)-1]
}

// record acts as a task of s on a node of a class.
func (f fake) record(s *submission, class string, list []run.Job) {
	f.Helper()
	w := record.NewWriter(s.dir)
	err := os.WriteFile(s.file("task-0.log"), []byte("slurmstepd: error: *** DUE TO TIME LIMIT ***\n"), 0o666)
	for _, job := range list {
		err = errors.Join(err, w.Add(&record.Record{Format: record.Format, Status: record.Done, Run: job.Run,
			Build: record.Build{ID: s.Build}, Host: record.Host{Class: class}}))
	}
	if err := errors.Join(err, w.Close()); err != nil {
		f.Fatal(err)
	}
}

func (f fake) status() error { return Status(f.Context(), f.results, false, io.Discard, io.Discard) }

func (f fake) expect(got any, wants ...string) {
	f.Helper()
	for _, want := range wants {
		if !strings.Contains(fmt.Sprint(got), want) {
			f.Errorf("no %q in: %v", want, got)
		}
	}
}

func TestSubmitAgain(t *testing.T) {
	f := newFake(t)
	// With Wait, and nothing in the queue, Submit returns at once.
	_, calls, _, err := f.submit(Options{Account: "a b", Time: "5", Sbatch: []string{"--mem=1G"}, Wait: true})
	if len(calls) != 2 || strings.Contains(calls[1], "--exclusive") {
		t.Fatal(calls, err)
	}
	f.expect(calls[0], "--exclusive --account=a b --time=5 --mem=1G", "--array=0-2 ")
	f.expect(calls[1], "--mem=1G", "--dependency=afterany:70 ")
	f.expect(err, "unless they were cancelled", "cannot see")

	// One task is done, one is held after a failure, and one ran out of time
	// in the middle of its second block.
	first := f.latest()
	f.record(first, "nodes", slices.Concat(first.task(0), first.task(2)[:3]))
	f.queue(first.arrayName()+"|60|0|COMPLETED|None", first.arrayName()+"|60|1|REQUEUE_HOLD|None", first.arrayName()+"|60|2|TIMEOUT|TimeLimit")
	log, calls, _, err := f.submit(Options{Wait: true})
	f.expect(log, "5 of 12 runs to measure", "4 of them still queued")
	f.expect(calls, "--array=0-0 ", "--dependency=afterany:60:70 ")
	f.expect(err, "cannot see")
	second := f.latest()
	if !slices.EqualFunc(second.task(0), first.task(2)[2:], sameJob) {
		t.Errorf("submitted %v", second.task(0))
	}

	// All that is missing is queued, and so is the report.
	f.record(second, "nodes", second.task(0))
	f.queue(first.arrayName()+"|60|1|RUNNING|None", second.reportName()+"|71|N/A|PENDING|Dependency")
	if _, calls, complete, err := f.submit(Options{}); calls != nil || complete || err != nil || f.status() != nil {
		t.Error(calls, complete, err, f.status())
	}
	f.queue()
	f.expect(f.status(), "4 of 12 runs not recorded", "TIME LIMIT")
	f.expect(checkComplete(second.dir), "4 of 12 runs not recorded")

	f.record(first, "nodes", first.task(1))
	f.expect(Status(t.Context(), f.results, true, io.Discard, io.Discard), "all runs are recorded, but")
	if _, calls, complete, err := f.submit(Options{}); calls != nil || !complete || err != nil || checkComplete(second.dir) != nil {
		t.Error(calls, complete, err)
	}
}

func TestNodesOfTwoClasses(t *testing.T) {
	f := newFake(t)
	_, _, _, _ = f.submit(Options{Wait: true}) // it fails, since nothing runs
	s := f.latest()
	f.record(s, "old", s.task(0))
	f.record(s, "new", slices.Concat(s.task(1), s.task(2)))
	f.expect(f.status(), "not recorded", "--constraint")
}

func TestSubmitFails(t *testing.T) {
	f := newFake(t)
	f.program("sbatch", "echo 'sbatch: error: Invalid account' >&2; exit 1")
	_, _, _, err := f.submit(Options{})
	f.expect(err, "refused", "Invalid account")
	if left, err := os.ReadDir(filepath.Join(f.results, folder)); len(left) > 0 || err != nil {
		t.Errorf("a refused job left %v: %v", left, err)
	}

	f.program("scontrol", "echo 'MaxArraySize = 0'")
	_, _, _, err = f.submit(Options{})
	f.expect(err, "no job arrays")

	// Without an answer from squeue, nothing may be submitted twice.
	f = newFake(t)
	_, _, _, _ = f.submit(Options{Wait: true}) // it fails, since nothing runs
	f.program("squeue", "echo 'Unable to contact slurm controller' >&2; exit 1")
	_, calls, _, err := f.submit(Options{})
	if f.expect(err, "Unable to contact"); calls != nil {
		t.Error(calls)
	}

	t.Setenv("PATH", t.TempDir())
	_, _, _, err = f.submit(Options{})
	f.expect(err, "sbatch is not on the PATH")
}
