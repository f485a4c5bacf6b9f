package proc

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"syscall"
	"testing"
	"time"
)

// The test's worker names its process, and then waits for a signal. Its guard fails.
func TestMain(m *testing.M) {
	Commands{
		Worker: func(ctx context.Context, _ []string) error {
			fmt.Println(os.Getpid())
			<-ctx.Done()
			return ctx.Err()
		},
		Guard: func(context.Context, []string) error { return errors.New("interrupted, it says") },
	}.Serve()
	m.Run()
}

func start(t *testing.T, command Command) (child *Child[int], pid int) {
	t.Helper()
	child, err := Start[int](command)
	if err != nil {
		t.Fatal(err)
	}
	return child, <-child.Messages
}

func TestStatusTellsInterruptionFromFailure(t *testing.T) {
	child, _ := start(t, Worker)
	if err := child.cmd.Process.Signal(os.Interrupt); err != nil {
		t.Error(err)
	}
	if end := child.Dismiss(time.Minute); !end.By(syscall.SIGTERM) {
		t.Errorf("an interrupted child ended with %v", end)
	}
	child, _ = start(t, Guard)
	end := child.Dismiss(time.Minute)
	if end.By(syscall.SIGTERM) || end.Success() || string(end.Stderr) != "lapbench: interrupted, it says\n" {
		t.Errorf("a failed child ended with %v and %q", end, end.Stderr)
	}
}

func TestChildThatStaysIsKilled(t *testing.T) {
	child, pid := start(t, Worker)
	if scanned := scannedChildren()(os.Getpid()); !slices.Equal(scanned, []int{pid}) || !slices.Equal(descendants(), scanned) {
		t.Errorf("the child is %d, but the two ways to find it give %v and %v", pid, scanned, descendants())
	}
	if end := child.Dismiss(time.Millisecond); !end.By(syscall.SIGKILL) {
		t.Errorf("it ended with %v", end)
	}
}

func TestStartRefusesWhatIsNotServed(t *testing.T) {
	if _, err := Start[int](Emulated); err == nil {
		t.Error("the child would run these tests again")
	}
}
