package worker

import (
	"fmt"

	"github.com/lapbench/lapbench/pipeline/internal/host/proc"
	"github.com/lapbench/lapbench/pipeline/internal/run"
)

// The parent calls what is in this file. It lies here because it bears on the
// times, and so must be part of a build's identity.

// Environment returns what a worker's environment holds beyond its parent's.
// The user's own settings of the Go runtime must not bear on the results.
func Environment(run run.Run) []string {
	return []string{
		fmt.Sprintf("GOMAXPROCS=%d", threads(run)),
		"GOGC=100",
		"GOMEMLIMIT=off",
		"GODEBUG=",
		"GOTRACEBACK=single",
	}
}

// MemoryLimit returns the value for Request.MemoryLimit: the size at which a
// worker had better collect garbage than be killed.
func MemoryLimit() int64 { return proc.AvailableMemory() / 5 * 4 }

// NewRequest returns the request for a job, which takes one of the cpus for
// each of its threads, from the first on.
func NewRequest(job run.Job, cpus []int, memoryLimit int64) Request {
	return Request{Job: job, CPUs: cpus[:min(len(cpus), threads(job.Run))], MemoryLimit: memoryLimit}
}

func threads(run run.Run) int { return max(run.Threads, 1) }
