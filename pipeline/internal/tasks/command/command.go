// Package command runs the tools that build and try lapbench: go, git, docker.
package command

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

// Say tells the user what a task is doing.
func Say(format string, args ...any) { fmt.Fprintf(os.Stderr, format+"\n", args...) }

// New prepares a program that writes to our own streams. When ctx ends it
// is interrupted, and is killed only if it then takes too long to tidy up.
func New(ctx context.Context, name string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
	cmd.Cancel = func() error {
		// Ctrl-C reaches the program by itself, and a second signal would
		// make it give up tidying, so ours comes late.
		time.AfterFunc(3*time.Second, func() { _ = cmd.Process.Signal(os.Interrupt) })
		return nil
	}
	cmd.WaitDelay = 20 * time.Second
	return cmd
}

// Finish runs a prepared program to its end, and names it in the error.
func Finish(cmd *exec.Cmd) error {
	if err := cmd.Run(); err != nil {
		name := append([]string{filepath.Base(cmd.Args[0])}, cmd.Args[1:min(2, len(cmd.Args))]...)
		return fmt.Errorf("%s: %w", strings.Join(name, " "), err)
	}
	return nil
}

// Run runs a program in the user's sight.
func Run(ctx context.Context, name string, args ...string) error {
	return Finish(New(ctx, name, args...))
}

// Output runs a program quietly and returns its trimmed standard output. Its
// standard error goes into the error, if there is one.
func Output(ctx context.Context, name string, args ...string) (string, error) {
	return Capture(New(ctx, name, args...))
}

// Capture is Output for a prepared program.
func Capture(cmd *exec.Cmd) (string, error) {
	var out, complaint bytes.Buffer
	cmd.Stdout, cmd.Stderr = &out, &complaint
	err := Finish(cmd)
	if text := strings.TrimSpace(complaint.String()); err != nil && text != "" {
		err = fmt.Errorf("%w: %s", err, text)
	}
	return strings.TrimSpace(out.String()), err
}

// Remove deletes a scratch folder, and says so if it cannot.
func Remove(dir string) {
	if err := os.RemoveAll(dir); err != nil {
		Say("Left behind: %v", err)
	}
}
