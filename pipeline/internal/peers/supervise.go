package peers

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/lapbench/lapbench/pipeline/internal/host/proc"
	"github.com/lapbench/lapbench/pipeline/internal/record"
)

// What a program may write before it counts as a flood.
const (
	maxStreamBytes = 16 << 20 // on each of its two streams
	maxFiles       = 10_000
	// Its folder may hold spareFileBytes beyond fileFactor times its input.
	spareFileBytes = 64 << 20
	fileFactor     = 8
)

// watchInterval is the time between two readings of a program's memory and
// files. The guard shares the program's CPU, so it reads them seldom.
const watchInterval = 50 * time.Millisecond

// allocationFailure matches what common languages and C libraries say when an
// allocation fails.
var allocationFailure = regexp.MustCompile(
	`(?i)MemoryError|bad_alloc|out ?of ?memory|cannot allocate|memory exhausted|memory allocation of \d+ bytes failed`)

// supervise runs a program in dir until it ends, breaks a limit or ctx ends,
// and then ends every process that it started.
func supervise(ctx context.Context, dir string, o order) (outcome, error) {
	inputBytes, _ := folderSize(dir)
	flood := make(chan struct{}, 2)
	stdout, err := newCapture(flood)
	if err != nil {
		return outcome{}, err
	}
	stderr, err := newCapture(flood)
	if err != nil {
		return outcome{}, err
	}
	cmd := exec.Command(o.Path, o.Args...)
	cmd.Dir = dir
	cmd.Env = append(slices.DeleteFunc(cmd.Environ(), fromLauncher), o.Env...)
	cmd.Stdout, cmd.Stderr = stdout.w, stderr.w

	killsBefore := proc.MemoryKills()
	started := time.Now()
	tree, err := startTree(cmd)
	if err != nil {
		reason := `could not start (a script needs a "#!" line that names an installed interpreter): ` + err.Error()
		return outcome{Status: record.Crashed, Unfit: true, Reason: reason}, nil //nolint:nilerr // It is the outcome.
	}
	exited := make(chan struct{})
	var wall time.Duration
	go func() {
		_ = cmd.Wait() // cmd.ProcessState tells
		wall = time.Since(started)
		close(exited)
	}()
	result := watch(ctx, dir, spareFileBytes+fileFactor*inputBytes, o.MemoryBytes, exited, flood)

	tree.kill()
	<-exited
	reapDescendants()
	result.WallSeconds = wall.Seconds()
	result.PeakBytes = max(result.PeakBytes, peakBytes(cmd.ProcessState))
	out, diagnosis := stdout.finish(), stderr.finish()
	if result.Status == record.Done {
		result.classify(cmd.ProcessState, out, diagnosis, o.MemoryBytes, proc.MemoryKills() > killsBefore)
	}
	return result, nil
}

// watch returns once the program has exited, flooded a stream or passed a limit
// on its files or memory, or ctx has ended. The outcome has the peak that was
// seen, and is Flooded if there were too many files.
func watch(ctx context.Context, dir string, fileBytes, memoryBytes int64, exited, flood <-chan struct{}) outcome {
	result := outcome{Status: record.Done}
	ticker := time.NewTicker(watchInterval)
	defer ticker.Stop()
	for {
		running := false
		select {
		case <-exited:
		case <-flood:
		case <-ctx.Done():
		case <-ticker.C:
			running = true
			result.PeakBytes = max(result.PeakBytes, residentBytes())
		}
		// The files are counted at the end too, or a quick program could pass.
		if size, files := folderSize(dir); size > fileBytes || files > maxFiles {
			result.fail(record.Flooded, "wrote more than %d MB or %d files", fileBytes/1e6, maxFiles)
			return result
		}
		if !running || memoryBytes > 0 && result.PeakBytes > memoryBytes {
			return result
		}
	}
}

// classify says how a program ended. memoryKill says that the system killed
// some process for lack of memory meanwhile.
func (o *outcome) classify(state *os.ProcessState, stdout, stderr []byte, memoryBytes int64, memoryKill bool) {
	words := lastWords(stderr)
	switch {
	case len(stdout) > maxStreamBytes || len(stderr) > maxStreamBytes:
		o.fail(record.Flooded, "printed more than %d MiB", maxStreamBytes>>20)
	case memoryBytes > 0 && o.PeakBytes > memoryBytes:
		o.fail(record.OutOfMemory, "used more than %d MB of memory", memoryBytes/1e6)
	case state.Success():
		for line := range bytes.Lines(stdout) {
			if isReport(strings.Fields(string(line))) {
				o.Report = append(o.Report, line...)
			}
		}
	case alarmed(state):
		o.fail(record.TimedOut, "reached its own limit on time")
	case killed(state) && memoryKill:
		o.fail(record.OutOfMemory, "was killed by the system for lack of memory")
	case allocationFailure.MatchString(words):
		o.fail(record.OutOfMemory, "could not allocate memory%s", words)
	default:
		o.fail(record.Crashed, "ended with %v%s", state, words)
		o.Unfit = unfit(state)
	}
}

func (o *outcome) fail(status record.Status, format string, args ...any) {
	o.Status = status
	o.Reason = fmt.Sprintf(format, args...)
}

// folderSize adds up the files below dir, and stops counting past maxFiles.
func folderSize(dir string) (size int64, files int) {
	// Files come and go during the walk, so errors are expected.
	_ = filepath.WalkDir(dir, func(_ string, d fs.DirEntry, _ error) error {
		files++
		if d == nil || files > maxFiles {
			return fs.SkipAll
		}
		if info, err := d.Info(); err == nil {
			size += info.Size()
		}
		return nil
	})
	return size, files
}

// lastWords returns the end of a program's standard error as one printable
// line after a colon, or nothing.
func lastWords(stderr []byte) string {
	const keep = 600
	text := string(stderr[max(0, len(stderr)-keep):])
	text = strings.Join(strings.FieldsFunc(strings.ToValidUTF8(text, " "), func(r rune) bool {
		return r == ' ' || !unicode.IsPrint(r)
	}), " ")
	switch {
	case text == "":
		return ""
	case len(stderr) > keep:
		// A piece of a path or a name would escape record.Record.Redact.
		text = text[strings.Index(text, " ")+1:]
		return ": … " + text
	}
	return ": " + text
}

// capture collects one stream of a program, up to one byte past the limit.
type capture struct {
	r, w *os.File
	text chan []byte
}

// newCapture starts reading, and sends on flood when the limit is passed.
func newCapture(flood chan<- struct{}) (*capture, error) {
	r, w, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	c := &capture{r, w, make(chan []byte, 1)}
	go func() {
		text, _ := io.ReadAll(io.LimitReader(r, maxStreamBytes+1)) // what came before an error still counts
		if len(text) > maxStreamBytes {
			flood <- struct{}{}
		}
		c.text <- text
	}()
	return c, nil
}

// finish returns what the program wrote. It gives up on a process that
// escaped and still holds the pipe.
func (c *capture) finish() []byte {
	_ = errors.Join(c.w.Close(), c.r.SetReadDeadline(time.Now().Add(5*time.Second))) // both only hasten the end
	defer c.r.Close()
	return <-c.text
}
