package proc

import (
	"os"
	"slices"
	"syscall"
)

// An Ending is how a process ended.
type Ending struct {
	*os.ProcessState
	Stderr []byte
	// Starved says that the system killed it for lack of memory.
	Starved bool
}

// StarvedReason says of a process, without naming it, that it was Starved.
const StarvedReason = "was killed by the system for lack of memory"

// newEnding describes a process that started when memoryKills gave killsBefore.
func newEnding(state *os.ProcessState, stderr []byte, killsBefore int64) Ending {
	e := Ending{ProcessState: state, Stderr: stderr}
	e.Starved = e.By(syscall.SIGKILL) && memoryKills() > killsBefore
	return e
}

// By reports whether one of the signals ended the process, or it exited with the
// status by which a shell passes such a signal on.
func (e Ending) By(signals ...syscall.Signal) bool {
	status, ok := e.Sys().(syscall.WaitStatus)
	if ok && status.Signaled() {
		return slices.Contains(signals, status.Signal())
	}
	return slices.ContainsFunc(signals, func(s syscall.Signal) bool { return e.ExitCode() == shellStatus(s) })
}

func shellStatus(signal syscall.Signal) int { return 128 + int(signal) }
