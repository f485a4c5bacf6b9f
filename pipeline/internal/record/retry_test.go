package record

import (
	"strings"
	"testing"

	"github.com/lapbench/lapbench/pipeline/internal/run"
)

// Build 2 on class X wants the runs a and b. Every record of b has failed.
func TestRetry(t *testing.T) {
	jobs := []run.Job{{Run: made("Fa...")[0].Run}, {Run: made("Fb...")[0].Run}}
	class := func(run.Family) string { return "X" }
	failed := func(r *Record) bool { return r.Run.Method == "b" }
	for _, c := range []struct{ name, records, missing string }{
		{"here", "Fa2Xh Fb2Xh", "Fb"},
		{"on another host of this class", "Fa2Xg Fb2Xg", "Fb"},
		{"on another class", "Fa2Yh Fb2Yh", "Fa Fb"},
		{"half done", "Fb2Xh", "Fa Fb"},
	} {
		records := made(c.records)
		for attempt := 1; attempt <= 2; attempt++ {
			marked, count := Retry(records, jobs, "2", class, failed)
			missing, _ := Missing(records, marked, "2", class)
			var names []string
			for _, job := range missing {
				names = append(names, spellRun(job.Run))
				r := made(spellRun(job.Run) + "2Xh")[0]
				r.Started, r.Attempt = r.Started.AddDate(attempt, 0, 0), job.Attempt
				records = append(records, r)
			}
			if want := []string{c.missing, "Fb"}[attempt-1]; count != 1 || strings.Join(names, " ") != want {
				t.Errorf("%s, attempt %d: %d marked and %v missing, want %s", c.name, attempt, count, names, want)
			}
			if missing, _ := Missing(records, marked, "2", class); len(missing) > 0 {
				t.Errorf("%s: the new failure is missing too", c.name)
			}
			if kept, _ := Select(records); len(kept) != 2 || kept[1].Attempt != attempt {
				t.Errorf("%s, attempt %d: reported %+v", c.name, attempt, kept)
			}
		}
	}
}

func TestLacksCounters(t *testing.T) {
	none, some := &Phase{}, &Phase{Counters: map[string]float64{"cycles": 1}}
	counted := run.Run{Count: true}
	for name, c := range map[string]struct {
		record  Record
		offered string
		want    bool
	}{
		"none":               {Record{Run: counted, Status: Done, Solve: none}, "cycles", true},
		"none to be had":     {Record{Run: counted, Status: Done, Solve: none}, "", false},
		"all there are":      {Record{Run: counted, Status: Done, Solve: some}, "cycles", false},
		"some":               {Record{Run: counted, Status: Capped, Solve: some}, "cycles flops", true},
		"a tree":             {Record{Run: counted, Status: Done, Setup: none}, "cycles", true},
		"not asked for":      {Record{Status: Done, Solve: none}, "cycles", false},
		"a peer":             {Record{Run: run.Run{Count: true, Program: "p"}, Status: Done, Solve: none}, "cycles", false},
		"crashed":            {Record{Run: counted, Status: Crashed}, "cycles", false},
		"timeout, uncounted": {Record{Run: counted, Status: TimedOut, Solve: none}, "cycles flops", true},
		"timeout, one pass":  {Record{Run: counted, Status: TimedOut, Solve: some}, "cycles flops", false},
	} {
		if got := c.record.LacksCounters(strings.Fields(c.offered)); got != c.want {
			t.Errorf("%s: %v", name, got)
		}
	}
}
