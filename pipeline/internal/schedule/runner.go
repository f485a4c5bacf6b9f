package schedule

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"

	"github.com/lapbench/lapbench/perfcount"
	"github.com/lapbench/lapbench/pipeline/internal/host"
	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/run"
	"github.com/lapbench/lapbench/pipeline/internal/schedule/build"
	"github.com/lapbench/lapbench/pipeline/internal/worker"
)

// ErrCPU is a CPU that this process may not use.
var ErrCPU = errors.New("cannot pin")

// Runner is this host, ready to measure.
type Runner struct {
	Host record.Host
	// cpus are those allowed, in the order in which a run takes them; none
	// where processes cannot be pinned.
	cpus []int
}

// NewRunner prepares to measure on a CPU. The default is the last that is
// allowed, since the first serves more of the system's interrupts.
func NewRunner(cpu *int) (*Runner, error) {
	host := perfcount.ThisHost()
	r := &Runner{Host: record.Host{
		Class: host.Class(), Name: record.Alias(host.Name, hostSecret()),
		CPU: host.CPU, Caches: host.Caches, Virtual: host.Virtual,
	}}
	allowed, err := perfcount.AllowedCPUs()
	switch {
	case err != nil && cpu != nil:
		return nil, fmt.Errorf("%w to CPU %d: %w", ErrCPU, *cpu, err)
	case errors.Is(err, errors.ErrUnsupported):
		r.Host.Warnings = []string{"Runs are not pinned to a CPU, and have no peak memory, on " + runtime.GOOS + "."}
		return r, nil
	case err != nil:
		return nil, fmt.Errorf("finding the CPUs that are allowed: %w", err)
	}
	r.cpus = slices.Clone(allowed)
	slices.Reverse(r.cpus)
	if cpu != nil {
		i := slices.Index(r.cpus, *cpu)
		if i < 0 {
			return nil, fmt.Errorf("%w to CPU %d: this process is allowed only %v", ErrCPU, *cpu, allowed)
		}
		r.cpus = slices.Concat(r.cpus[i:], r.cpus[:i])
	}
	return r, nil
}

// Measure carries out the jobs in their order, and records them in new files
// in dir. Progress and warnings go to log.
func (r *Runner) Measure(ctx context.Context, jobs []run.Job, dir string, log io.Writer) (err error) {
	for _, job := range jobs {
		if len(r.cpus) > 0 && job.Run.Threads > len(r.cpus) {
			return fmt.Errorf("%w %d threads: this process is allowed only %s",
				ErrCPU, job.Run.Threads, run.Count(len(r.cpus), "CPU"))
		}
	}
	files, err := checkFiles(jobs)
	if err != nil {
		return err
	}
	h := r.Host
	h.Warnings = append(host.Warnings(), h.Warnings...)
	for _, warning := range h.Warnings {
		fmt.Fprintf(log, "warning: %s\n", warning)
	}
	memoryLimit := worker.MemoryLimit()
	out := record.NewWriter(dir)
	progress := NewProgress(log, len(jobs), run.Seconds(jobs))
	done := 0
	seconds := 0.0 // as estimated, of the runs that are done
	defer func() {
		if closeError := out.Close(); err == nil && closeError != nil {
			err = fmt.Errorf("saving the records: %w", closeError)
		}
		progress.Close()
		if err != nil {
			err = fmt.Errorf("%w (%d of %s recorded; the same command goes on from there)",
				err, done, run.Count(len(jobs), "run"))
		}
	}()
	for _, job := range jobs {
		progress.Set(done, seconds, run.FamilyOf(job.Run).String())
		rec, err := carryOut(ctx, worker.NewRequest(job, r.cpus, memoryLimit))
		if err != nil {
			return err
		}
		if err := cmp.Or(files.unchanged(job.Path), files.unchanged(job.RHSPath)); err != nil {
			return err
		}
		h.Pinned = rec.Host.Pinned
		rec.Format = record.Format
		rec.ID = job.Run.ID()
		rec.Run = job.Run
		rec.Build = build.Of(job.Run)
		rec.BaselineOf = job.BaselineOf
		rec.Host = h
		rec.Continues = job.Continues
		rec.Attempt = job.Attempt
		cause := strings.TrimPrefix(rec.Error, string(rec.Status)+": ") // whole, for the user alone
		rec.Redact(private(job))
		if err := out.Add(rec); err != nil {
			return fmt.Errorf("saving a record: %w", err)
		}
		done++
		seconds += job.Seconds
		if rec.Status.Failed() {
			progress.Printf("%s: %v: %s\n", rec.Status, job.Run, cause)
		}
	}
	progress.Set(done, seconds, "")
	return nil
}
