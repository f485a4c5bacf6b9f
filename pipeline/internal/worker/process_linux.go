package worker

import (
	"bytes"
	"fmt"
	"os"
)

// introduce names the process for top, and offers it to the out-of-memory
// killer before its parent. Neither is needed, so a refusal is ignored.
func introduce() {
	_ = os.WriteFile("/proc/self/comm", []byte("lapbench"), 0)
	_ = os.WriteFile("/proc/self/oom_score_adj", []byte("1000"), 0)
}

// resetPeak lowers the peak of resident memory to its present value, and
// reports whether peakBytes is now free of the past. See proc_pid_clear_refs(5).
func resetPeak() bool { return os.WriteFile("/proc/self/clear_refs", []byte("5"), 0) == nil }

// peakBytes returns the peak of resident memory. The one that getrusage
// reports would not do: it starts from the parent's.
func peakBytes() *int64 {
	status, _ := os.ReadFile("/proc/self/status") // a failure leaves nothing to scan
	_, rest, _ := bytes.Cut(status, []byte("VmHWM:"))
	var kibibytes int64
	if _, err := fmt.Sscan(string(rest), &kibibytes); err != nil {
		return nil
	}
	return new(kibibytes << 10)
}
