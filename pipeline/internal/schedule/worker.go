package schedule

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"time"

	"github.com/lapbench/lapbench/pipeline/internal/host/proc"
	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/run"
	"github.com/lapbench/lapbench/pipeline/internal/worker"
)

// interrupted is the error for a context that has ended.
func interrupted(ctx context.Context) error { return fmt.Errorf("interrupted: %w", context.Cause(ctx)) }

// overtime is how long a worker may overrun its limit on time before it is
// stopped from outside. It normally stops by itself, with a fuller record.
var overtime = 5 * time.Second

// carryOut measures one run in a worker, and returns the part of the record
// that the worker knows. A worker's death is an outcome, not an error.
func carryOut(ctx context.Context, request worker.Request) (*record.Record, error) {
	rec, disturbed, err := attempt(ctx, request)
	if err != nil || rec.Status != record.Crashed {
		return rec, err
	}
	// Whoever stops a whole job may reach the worker or its external program
	// before us, and that says nothing about the run.
	wait := time.Second / 4
	if disturbed {
		wait = time.Second
	}
	select {
	case <-ctx.Done():
		return nil, interrupted(ctx)
	case <-time.After(wait):
	}
	if disturbed {
		rec, _, err = attempt(ctx, request)
	}
	return rec, err
}

// attempt starts a worker and sees it to its end. It reports whether someone
// else asked it to stop.
func attempt(ctx context.Context, request worker.Request) (rec *record.Record, disturbed bool, err error) {
	if ctx.Err() != nil {
		return nil, false, interrupted(ctx)
	}
	started := time.Now()
	killsBefore := proc.MemoryKills()
	w, err := startWorker(request)
	if err != nil {
		return nil, false, fmt.Errorf("starting a worker: %w", err)
	}
	run := request.Job.Run
	last, late := w.listen(ctx, time.Duration(run.MaxSeconds*float64(time.Second)))
	exit := w.wait()
	rec = last.Record
	if rec == nil {
		rec = new(record.Record)
	}
	rec.Started = started.UTC().Truncate(time.Microsecond)

	complaint := w.complaints.String()
	signal := signalOf(w.cmd.ProcessState)
	switch {
	case last.Final: // the worker has set the status
	case ctx.Err() != nil:
		return nil, false, interrupted(ctx)
	case last.Fault != "":
		return nil, false, fmt.Errorf("%v: %s", run, last.Fault)
	case late:
		rec.Status = record.TimedOut
		rec.Error = fmt.Sprintf("was stopped after its limit of %g s", run.MaxSeconds)
	case signal == killed && proc.MemoryKills() > killsBefore:
		rec.Status = record.OutOfMemory
		rec.Error = "was killed by the system for lack of memory"
	case noMemory.MatchString(complaint):
		rec.Status = record.OutOfMemory
		rec.Error = firstLines(complaint)
	default:
		rec.Status = record.Crashed
		rec.Error = "the worker ended without a result"
		if exit != nil {
			rec.Error = exit.Error()
		}
		if complaint != "" {
			rec.Error += ": " + firstLines(complaint)
		}
		disturbed = signal != none || strings.Contains(complaint, worker.ErrInterrupted.Error())
	}
	return rec, disturbed, nil
}

// ending classifies the signal that ended a worker.
type ending int

const (
	none   ending = iota // it exited, or a fault of its own ended it
	asked                // SIGINT, SIGTERM or SIGHUP
	killed               // SIGKILL
)

// noMemory matches the last words of a Go program that was refused memory.
var noMemory = regexp.MustCompile(`(?m)^(fatal error|runtime): .*(out of memory|cannot allocate memory)`)

// firstLines returns the first lines of a worker's complaint, without its stacks.
func firstLines(complaint string) string {
	text, _, _ := strings.Cut(strings.TrimSpace(complaint), "\n\n")
	const most = 400
	words := strings.Fields(text[:min(len(text), most)])
	if len(text) > most && len(words) > 1 {
		words = words[:len(words)-1] // a piece of a path or a name would escape record.Record.Redact
	}
	return strings.ToValidUTF8(strings.Join(words, " "), "")
}

// child is the parent's handle on a worker process.
type child struct {
	cmd        *exec.Cmd
	input      io.Closer
	messages   chan worker.Message // closed at the end of its output
	complaints head
}

func startWorker(request worker.Request) (*child, error) {
	cmd, err := proc.Command(proc.Worker)
	if err != nil {
		return nil, err
	}
	w := &child{cmd: cmd, messages: make(chan worker.Message)}
	w.cmd.Args[0] = os.Args[0]
	w.cmd.Env = append(os.Environ(), worker.Environment(request.Job.Run)...)
	w.cmd.SysProcAttr = detached()
	w.cmd.Stderr = &w.complaints
	w.cmd.WaitDelay = worker.Grace
	input, err := w.cmd.StdinPipe()
	if err != nil {
		return nil, err
	}
	output, err := w.cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := w.cmd.Start(); err != nil {
		return nil, err
	}
	w.input = input
	_ = run.Encode(input, request) // if it is dead already, wait says why
	go func() {
		defer close(w.messages)
		decoder := json.NewDecoder(output)
		for {
			var message worker.Message
			if decoder.Decode(&message) != nil {
				return
			}
			w.messages <- message
		}
	}()
	return w, nil
}

// listen returns the worker's last message once it has no more to say, ctx
// ends, or it is late for the limit, which is 0 if there is none.
func (w *child) listen(ctx context.Context, limit time.Duration) (last worker.Message, late bool) {
	var alarm <-chan time.Time
	for {
		select {
		case message, ok := <-w.messages:
			if !ok {
				return last, false
			}
			last = message
			alarm = nil // each message cancels the limit of the one before
			if message.Limited && limit > 0 {
				alarm = time.After(limit + limit/10 + overtime)
			}
		case <-alarm:
			return last, true
		case <-ctx.Done():
			return last, false
		}
	}
}

// wait dismisses the worker, kills it if it does not go, and returns how it
// ended.
func (w *child) wait() error {
	_ = w.input.Close()
	kill := time.AfterFunc(worker.Grace+time.Second, func() { _ = w.cmd.Process.Kill() })
	defer kill.Stop()
	for range w.messages { // Wait closes the pipe, so all of it must be read first.
	}
	return w.cmd.Wait()
}

// head keeps the start of what is written to it.
type head struct{ text bytes.Buffer }

func (h *head) Write(p []byte) (int, error) {
	const most = 8 << 10
	h.text.Write(p[:min(len(p), most-h.text.Len())])
	return len(p), nil
}

func (h *head) String() string { return h.text.String() }
