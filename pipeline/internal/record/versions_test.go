package record

import (
	"strings"
	"testing"
	"time"

	"github.com/lapbench/lapbench/pipeline/internal/run"
)

// versioned returns records of build 1 on class X, oldest first, from words of
// four letters: the method, the seed, and the versions of method and generator.
func versioned(words string) []Record {
	var records []Record
	for i, w := range strings.Fields(words) {
		records = append(records, Record{
			Run: run.Run{System: "grid:3x3", Method: w[:1], Seed: uint64(w[1])}, Started: time.Unix(int64(i), 0),
			Build: Build{ID: "1", Code: run.Code{Method: w[2:3], Generator: w[3:]}}, Host: Host{Class: "X"},
		})
	}
	return records
}

func spellVersions(records []Record) string {
	var words []string
	for _, r := range records {
		words = append(words, r.Run.Method+string(rune(r.Run.Seed))+r.Build.Code.Method+r.Build.Code.Generator)
	}
	return strings.Join(words, " ")
}

func TestSelectKeepsOneVersion(t *testing.T) {
	for _, c := range []struct{ name, records, want, warning string }{
		{"two methods", "a1pg b1qg", "a1pg b1qg", ""},
		{"one is edited", "a1pg b1qg b1rg", "a1pg b1rg", "1 record of another version of the method b"},
		{"only begun again", "b1qg b2qg b1rg", "b1qg b2qg", "1 record of another version of the method b"},
		{"not pooled", "b1qg b2rg", "b2rg", "1 record of another version of the method b"},
		{"another graph", "a1pg b1qh", "b1qh", "1 record of another version of the generator grid"},
	} {
		kept, warnings := Select(versioned(c.records))
		if spellVersions(kept) != c.want || !strings.Contains(strings.Join(warnings, ""), c.warning) || len(warnings) != min(len(c.warning), 1) {
			t.Errorf("%s: kept %q, want %q; warnings %q", c.name, spellVersions(kept), c.want, warnings)
		}
	}
	apart := versioned("b1qg b1rg")
	apart[1].Run.Family = "another"
	if kept, warnings := Select(apart); len(kept) != 2 || !strings.Contains(strings.Join(warnings, ""), "2 versions") {
		t.Errorf("two families with two versions: kept %q; warnings %q", spellVersions(kept), warnings)
	}
}

func TestMissingAfterAnEdit(t *testing.T) {
	var jobs []run.Job
	for _, r := range versioned("a1pg b1rg b2rg") {
		jobs = append(jobs, run.Job{Run: r.Run, Code: r.Build.Code})
	}
	class := func(run.Family) string { return "X" }
	records := versioned("a1pg b1qg")
	records[1].Attempt = 3 // which must not outrank the next version's first
	missing, notes := Missing(records, jobs, "1", class)
	if len(missing) != 2 || missing[0].Run.Method != "b" || !strings.Contains(strings.Join(notes, ""), "another version of the method b") {
		t.Errorf("missing %v; notes %q", missing, notes)
	}

	missing, _ = Missing(records, KeepStale(records, jobs, "1"), "1", class)
	if len(missing) != 1 {
		t.Fatalf("with --keep-stale, missing %v", missing)
	}
	records = append(records, versioned("a1pg b1qg b2rg")[2])
	records[2].Continues = missing[0].Continues
	if kept, warnings := Select(records); len(kept) != 3 || !strings.Contains(strings.Join(warnings, ""), "--keep-stale joined") {
		t.Errorf("with --keep-stale, kept %q; warnings %q", spellVersions(kept), warnings)
	}

	records = append(records, versioned("a1pg b1qg b2rg b1rg")[3])
	missing, _ = Missing(records, jobs, "1", class)
	if kept, _ := Select(records); len(missing) > 0 || spellVersions(kept) != "a1pg b1rg b2rg" {
		t.Errorf("at last, kept %q and missing %v", spellVersions(kept), missing)
	}
}

func TestDrift(t *testing.T) {
	for _, c := range []struct {
		first  float64
		again  [2]float64
		drifts bool
	}{
		{1, [2]float64{1.2, 1.3}, true},
		{1, [2]float64{0.8, 0.7}, true},
		{1, [2]float64{1.05, 1.3}, false},
		{1, [2]float64{0.7, 1.3}, false},
		{1e-4, [2]float64{2e-4, 3e-4}, false},
	} {
		records := versioned("a1pg a2pg a1pg a2pg")
		for i, seconds := range []float64{c.first, c.first, c.again[0], c.again[1]} {
			records[i].Status, records[i].Solve = Done, &Phase{Seconds: seconds}
		}
		records[2].BaselineOf, records[3].BaselineOf = records[0].Started, records[1].Started
		kept, warnings := Select(records)
		if len(kept) != 2 || kept[0].Seconds() != c.first || kept[1].Seconds() != c.first || (len(warnings) > 0) != c.drifts {
			t.Errorf("%v: kept %d records; warnings %q", c, len(kept), warnings)
		}
	}
}
