package proc

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"runtime"
	"syscall"
)

// A Role is the first argument with which this executable is started again for
// a job other than its main function. Package roles says what each does.
type Role string

// The roles.
const (
	Worker    Role = "lapbench-worker"       // measures one run
	Guard     Role = "external-solver-guard" // watches an external solver, and cleans up after it
	SlurmTask Role = "lapbench-task"         // is started by the batch scripts
	Emulated  Role = "lapbench-emulated"     // solves under Valgrind
)

// dispatched says that this executable knows the roles.
var dispatched bool

// Dispatch returns unless the first argument of this process is one of the
// roles. Then it calls that role's function with the other arguments, and
// exits. Ctrl-C and SIGTERM end the context. Only package roles calls it.
func Dispatch(roles map[Role]func(ctx context.Context, args []string) error) {
	dispatched = true
	if len(os.Args) < 2 {
		return
	}
	serve := roles[Role(os.Args[1])]
	if serve == nil {
		return
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// A second signal ends the process at once.
	context.AfterFunc(ctx, stop)
	if err := serve(ctx, os.Args[2:]); err != nil {
		fmt.Fprintf(os.Stderr, "lapbench: %v\n", err)
		os.Exit(1)
	}
	os.Exit(0)
}

// Command returns a command that starts this executable in a role. It refuses
// if the executable does not know the roles: the new process would run main
// again, and start another.
func Command(role Role) (*exec.Cmd, error) {
	if !dispatched {
		return nil, errors.New("this executable must import pipeline, or pipeline/internal/roles")
	}
	self, err := Executable()
	if err != nil {
		return nil, err
	}
	return exec.Command(self, string(role)), nil
}

// Executable returns a path of the running program. On Linux it stays this
// program even if the file is rebuilt or removed in the middle of a study.
func Executable() (string, error) {
	const self = "/proc/self/exe"
	if _, err := os.Stat(self); err == nil && runtime.GOOS == "linux" {
		return self, nil
	}
	return os.Executable()
}
