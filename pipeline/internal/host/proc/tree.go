package proc

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"time"
)

// A Tree is someone else's program, with all the processes that it starts. On
// Linux those are all that lie below this process, which must have no other child.
type Tree struct {
	// Over receives when the program exits or floods a stream.
	Over <-chan struct{}

	cmd            *exec.Cmd
	killGroup      func()
	stdout, stderr *capture
	wall           chan time.Duration
	killsBefore    int64
}

// ErrStart is wrapped by the error for a program that could not be started.
var ErrStart = errors.New(`could not start (a script needs a "#!" line that names an installed interpreter)`)

// StartTree starts cmd, and keeps its streams up to one byte past streamBytes,
// which is a flood. The caller must call End.
func StartTree(cmd *exec.Cmd, streamBytes int) (t *Tree, err error) {
	over := make(chan struct{}, 3) // for the exit and both streams
	t = &Tree{Over: over, cmd: cmd, wall: make(chan time.Duration, 1), killsBefore: memoryKills()}
	if t.stdout, err = newCapture(streamBytes, over); err != nil {
		return nil, err
	}
	if t.stderr, err = newCapture(streamBytes, over); err != nil {
		return nil, err
	}
	// With pipes of its own, Wait would also wait for whoever inherits them.
	cmd.Stdout, cmd.Stderr = t.stdout.w, t.stderr.w
	started := time.Now()
	if t.killGroup, err = startGroup(cmd); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrStart, err)
	}
	go func() {
		_ = cmd.Wait() // the state tells
		t.wall <- time.Since(started)
		over <- struct{}{}
	}()
	return t, nil
}

// End kills what is left of the tree. It returns how the program ended, its
// standard output, and how long it ran.
func (t *Tree) End() (e Ending, stdout []byte, wall time.Duration) {
	t.killGroup()
	wall = <-t.wall
	reapDescendants()
	return newEnding(t.cmd.ProcessState, t.stderr.finish(), t.killsBefore), t.stdout.finish(), wall
}

// capture collects one stream of a program.
type capture struct {
	r, w *os.File
	text chan []byte
}

// newCapture starts reading, and sends on flood when the limit is passed.
func newCapture(limit int, flood chan<- struct{}) (*capture, error) {
	r, w, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	c := &capture{r, w, make(chan []byte, 1)}
	go func() {
		text, _ := io.ReadAll(io.LimitReader(r, int64(limit)+1)) // what came before an error still counts
		if len(text) > limit {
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
