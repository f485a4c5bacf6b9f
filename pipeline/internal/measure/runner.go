package measure

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"

	"github.com/lapbench/lapbench/perfcount"
	"github.com/lapbench/lapbench/pipeline/internal/doctor"
	"github.com/lapbench/lapbench/pipeline/internal/plan"
	"github.com/lapbench/lapbench/pipeline/internal/probe"
	"github.com/lapbench/lapbench/pipeline/internal/store"
)

// ErrCPU is a CPU that this process may not use.
var ErrCPU = errors.New("cannot pin")

// Runner is this host, ready to measure.
type Runner struct {
	Host store.Host
	// cpus are those allowed, in the order in which a run takes them; none
	// where processes cannot be pinned.
	cpus []int
}

// NewRunner prepares to measure on a CPU. The default is the last that is
// allowed, since the first serves more of the system's interrupts.
func NewRunner(cpu *int) (*Runner, error) {
	host := perfcount.ThisHost()
	r := &Runner{Host: store.Host{
		Class: host.Class(), Name: store.Alias(host.Name, hostSecret()),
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

// CPUs returns the number of CPUs that runs can be pinned to.
func (r *Runner) CPUs() int { return len(r.cpus) }

// Measure carries out the jobs in their order, and records them in new files
// in dir. Progress and warnings go to log.
func (r *Runner) Measure(ctx context.Context, jobs []plan.Job, dir string, log io.Writer) (err error) {
	for _, job := range jobs {
		if len(r.cpus) > 0 && job.Run.Threads > len(r.cpus) {
			return fmt.Errorf("%w %d threads: this process is allowed only %s",
				ErrCPU, job.Run.Threads, plan.Count(len(r.cpus), "CPU"))
		}
	}
	files, err := checkFiles(jobs)
	if err != nil {
		return err
	}
	host := r.Host
	host.Warnings = append(doctor.Warnings(), host.Warnings...)
	for _, warning := range host.Warnings {
		fmt.Fprintf(log, "warning: %s\n", warning)
	}
	memoryLimit := probe.MemoryLimit()
	out := store.NewWriter(dir)
	progress := NewProgress(log, len(jobs), plan.Seconds(jobs))
	done := 0
	seconds := 0.0 // as estimated, of the runs that are done
	defer func() {
		if closeError := out.Close(); err == nil && closeError != nil {
			err = fmt.Errorf("saving the records: %w", closeError)
		}
		progress.Close()
		if err != nil {
			err = fmt.Errorf("%w (%d of %s recorded; the same command goes on from there)",
				err, done, plan.Count(len(jobs), "run"))
		}
	}()
	for _, job := range jobs {
		progress.Set(done, seconds, plan.FamilyOf(job.Run).String())
		record, err := carryOut(ctx, probe.NewRequest(job, r.cpus, memoryLimit))
		if err != nil {
			return err
		}
		if err := files.unchanged(job.Path); err != nil {
			return err
		}
		host.Pinned = record.Host.Pinned
		record.Format = store.Format
		record.ID = job.Run.ID()
		record.Run = job.Run
		record.Build = ThisBuild()
		record.Host = host
		record.Continues = job.Continues
		record.Attempt = job.Attempt
		cause := strings.TrimPrefix(record.Error, string(record.Status)+": ") // whole, for the user alone
		record.Redact(private(job))
		if err := out.Add(record); err != nil {
			return fmt.Errorf("saving a record: %w", err)
		}
		done++
		seconds += job.Seconds
		if record.Status.Failed() {
			progress.Printf("%s: %v: %s\n", record.Status, job.Run, cause)
		}
	}
	progress.Set(done, seconds, "")
	return nil
}
