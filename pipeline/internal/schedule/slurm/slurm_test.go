package slurm

import (
	"os/exec"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/run"
)

// jobs returns two methods on each of n graphs.
func jobs(n int) []run.Job {
	var list []run.Job
	for seed := range n {
		for _, method := range []string{"a", "b"} {
			list = append(list, run.Job{Seconds: 1, Run: run.Run{
				Profile: "p", Experiment: "e", Family: "f", System: "s", Method: method, Seed: uint64(seed + 1),
			}})
		}
	}
	return list
}

func TestBalance(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		all := jobs(rapid.IntRange(1, 30).Draw(t, "blocks"))
		for i := range all {
			all[i].Seconds = float64(rapid.IntRange(0, 500).Draw(t, "seconds"))
		}
		blocks := run.Split(all, run.BlockOf)
		limit := rapid.IntRange(1, 40).Draw(t, "limit")
		tasks := balance(blocks, taskCount(blocks, rapid.IntRange(0, 50).Draw(t, "wish"), limit))
		dealt := slices.Concat(tasks...)
		if len(tasks) > limit || len(dealt) != len(all) || len(runSet(dealt)) != len(all) {
			t.Fatalf("%d tasks with %d jobs of %d", len(tasks), len(dealt), len(all))
		}
		var loads []float64
		longest := 0.0
		for _, task := range tasks {
			for _, block := range run.Split(task, run.BlockOf) {
				if longest = max(longest, run.Seconds(block)); len(block) != 2 {
					t.Fatalf("a block is split: %v", block)
				}
			}
			if loads = append(loads, run.Seconds(task)); len(task) == 0 {
				t.Fatal("a task is empty")
			}
		}
		if slices.Max(loads)-slices.Min(loads) > longest+0.1 {
			t.Fatalf("loads %v differ by more than a block, %g", loads, longest)
		}
	})
}

func TestQuote(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip(err)
	}
	words := []string{"", "a b", "it's", `"$(exit 1)"`, "`x`", "a\nb", `\`, "*", "~", "#", "a;b&c|d", "50%", "{a,b}", "é", "'"}
	out, err := exec.Command("sh", "-c", `printf '%s\0' `+quote(words...)).Output()
	if want := strings.Join(words, "\x00") + "\x00"; err != nil || string(out) != want {
		t.Errorf("the shell read %q: %v", out, err)
	}
}

func TestCheck(t *testing.T) {
	for word, ok := range map[string]bool{
		"--mem=1G": true, "-qlong": true, "--wait-all-nodes=1": true, "--dependency=afterok:1": true,
		"16G": false, "--": false, "--array=1-2": false, "-Jname": false, "--wait": false,
	} {
		if err := (Options{Sbatch: []string{word}}).Check(); (err == nil) != ok {
			t.Errorf("%s: %v", word, err)
		}
	}
}

func TestRemaining(t *testing.T) {
	s := &submission{Build: "b", Jobs: jobs(3)}
	// Host x has measured the first block and half of the second.
	var records []record.Record
	for _, job := range s.Jobs[:3] {
		records = append(records, record.Record{Run: job.Run, Build: record.Build{ID: "b"}, Host: record.Host{Class: "c", Name: "x"}})
	}
	for _, c := range []struct {
		host record.Host
		from int
	}{
		{record.Host{Class: "c", Name: "x"}, 3},
		{record.Host{Class: "c", Name: "y"}, 2},
		{record.Host{Class: "d", Name: "z"}, 0},
	} {
		if got := s.remaining(s.Jobs, records, c.host); !slices.EqualFunc(got, s.Jobs[c.from:], sameJob) {
			t.Errorf("host %s would measure %v", c.host.Name, got)
		}
	}
}

func sameJob(a, b run.Job) bool { return reflect.DeepEqual(a, b) }
