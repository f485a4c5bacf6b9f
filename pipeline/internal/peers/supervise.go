package peers

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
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
	cmd := exec.Command(o.Path, o.Args...)
	cmd.Dir = dir
	cmd.Env = append(slices.DeleteFunc(cmd.Environ(), fromLauncher), o.Env...)
	// Linux starts the program's peak of memory from ours.
	proc.Shed()
	proc.ResetPeak()
	tree, err := proc.StartTree(cmd, maxStreamBytes)
	if errors.Is(err, proc.ErrStart) {
		return outcome{Status: record.Crashed, Unfit: true, Reason: err.Error()}, nil
	}
	if err != nil {
		return outcome{}, err
	}
	if !o.Deadline.IsZero() {
		var cancel context.CancelFunc
		ctx, cancel = context.WithDeadline(ctx, o.Deadline)
		defer cancel()
	}
	result := watch(ctx, tree, dir, spareFileBytes+fileFactor*inputBytes, o.MemoryBytes)
	result.Late = ctx.Err() != nil

	end, stdout, wall := tree.End()
	result.WallSeconds = wall.Seconds()
	result.PeakBytes = max(result.PeakBytes, end.PeakBytes())
	if result.Status == record.Done {
		result.classify(end, stdout, o.MemoryBytes)
	}
	if !end.Success() {
		stdout = stdout[:bytes.LastIndexByte(stdout, '\n')+1] // its last line may be cut off
	}
	result.Report = reportLines(stdout)
	return result, nil
}

// watch returns once the program has exited, flooded a stream or passed a limit
// on its files or memory, or ctx has ended. The outcome has the peak that was
// seen, and is Flooded if there were too many files.
func watch(ctx context.Context, tree *proc.Tree, dir string, fileBytes, memoryBytes int64) outcome {
	result := outcome{Status: record.Done}
	ticker := time.NewTicker(watchInterval)
	defer ticker.Stop()
	for {
		running := false
		select {
		case <-tree.Over:
		case <-ctx.Done():
		case <-ticker.C:
			running = true
			result.PeakBytes = max(result.PeakBytes, tree.ResidentBytes())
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

// classify says how a program ended.
func (o *outcome) classify(end proc.Ending, stdout []byte, memoryBytes int64) {
	const noLibrary = 127 // the status of a dynamic loader that lacks one
	words := lastWords(end.Stderr)
	switch {
	case len(stdout) > maxStreamBytes || len(end.Stderr) > maxStreamBytes:
		o.fail(record.Flooded, "printed more than %d MiB", maxStreamBytes>>20)
	case memoryBytes > 0 && o.PeakBytes > memoryBytes:
		o.fail(record.OutOfMemory, "used more than %d MB of memory", memoryBytes/1e6)
	case end.Success(): // it stays Done
	case end.By(syscall.SIGALRM):
		o.fail(record.TimedOut, "reached its own limit on time")
	case end.Starved:
		o.fail(record.OutOfMemory, proc.StarvedReason)
	case allocationFailure.MatchString(words):
		o.fail(record.OutOfMemory, "could not allocate memory%s", words)
	default:
		o.fail(record.Crashed, "ended with %v%s", end, words)
		o.Unfit = end.By(syscall.SIGILL) || end.ExitCode() == noLibrary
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
