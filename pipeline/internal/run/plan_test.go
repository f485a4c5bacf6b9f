package run

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestInterleave(t *testing.T) {
	var jobs []Job
	for _, method := range []string{"a", "b", "c", "a"} {
		for _, system := range []string{"x", "y"} {
			for _, seed := range []uint64{2, 1} {
				jobs = append(jobs, Job{Run: Run{System: system, Method: method, Seed: seed}})
			}
		}
	}
	var got []string
	for _, job := range Interleave(jobs) {
		got = append(got, fmt.Sprint(job.Run.Seed, job.Run.System, job.Run.Method))
	}
	const want = "1xa 1xb 1xc 1yb 1yc 1ya 2xb 2xc 2xa 2yc 2ya 2yb"
	if strings.Join(got, " ") != want {
		t.Errorf("order %v, want %s", got, want)
	}
}

func TestInterleaveKeepsRunsAndBlocks(t *testing.T) {
	name := rapid.SampledFrom([]string{"a", "b", "c"})
	job := rapid.Custom(func(t *rapid.T) Job {
		return Job{Run: Run{Family: name.Draw(t, "family"), System: name.Draw(t, "system"), Method: name.Draw(t, "method"),
			Seed: rapid.Uint64Range(0, 2).Draw(t, "seed")}}
	})
	rapid.Check(t, func(t *rapid.T) {
		jobs := rapid.SliceOf(job).Draw(t, "jobs")
		ordered := Interleave(jobs)
		if distinct := Split(jobs, func(r Run) Run { return r }); len(ordered) != len(distinct) {
			t.Fatalf("%d jobs of %d runs", len(ordered), len(distinct))
		}
		for _, job := range jobs {
			if !slices.ContainsFunc(ordered, func(other Job) bool { return reflect.DeepEqual(other, job) }) {
				t.Fatalf("lost %v", job.Run)
			}
		}
		inOrder := func(groups [][]Job) bool {
			return slices.EqualFunc(slices.Concat(groups...), ordered, func(a, b Job) bool { return reflect.DeepEqual(a, b) })
		}
		if !inOrder(Split(ordered, BlockOf)) || !inOrder(Split(ordered, FamilyOf)) {
			t.Fatalf("a block or a family is torn apart in %v", ordered)
		}
	})
}

func TestRoughly(t *testing.T) {
	for seconds, want := range map[float64]string{0: "0.01 s", 0.25: "0.25 s", 90.4: "90 s", 600: "10 min", 9000: "2.5 h"} {
		if got := Roughly(seconds); got != want {
			t.Errorf("%g s is %q, want %q", seconds, got, want)
		}
	}
}
