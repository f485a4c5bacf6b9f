package proc

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"syscall"
)

// A Command is a hidden command: the first argument with which this executable
// starts itself again.
//
//	the user's command ───────┬─► worker ─► guard ─► an external solver, or an emulated solve
//	  └─► sbatch ─► Slurm task ┘
type Command string

// The hidden commands.
const (
	Worker    Command = "lapbench-worker"       // measures one run
	Guard     Command = "external-solver-guard" // watches an external solver; who kills lapbench by name spares it
	SlurmTask Command = "lapbench-task"         // is started by the batch scripts
	Emulated  Command = "lapbench-emulated"     // solves under Valgrind
)

// Commands says what each hidden command does with the arguments after its name.
type Commands map[Command]func(ctx context.Context, args []string) error

// served holds the commands that this executable knows.
var served Commands

// Serve returns unless the first argument of this process is one of the commands.
// Then it carries that out, and exits. It is the first call of main, or of the
// TestMain of a test that starts such processes.
//
// Ctrl-C and SIGTERM end the command's context. If it then fails, it exits with
// the status that a shell gives to SIGTERM, which [Ending.By] knows.
func (c Commands) Serve() {
	served = c
	if len(os.Args) < 2 || c[Command(os.Args[1])] == nil {
		return
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// A second signal ends the process at once.
	context.AfterFunc(ctx, stop)
	err := c[Command(os.Args[1])](ctx, os.Args[2:])
	if err == nil {
		os.Exit(0)
	}
	fmt.Fprintf(os.Stderr, "lapbench: %v\n", err)
	if ctx.Err() != nil {
		os.Exit(shellStatus(syscall.SIGTERM))
	}
	os.Exit(1)
}

// CopyExecutable writes the running program to a file.
func CopyExecutable(path string) error {
	self, err := executable()
	if err != nil {
		return err
	}
	program, err := os.ReadFile(self)
	if err != nil {
		return err
	}
	return os.WriteFile(path, program, 0o777)
}

// executable returns a path of the running program. On Linux it stays this
// program even if the file is rebuilt or removed in the middle of a study.
func executable() (string, error) {
	const self = "/proc/self/exe"
	if _, err := os.Stat(self); err == nil && runtime.GOOS == "linux" {
		return self, nil
	}
	return os.Executable()
}
