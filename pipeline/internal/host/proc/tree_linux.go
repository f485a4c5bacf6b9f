package proc

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// startAdopted starts cmd so that its orphans become our children, and so
// that it dies if we do.
func startAdopted(cmd *exec.Cmd) error {
	// Where a sandbox refuses this, the process group is still killed.
	_ = unix.Prctl(unix.PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
	runtime.LockOSThread() // for good, since the signal is tied to the starting thread
	cmd.SysProcAttr.Pdeathsig = syscall.SIGKILL
	if err := cmd.Start(); err != nil {
		return err
	}
	OfferToKiller(cmd.Process.Pid)
	return nil
}

// reapDescendants kills and collects every process below this one, also those
// that left the program's group. It gives up on any that cannot be killed.
func reapDescendants() {
	for deadline := time.Now().Add(30 * time.Second); time.Now().Before(deadline); {
		pid, err := syscall.Wait4(-1, nil, syscall.WNOHANG, nil)
		if errors.Is(err, syscall.ECHILD) {
			return
		}
		if pid > 0 {
			continue
		}
		for _, pid := range descendants() {
			_ = syscall.Kill(pid, syscall.SIGKILL) // it may have ended
		}
		time.Sleep(time.Millisecond)
	}
}

// descendants lists the processes below this one.
func descendants() []int {
	children := listedChildren
	if _, err := os.Stat("/proc/thread-self/children"); err != nil {
		children = scannedChildren()
	}
	found := children(os.Getpid())
	for i := 0; i < len(found); i++ {
		found = append(found, children(found[i])...)
	}
	return found
}

// listedChildren asks the kernel for the children of each thread of pid.
func listedChildren(pid int) (children []int) {
	lists, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/children", pid)) // the pattern is well formed
	for _, list := range lists {
		text, _ := os.ReadFile(list) // nothing, if the thread has ended
		for field := range strings.FieldsSeq(string(text)) {
			if child, err := strconv.Atoi(field); err == nil {
				children = append(children, child)
			}
		}
	}
	return children
}

// scannedChildren reads every process's parent, for kernels that keep no lists.
func scannedChildren() func(pid int) []int {
	children := map[int][]int{}
	entries, _ := os.ReadDir("/proc") // what cannot be listed cannot be watched
	for _, entry := range entries {
		if pid, err := strconv.Atoi(entry.Name()); err == nil {
			parent := int(status(pid, "PPid"))
			children[parent] = append(children[parent], pid)
		}
	}
	return func(pid int) []int { return children[pid] }
}
