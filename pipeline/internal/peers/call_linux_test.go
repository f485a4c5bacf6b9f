package peers

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/lapbench/lapbench/graph"
	"github.com/lapbench/lapbench/pipeline/internal/record"
)

// rightAnswer solves the system of solvePath.
const rightAnswer = `printf '1.5\n0.5\n0\n' >"$3"` + "\n"

// leaveChildren starts a child, an orphan and an orphan in a session of its
// own, and lists them with the program itself in the file $PIDS.
const leaveChildren = `sleep 300 & a=$!
b=$(sleep 300 >/dev/null & echo $!)
c=$(setsid sleep 300 >/dev/null & echo $!)
touch scratch "$(mktemp)"
echo $$ $a $b $c >"$PIDS.new"; mv "$PIDS.new" "$PIDS"
`

// solvePath runs a program on a path of three vertices.
func solvePath(ctx context.Context, path string) (*Call, []float64, error) {
	g, err := graph.New(3, []graph.Edge{{U: 0, V: 1, W: 1}, {U: 1, V: 2, W: 2}})
	if err != nil {
		return nil, nil, err
	}
	p, err := Find("exec:" + path)
	if err != nil {
		return nil, nil, err
	}
	call := p.NewCall()
	x, _, err := call.Solve(ctx, g, []float64{1, 0, -1}, 1e-8)
	return call, x, err
}

// scene is a shell script with a temporary folder that it should leave empty.
type scene struct{ script, pids, temp string }

func newScene(t *testing.T, body string) scene {
	t.Helper()
	dir := t.TempDir()
	s := scene{filepath.Join(dir, "a b;c.sh"), filepath.Join(dir, "pids"), filepath.Join(dir, "t m p")}
	if err := errors.Join(os.WriteFile(s.script, []byte("#!/bin/sh\n"+leaveChildren+body), 0o755), os.Mkdir(s.temp, 0o755)); err != nil {
		t.Fatal(err)
	}
	t.Setenv("TMPDIR", s.temp)
	t.Setenv("PIDS", s.pids)
	return s
}

// contents returns nothing for a file that is gone, as a process's may be.
func contents(name string) string {
	text, _ := os.ReadFile(name)
	return string(text)
}

func (s scene) started() bool { return contents(s.pids) != "" }

// leftovers lists the script's processes and files that still exist.
func (s scene) leftovers() (left []string) {
	if !s.started() {
		return []string{"the script never ran"}
	}
	for pid := range strings.FieldsSeq(contents(s.pids)) {
		if contents("/proc/"+pid+"/stat") != "" {
			left = append(left, "process "+pid)
		}
	}
	files, _ := os.ReadDir(s.temp)
	for _, f := range files {
		left = append(left, f.Name())
	}
	return left
}

func eventually(condition func() bool) bool {
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		if condition() {
			return true
		}
	}
	return false
}

func TestFailuresAreToldApartAndLeaveNothing(t *testing.T) {
	t.Setenv(MemoryVariable, "100")
	for _, test := range []struct {
		name, body string
		want       record.Status
		message    string
	}{
		{"wrong answer", `printf '1\n2\n3\n' >"$3"`, record.Wrong, "residual"},
		{"nearly right", `printf '1.5000001\n0.5\n0\n' >"$3"`, record.Wrong, "residual"},
		{"changed input", `printf '0\n0\n0\n' | tee "$2" >"$3"`, record.Wrong, "residual"},
		{"overflow", `printf '1.7e308\n-1.7e308\n0\n' >"$3"`, record.Wrong, "overflows"},
		{"no answer", `true`, record.Wrong, "without writing"},
		{"short answer", `echo 1 >"$3"`, record.Wrong, "malformed"},
		{"pipe for an answer", `mkfifo "$3"`, record.Wrong, "without writing"},
		{"time above wall time", rightAnswer + `echo setup_seconds 0; echo solve_seconds 1e5`, record.Wrong, "ran for only"},
		{"negative time", rightAnswer + `echo setup_seconds -1`, record.Wrong, "no possible value"},
		{"NaN time", rightAnswer + `echo solve_seconds nan`, record.Wrong, "no possible value"},
		{"gave up", `printf '1\n0.5\n0\n' >"$3"; echo converged false`, record.Stalled, "gave up"},
		{"NaN", `printf '1\nnan\n0\n' >"$3"`, record.NotFinite, "not finite"},
		{"infinity", `printf '1\n-inf\n0\n' >"$3"`, record.NotFinite, "not finite"},
		{"exit status", rightAnswer + `printf 'bad\033\nluck\n' >&2; exit 3`, record.Crashed, "exit status 3: bad luck"},
		{"signal", `kill -SEGV $$`, record.Crashed, "segmentation fault"},
		{"locked folder", `mkdir -p a/b; chmod 0 a; exit 1`, record.Crashed, "exit status 1"},
		{"own alarm", `kill -ALRM $$`, record.TimedOut, "limit on time"},
		{"flood on stdout", `yes`, record.Flooded, "printed"},
		{"flood on stderr without line ends", `cat /dev/zero >&2`, record.Flooded, "printed"},
		{"flood in the answer", `head -c 80000000 /dev/zero >"$3"; sleep 300`, record.Flooded, "wrote"},
		{"flood of files", `seq 10100 | xargs touch; sleep 300`, record.Flooded, "files"},
		{"memory of a grandchild", `(head -c 300000000 /dev/zero; sleep 300) | tail`, record.OutOfMemory, "100 MB"},
		{"failed allocation", `(ulimit -v 50000; exec env LC_ALL=C tail /dev/zero)`, record.OutOfMemory, "allocate"},
	} {
		t.Run(test.name, func(t *testing.T) {
			s := newScene(t, test.body)
			_, _, err := solvePath(t.Context(), s.script)
			if failure, ok := errors.AsType[*Failure](err); !ok || failure.Status != test.want || !strings.Contains(err.Error(), test.message) {
				t.Errorf("got %v, want %s with %q", err, test.want, test.message)
			}
			if left := s.leftovers(); left != nil {
				t.Errorf("left behind: %v", left)
			}
		})
	}
}

func TestReportedTimesOrWallTime(t *testing.T) {
	s := newScene(t, rightAnswer+"echo chatter; echo iterations 7; echo setup_seconds 1e-6; echo solve_seconds 2e-6")
	call, x, err := solvePath(t.Context(), s.script)
	if err != nil || !slices.Equal(x, []float64{1.5, 0.5, 0}) {
		t.Fatalf("x = %v, error %v", x, err)
	}
	if *call.SetupSeconds != 1e-6 || *call.SolveSeconds != 2e-6 || *call.Iterations != 7 || *call.PeakBytes <= 0 {
		t.Errorf("got %+v", call)
	}
	if left := s.leftovers(); left != nil {
		t.Errorf("left behind: %v", left)
	}

	// Timing the solve alone would hide the set-up.
	call, _, err = solvePath(t.Context(), newScene(t, rightAnswer+"sleep 0.1; echo solve_seconds 2e-6").script)
	if err != nil {
		t.Fatal(err)
	}
	if call.SetupSeconds != nil || call.Iterations != nil || *call.SolveSeconds < 0.1 || !strings.Contains(fmt.Sprint(call.Notes), "wall time") {
		t.Errorf("got %+v", call)
	}
}

func TestThreadsAreHeldToOne(t *testing.T) {
	t.Setenv("OMP_NUM_THREADS", "8")
	s := newScene(t, `[ "$OMP_NUM_THREADS $OPENBLAS_NUM_THREADS $MKL_NUM_THREADS $4" = "1 1 1 1e-08" ] && `+rightAnswer)
	if _, _, err := solvePath(t.Context(), s.script); err != nil {
		t.Error(err)
	}
}

func TestScriptWithoutInterpreter(t *testing.T) {
	path := filepath.Join(t.TempDir(), "script")
	if err := os.WriteFile(path, []byte("#!/no/such/interpreter\n"), 0o755); err != nil {
		t.Fatal(err)
	}
	_, _, err := solvePath(t.Context(), path)
	if failure, ok := errors.AsType[*Failure](err); !ok || failure.Status != record.Crashed {
		t.Errorf("got %v, want a crash", err)
	}
}

// expiring passes its deadline when it is cancelled, so that a test can wait
// for the program to start however loaded the machine is.
type expiring struct{ context.Context }

func (e expiring) Err() error {
	if e.Context.Err() != nil {
		return context.DeadlineExceeded
	}
	return nil
}

func TestHangEndsWithTheContext(t *testing.T) {
	for _, want := range []error{context.DeadlineExceeded, context.Canceled} {
		s := newScene(t, "trap '' TERM INT HUP; sleep 300")
		ctx, cancel := context.WithCancel(t.Context())
		go func() {
			eventually(s.started)
			cancel()
		}()
		deadline := errors.Is(want, context.DeadlineExceeded)
		if deadline {
			ctx = expiring{ctx}
		}
		_, _, err := solvePath(ctx, s.script)
		failure, failed := errors.AsType[*Failure](err)
		if !errors.Is(err, want) || failed != deadline || failed && failure.Status != record.TimedOut {
			t.Errorf("got %v, want %v", err, want)
		}
		if left := s.leftovers(); left != nil {
			t.Errorf("left behind: %v", left)
		}
	}
}

func TestKilledCallerLeavesNothing(t *testing.T) {
	const variable = "LAPBENCH_TEST_SCRIPT"
	if script := os.Getenv(variable); script != "" {
		_, _, err := solvePath(t.Context(), script)
		t.Fatalf("the caller outlived its program: %v", err)
	}
	s := newScene(t, "sleep 300")
	caller := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	caller.Env = append(os.Environ(), variable+"="+s.script)
	caller.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if err := caller.Start(); err != nil {
		t.Fatal(err)
	}
	if !eventually(s.started) || len(s.leftovers()) != 5 {
		t.Errorf("want four processes and a folder, got %v", s.leftovers())
	}
	if err := syscall.Kill(-caller.Process.Pid, syscall.SIGKILL); err != nil {
		t.Fatal(err)
	}
	if caller.Wait() == nil {
		t.Error("the caller was not killed")
	}
	if !eventually(func() bool { return s.leftovers() == nil }) {
		t.Errorf("left behind: %v", s.leftovers())
	}
}

func TestCostsOfSeveralSolvesAddUp(t *testing.T) {
	s := newScene(t, rightAnswer+"echo setup_seconds 0.0001; echo solve_seconds 0.0002; echo iterations 4\n")
	call, _, err := solvePath(t.Context(), s.script)
	if err != nil {
		t.Fatal(err)
	}
	g, err := graph.New(3, []graph.Edge{{U: 0, V: 1, W: 1}, {U: 1, V: 2, W: 2}})
	if err != nil {
		t.Fatal(err)
	}
	_, iterations, err := call.Solve(t.Context(), g, []float64{1, 0, -1}, 1e-8)
	if err != nil || iterations != 4 {
		t.Fatalf("the second solve gives %d iterations and %v", iterations, err)
	}
	if *call.SetupSeconds != 0.0002 || *call.SolveSeconds != 0.0004 || *call.Iterations != 8 {
		t.Errorf("the sums are %v s, %v s and %d iterations", *call.SetupSeconds, *call.SolveSeconds, *call.Iterations)
	}
}

func TestTraceOutlivesATimeout(t *testing.T) {
	s := newScene(t, `printf 'trace 0 1\ntrace 5 0.25\ntrace 6 1'; sleep 300`)
	ctx, cancel := context.WithTimeout(t.Context(), time.Second)
	defer cancel()
	call, _, err := solvePath(ctx, s.script)
	if failure, ok := errors.AsType[*Failure](err); !ok || failure.Status != record.TimedOut {
		t.Fatal(err)
	}
	if call.Trace == nil || !slices.Equal(call.Trace.Residuals, []float64{1, 0.25}) {
		t.Errorf("the trace is %+v, want its two whole lines", call.Trace)
	}
}
