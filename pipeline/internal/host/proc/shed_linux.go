package proc

import (
	"fmt"
	"os"
	"runtime/debug"
	"strings"

	"golang.org/x/sys/unix"
)

// Shed gives up the resident memory that the start of this process touched, most
// of it for libraries that a measurement never calls: garbage, and the pages of the
// executable's code and constants. A page that is needed comes back from the
// system's cache. What cannot be shed stays.
func Shed() {
	debug.FreeOSMemory()
	mappings, _ := os.ReadFile("/proc/self/smaps") // a failure leaves no lines
	var start, end uintptr
	constant := false // the mapping is of a file, and cannot be written
	for line := range strings.Lines(string(mappings)) {
		switch fields := strings.Fields(line); {
		case !strings.HasSuffix(fields[0], ":"): // a mapping begins; see proc_pid_smaps(5)
			_, err := fmt.Sscanf(fields[0], "%x-%x", &start, &end)
			constant = err == nil && strings.Contains(line, " /") && !strings.Contains(fields[1], "w")
		case constant && fields[0] == "Anonymous:" && fields[1] == "0": // nor did a loader write to it
			_, _, _ = unix.Syscall(unix.SYS_MADVISE, start, end-start, unix.MADV_DONTNEED)
		}
	}
}
