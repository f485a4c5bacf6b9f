package callgrind

import "runtime"

// Callgrind's client requests, as numbered in its header callgrind.h.
const (
	dumpStats            = 'C'<<24 | 'T'<<16
	toggleCollect        = dumpStats + 2
	startInstrumentation = dumpStats + 4
	stopInstrumentation  = dumpStats + 5
)

// Start begins the first part, with empty caches. Only the calling goroutine
// is counted. Like Cut and Stop, it does nothing outside Callgrind.
func Start() {
	runtime.LockOSThread() // Callgrind collects by thread
	request(startInstrumentation)
	request(toggleCollect)
}

// Cut ends a part and begins the next. The caches keep their contents.
func Cut() { request(dumpStats) }

// Stop ends the last part.
func Stop() {
	request(toggleCollect)
	request(dumpStats)
	request(stopInstrumentation)
	runtime.UnlockOSThread()
}
