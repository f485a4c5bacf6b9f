package schedule

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/lapbench/lapbench/perfcount"
	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/run"
)

// endless returns a run that ends only at its limit on time, if it has one.
func endless(seconds float64) run.Job {
	return job("grid:8x8", "kosz", func(r *run.Run) { r.Kind, r.MaxIterations, r.MaxSeconds = run.Repairs, 1<<60, seconds })
}

// process is a real command that measures.
type process struct {
	*exec.Cmd
	log string // the file's name
}

// start starts a command in a process group of its own, after the shell
// commands in limits.
func start(t *testing.T, limits, dir string, jobs []run.Job) process {
	t.Helper()
	text, err := json.Marshal(jobs)
	if err != nil {
		t.Fatal(err)
	}
	p := process{exec.Command("sh", "-c", limits+"\n"+`exec "$@"`, "sh", os.Args[0], "all", dir, string(text)), filepath.Join(t.TempDir(), "log")}
	log, err := os.Create(p.log)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		_ = p.Process.Kill()
		_ = log.Close()
	})
	// Through a pipe, so that a limit on the size of files spares the log.
	p.Stderr = io.MultiWriter(log)
	p.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if err := p.Start(); err != nil {
		t.Fatal(err)
	}
	return p
}

func (p process) said(text string) bool { return strings.Contains(contents(p.log), text) }

// contents returns nothing for a file that is gone, as a process's may be.
func contents(name string) string {
	text, _ := os.ReadFile(name)
	return string(text)
}

func await(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// stat returns the fields of proc_pid_stat(5) from the third on.
func stat(pid int) []string {
	text := contents(fmt.Sprintf("/proc/%d/stat", pid))
	return strings.Fields(text[strings.LastIndex(text, ")")+1:])
}

func alive(pid int) bool { return len(stat(pid)) > 0 && stat(pid)[0] != "Z" }

// busyWorker waits for a child of parent that has used so much processor time
// that it must be measuring an endless run.
func busyWorker(t *testing.T, parent int) (pid int) {
	t.Helper()
	await(t, "a busy worker", func() bool {
		names, _ := filepath.Glob("/proc/[0-9]*")
		return slices.ContainsFunc(names, func(name string) bool {
			pid, _ = strconv.Atoi(filepath.Base(name))
			fields := stat(pid)
			if len(fields) < 12 || fields[0] == "Z" || fields[1] != strconv.Itoa(parent) {
				return false
			}
			centiseconds, _ := strconv.Atoi(fields[11])
			return centiseconds >= 20
		})
	})
	return pid
}

func send(t *testing.T, pid int, signal syscall.Signal) {
	t.Helper()
	if err := syscall.Kill(pid, signal); err != nil {
		t.Fatal(err)
	}
}

func TestStopAndResume(t *testing.T) {
	for name, stop := range map[string]func(t *testing.T, parent, worker int){
		"Ctrl-C":  func(t *testing.T, parent, _ int) { send(t, -parent, syscall.SIGINT) },
		"kill -9": func(t *testing.T, parent, _ int) { send(t, parent, syscall.SIGKILL) },
		"kill -9 of the worker first": func(t *testing.T, parent, worker int) {
			send(t, worker, syscall.SIGKILL)
			await(t, "its end", func() bool { return !alive(worker) })
			send(t, parent, syscall.SIGKILL)
		},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			p := start(t, "", dir, append(small(2), endless(0)))
			worker := busyWorker(t, p.Process.Pid)
			stop(t, p.Process.Pid, worker)
			if p.Wait() == nil || name == "Ctrl-C" && !p.said("2 of 3 runs recorded") {
				t.Errorf("it ended with %v:\n%s", p.ProcessState, contents(p.log))
			}
			await(t, "the worker to follow its parent", func() bool { return !alive(worker) })
			exactly(t, dir, small(2))
			if log := all(t, dir, small(3)); !strings.Contains(log, "1 of 3 runs to measure") {
				t.Errorf("on resuming:\n%s", log)
			}
			exactly(t, dir, small(3))
		})
	}
}

func TestCrash(t *testing.T) {
	dir := t.TempDir()
	jobs := append([]run.Job{endless(0)}, small(1)...)
	p := start(t, "", dir, jobs)
	worker := busyWorker(t, p.Process.Pid)

	allowed, err := perfcount.AllowedCPUs()
	if err != nil {
		t.Fatal(err)
	}
	threads, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/status", worker))
	for _, thread := range threads {
		if want := fmt.Sprintf("Cpus_allowed_list:\t%d\n", allowed[len(allowed)-1]); !strings.Contains(contents(thread), want) {
			t.Errorf("%s lacks %q", thread, want)
		}
	}

	send(t, worker, syscall.SIGABRT)
	if err := p.Wait(); err != nil {
		t.Fatal(err, contents(p.log))
	}
	records := exactly(t, dir, jobs)
	if r := records[0]; r.Status != record.Crashed || !strings.Contains(r.Error, "SIGABRT") || r.Graph == nil || r.Solve != nil {
		t.Errorf("%+v", r)
	}
	if records[1].Status != record.Done || !p.said("crashed: ") {
		t.Errorf("the next run is %s, and the log:\n%s", records[1].Status, contents(p.log))
	}
}

func TestKilledTwiceIsACrash(t *testing.T) {
	dir := t.TempDir()
	p := start(t, "", dir, []run.Job{endless(0)})
	for range 2 {
		worker := busyWorker(t, p.Process.Pid)
		send(t, worker, syscall.SIGTERM)
		await(t, "its end", func() bool { return !alive(worker) })
	}
	if err := p.Wait(); err != nil {
		t.Fatal(err, contents(p.log))
	}
	if r := exactly(t, dir, []run.Job{endless(0)})[0]; r.Status != record.Crashed {
		t.Errorf("%+v", r)
	}
}

func TestTimeOut(t *testing.T) {
	dir := t.TempDir()
	jobs := []run.Job{endless(0.5), job("grid:200x200", "kosz:flow=naive", func(r *run.Run) { r.Tolerance, r.MaxSeconds = 1e-12, 0.3 })}
	all(t, dir, jobs)
	for _, r := range exactly(t, dir, jobs) {
		if r.Status != record.TimedOut || !strings.Contains(r.Error, "reached its limit") {
			t.Errorf("%+v", r)
		}
	}
}

func TestHang(t *testing.T) {
	defer func(was time.Duration) { overtime = was }(overtime)
	overtime = 0
	dir := t.TempDir()
	jobs := []run.Job{endless(4)}
	ended := make(chan error)
	go func() { ended <- All(t.Context(), jobs, Options{Dir: dir, Err: io.Discard}) }()
	worker := busyWorker(t, os.Getpid())
	send(t, worker, syscall.SIGSTOP)
	if err := <-ended; err != nil {
		t.Fatal(err)
	}
	if r := exactly(t, dir, jobs)[0]; r.Status != record.TimedOut || !strings.Contains(r.Error, "was stopped") || alive(worker) {
		t.Errorf("the worker is alive: %v; %+v", alive(worker), r)
	}
}

func TestOutOfMemory(t *testing.T) {
	if raceDetector() {
		t.Skip("the race detector needs more address space than the limit")
	}
	dir := t.TempDir()
	jobs := append([]run.Job{job("grid:7000x7000", "cg")}, small(1)...)
	p := start(t, "ulimit -d 1000000", dir, jobs)
	if err := p.Wait(); err != nil {
		t.Fatal(err, contents(p.log))
	}
	if records := exactly(t, dir, jobs); records[0].Status != record.OutOfMemory || records[1].Status != record.Done {
		t.Errorf("%+v", records)
	}
}

func raceDetector() bool {
	info, ok := debug.ReadBuildInfo()
	return ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
}

// A limit on the size of files cuts a write short just as a full disk does,
// and needs no privilege.
func TestFullDisk(t *testing.T) {
	dir := t.TempDir()
	p := start(t, "ulimit -f 8", dir, small(12))
	if p.Wait() == nil || !p.said("saving a record") || !p.said("the same command goes on") {
		t.Fatalf("it ended with %v:\n%s", p.ProcessState, contents(p.log))
	}
	var warnings bytes.Buffer
	records, err := Load(dir, &warnings)
	if err != nil || len(records) == 0 || warnings.Len() > 0 {
		t.Fatalf("%d records, %v, %s", len(records), err, &warnings)
	}
	all(t, dir, small(12))
	exactly(t, dir, small(12))
}

func TestTwoCommands(t *testing.T) {
	dir := t.TempDir()
	first := start(t, "", dir, append(small(2), endless(0)))
	busyWorker(t, first.Process.Pid)
	others := []process{start(t, "", dir, small(6)), start(t, "", dir, small(6))}
	for _, p := range others {
		await(t, "a later command to wait", func() bool { return p.said("waiting for another") })
	}
	exactly(t, dir, small(2))
	send(t, first.Process.Pid, syscall.SIGKILL)
	_ = first.Wait() // killed
	for _, p := range others {
		if err := p.Wait(); err != nil {
			t.Fatal(err, contents(p.log))
		}
	}
	exactly(t, dir, small(6))
}

func TestExternal(t *testing.T) {
	var jobs []run.Job
	var want []record.Status
	for script, status := range map[string]record.Status{"exit 3": record.Crashed, "exec sleep 60": record.TimedOut, "true": record.Wrong} {
		name := filepath.Join(t.TempDir(), "solver")
		if err := os.WriteFile(name, []byte("#!/bin/sh\n"+script+"\n"), 0o777); err != nil {
			t.Fatal(err)
		}
		_, digest, err := run.DigestFile(name)
		if err != nil {
			t.Fatal(err)
		}
		j := job("grid:4x4", "exec:"+name, func(r *run.Run) { r.Program = digest })
		if status == record.TimedOut {
			j.Run.MaxSeconds = 0.3
		}
		jobs, want = append(jobs, j), append(want, status)
	}
	dir := t.TempDir()
	all(t, dir, jobs)
	for i, r := range exactly(t, dir, jobs) {
		if r.Status != want[i] || r.Error == "" || r.Residual != nil || r.Iterations != nil {
			t.Errorf("want %s: %+v", want[i], r)
		}
	}
	jobs[0].Run.Program = "another"
	if err := All(t.Context(), jobs, Options{Dir: dir, Err: io.Discard}); err == nil || !strings.Contains(err.Error(), "has changed") {
		t.Errorf("with a changed program: %v", err)
	}
}
