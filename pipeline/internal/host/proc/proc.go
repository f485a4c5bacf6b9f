// Package proc starts, watches and ends processes: the hidden commands of this
// executable, and other people's programs. It also reads what Linux says about
// memory. On other systems those numbers are 0.
package proc

import (
	"io/fs"
	"os"
	"path"
	"strconv"
	"strings"
)

// memoryKills returns how many processes have been killed for lack of memory,
// in any control group.
func memoryKills() int64 { return number(os.DirFS("/"), "proc/vmstat", "oom_kill ") }

// status returns a number from a process's status, such as "PPid", or 0 if the
// process has ended.
func status(pid int, field string) int64 {
	return number(os.DirFS("/"), path.Join("proc", strconv.Itoa(pid), "status"), field+":")
}

// OfferToKiller asks Linux to kill a process before its parent if memory runs
// out. That is not needed, so a refusal is ignored.
func OfferToKiller(pid int) {
	_ = os.WriteFile(path.Join("/proc", strconv.Itoa(pid), "oom_score_adj"), []byte("1000"), 0)
}

// ResetPeak lowers this process's peak of resident memory to its present value,
// and reports whether it could. See proc_pid_clear_refs(5).
func ResetPeak() bool { return os.WriteFile("/proc/self/clear_refs", []byte("5"), 0) == nil }

// PeakBytes returns this process's peak of resident memory. The one that
// getrusage reports would not do: it starts from the parent's.
func PeakBytes() int64 { return number(os.DirFS("/"), "proc/self/status", "VmHWM:") << 10 }

// ResidentBytes adds up the resident memory of the tree's processes.
func (*Tree) ResidentBytes() (sum int64) {
	for _, pid := range descendants() {
		sum += status(pid, "VmRSS") << 10
	}
	return sum
}

// AvailableMemory returns the least of the bytes that can be had without
// swapping and the limits of this process's control groups, of either version.
func AvailableMemory() int64 { return availableMemory(os.DirFS("/")) }

func availableMemory(root fs.FS) int64 {
	least := number(root, "proc/meminfo", "MemAvailable:") << 10
	groups, _ := fs.ReadFile(root, "proc/self/cgroup") // there may be none
	for line := range strings.Lines(string(groups)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 {
			continue
		}
		var mount, file string
		switch controller := fields[1]; controller {
		case "": // version 2
			mount, file = "sys/fs/cgroup", "memory.max"
		case "memory": // version 1
			mount, file = "sys/fs/cgroup/memory", "memory.limit_in_bytes"
		default:
			continue
		}
		// The limit of every enclosing group applies too.
		for group := path.Join("/", fields[2]); ; group = path.Dir(group) {
			if limit := number(root, path.Join(mount, group, file), ""); limit > 0 {
				least = min(least, limit)
			}
			if group == "/" {
				break
			}
		}
	}
	return least
}

// number returns the number after the label that starts a line of the file,
// or 0 if there is none.
func number(root fs.FS, name, label string) int64 {
	text, _ := fs.ReadFile(root, name) // a failure leaves no lines
	for line := range strings.Lines(string(text)) {
		if rest, ok := strings.CutPrefix(line, label); ok {
			word, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
			n, _ := strconv.ParseInt(word, 10, 64) // 0 for "max"
			return n
		}
	}
	return 0
}
