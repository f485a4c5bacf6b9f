// Package roles is the one place where a process is taken over before main.
//
// Measuring needs further processes, and each is the running executable,
// started again with a [proc.Role] as its first argument:
//
//	the command ──────────────┬─► worker ─► guard ─► an external solver, or an emulated solve
//	  └─► sbatch ─► Slurm task ┘
//
// Importing this package makes an executable able to play them all. Package
// pipeline imports it, so a program or a test that imports pipeline needs to do
// nothing, and no role is a command or an exported function. A test of a
// package below pipeline imports it from its external test package.
package roles

import (
	"context"
	"os"

	"github.com/lapbench/lapbench/pipeline/internal/host/proc"
	"github.com/lapbench/lapbench/pipeline/internal/peers"
	"github.com/lapbench/lapbench/pipeline/internal/schedule/slurm"
	"github.com/lapbench/lapbench/pipeline/internal/worker"
)

func init() {
	proc.Dispatch(map[proc.Role]func(ctx context.Context, args []string) error{
		proc.Worker:    func(ctx context.Context, _ []string) error { return worker.Serve(ctx, os.Stdin, os.Stdout) },
		proc.Guard:     func(ctx context.Context, _ []string) error { return peers.ServeGuard(ctx) },
		proc.Emulated:  worker.ServeEmulated,
		proc.SlurmTask: slurm.ServeTask,
	})
}
