//go:build unix

package schedule

import (
	"os"
	"syscall"
)

// detached gives a worker a process group of its own, so that the terminal's
// signals reach only its parent.
func detached() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setpgid: true} }

func signalOf(state *os.ProcessState) ending {
	if state == nil {
		return none
	}
	status, ok := state.Sys().(syscall.WaitStatus)
	if !ok || !status.Signaled() {
		return none
	}
	switch status.Signal() {
	case syscall.SIGKILL:
		return killed
	case syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP:
		return asked
	}
	return none
}
