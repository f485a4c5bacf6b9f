//go:build !linux

package worker

// Only Linux can tell the peak of solving from that of making the system, so
// elsewhere the peak is absent.

func introduce() {}

func resetPeak() bool { return true }

func peakBytes() *int64 { return nil }
