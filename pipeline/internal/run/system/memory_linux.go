package system

import "golang.org/x/sys/unix"

// hostMemory returns the bytes of memory and swap, or 0 if they are unknown.
func hostMemory() uint64 {
	var info unix.Sysinfo_t
	if unix.Sysinfo(&info) != nil {
		return 0
	}
	return uint64(info.Totalram+info.Totalswap) * uint64(info.Unit) //nolint:unconvert // The fields have 32 bits on some targets.
}
