//go:build linux && !purego

package callgrind

const supported = true

// request makes a client request that has no arguments.
func request(code uint64)
