//go:build !linux

package system

// hostMemory returns 0: the size of memory is unknown.
func hostMemory() uint64 { return 0 }
