package proc

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"time"
)

// A Child is a hidden command that runs in a further process, out of reach of
// the terminal's signals. It writes messages of type M as JSON, and stops when
// its input ends, which the system sees to however its parent dies.
type Child[M any] struct {
	Input    io.WriteCloser
	Messages <-chan M // closed at the end of its output

	cmd         *exec.Cmd
	complaint   head
	killsBefore int64
}

// Start starts a hidden command, with env added to our environment. The caller
// must call Dismiss.
func Start[M any](command Command, env ...string) (*Child[M], error) {
	if served[command] == nil {
		// A test would run itself again, without end.
		return nil, fmt.Errorf("this executable does not serve the command %s", command)
	}
	self, err := executable()
	if err != nil {
		return nil, err
	}
	messages := make(chan M)
	c := &Child[M]{Messages: messages, cmd: exec.Command(self, string(command)), killsBefore: memoryKills()}
	c.cmd.Args[0] = string(command)
	c.cmd.Env = append(os.Environ(), env...)
	c.cmd.SysProcAttr = detached()
	c.cmd.Stderr = &c.complaint
	c.cmd.WaitDelay = 2 * time.Second
	if c.Input, err = c.cmd.StdinPipe(); err != nil {
		return nil, err
	}
	output, err := c.cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := c.cmd.Start(); err != nil {
		return nil, err
	}
	go func() {
		defer close(messages)
		for decoder := json.NewDecoder(output); ; {
			var message M
			if decoder.Decode(&message) != nil {
				return
			}
			messages <- message
		}
	}()
	return c, nil
}

// Dismiss closes the child's input and waits for its end. It kills a child that
// outlasts the patience, unless that is 0.
func (c *Child[M]) Dismiss(patience time.Duration) Ending {
	_ = c.Input.Close() // the child may be gone
	if patience > 0 {
		defer time.AfterFunc(patience, func() { _ = c.cmd.Process.Kill() }).Stop()
	}
	for range c.Messages { // Wait closes the pipe, so all of it must be read first.
	}
	_ = c.cmd.Wait() // the state tells
	return newEnding(c.cmd.ProcessState, c.complaint, c.killsBefore)
}

// head keeps the start of what is written to it.
type head []byte

func (h *head) Write(p []byte) (int, error) {
	const most = 8 << 10
	*h = append(*h, p[:min(len(p), most-len(*h))]...)
	return len(p), nil
}
