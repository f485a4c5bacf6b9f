//go:build unix

package container

import (
	"fmt"
	"os/exec"
	"syscall"

	"github.com/lapbench/lapbench/pipeline/internal/host"
)

// stopWithUs sees to it that the named container stops when stop is called, or
// when this process ends in any way. A container belongs to the engine, and would
// go on measuring after "docker run" is killed or loses its terminal.
func stopWithUs(name string) (stop func(), err error) {
	// The guard waits for the end of a pipe that only we hold open. In a session
	// of its own it survives a signal to our process group.
	guard := exec.Command("/bin/sh", "-c", `read -r _; exec "$0" stop "$1"`, host.Engine(), name)
	guard.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	pipe, err := guard.StdinPipe()
	if err == nil {
		err = guard.Start()
	}
	if err != nil {
		return nil, fmt.Errorf("starting the container's guard: %w", err)
	}
	return func() {
		_ = pipe.Close()
		_ = guard.Wait() // it fails if the container has ended by itself
	}, nil
}
