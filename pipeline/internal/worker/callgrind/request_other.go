//go:build !linux || !amd64 || purego

package callgrind

// A client request takes assembly, so Find refuses.
const supported = false

func request(uint64) {}
