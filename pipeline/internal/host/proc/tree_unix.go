//go:build unix

package proc

import (
	"os/exec"
	"runtime"
	"syscall"
)

// detached gives a child a session of its own, so that a signal to its parent's
// group or terminal leaves it to clean up.
func detached() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setsid: true} }

// startGroup starts cmd in a process group of its own, and returns what kills both.
func startGroup(cmd *exec.Cmd) (kill func(), err error) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	return func() {
		// Either may be gone already.
		_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL)
		_ = cmd.Process.Kill()
	}, startAdopted(cmd)
}

// PeakBytes returns the peak resident memory of the process, or 0 if that is
// unknown. On Linux it is no less than its parent's peak when it started.
func (e Ending) PeakBytes() int64 {
	usage, ok := e.SysUsage().(*syscall.Rusage)
	if !ok {
		return 0
	}
	peak := int64(usage.Maxrss) //nolint:unconvert // 32 bits on some targets
	if runtime.GOOS == "darwin" {
		return peak
	}
	return peak * 1024
}
