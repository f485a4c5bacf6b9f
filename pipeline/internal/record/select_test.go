package record

import (
	"reflect"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/lapbench/lapbench/pipeline/internal/run"
)

// made returns records, oldest first, from words of five letters: the family,
// the method, the build, the class and the host. A sixth letter is the digest
// of an external program: the methods p and q are one peer, and x is a user's.
func made(words string) []Record {
	var records []Record
	for i, w := range strings.Fields(words) {
		records = append(records, Record{
			Run: run.Run{Family: w[:1], Method: external[w[1]] + w[1:2], Program: w[5:]}, Started: time.Unix(int64(i), 0),
			Build: Build{ID: w[2:3]}, Host: Host{Class: w[3:4], Name: w[4:5]},
		})
	}
	return records
}

var external = map[byte]string{'p': "peer:", 'q': "peer:", 'x': "exec:"}

func spellRun(r run.Run) string { return r.Family + r.Method[len(r.Method)-1:] }

func spell(records []Record) string {
	var words []string
	for _, r := range records {
		words = append(words, spellRun(r.Run)+r.Build.ID+r.Host.Class+r.Host.Name+r.Run.Program)
	}
	return strings.Join(words, " ")
}

func TestSelect(t *testing.T) {
	for _, c := range []struct{ name, records, want, warning string }{
		{"nothing", "", "", ""},
		{"families apart", "Ga2Yh Fa1Xh", "Fa1Xh Ga2Yh", ""},
		{"a newer build", "Fa1Xh Fb1Xh Fa2Xh Fb2Xh", "Fa2Xh Fb2Xh", "left out 2 records of build 1"},
		{"a newer build, only begun", "Fa1Xh Fb1Xh Fa2Xh", "Fa1Xh Fb1Xh", "left out 1 record of build 2"},
		{"a newer build with other runs", "Fa1Xh Fb1Xh Fc2Xh", "Fc2Xh", "left out 2 records"},
		{"classes are not pooled", "Fa1Xh Fb1Yi", "Fb1Yi", "(class X) in favour of"},
		{"a block begun again elsewhere", "Fa1Xh Fa1Xi Fb1Xi", "Fa1Xi Fb1Xi", "more than once"},
		{"a block whole on two hosts", "Fa1Xh Fb1Xi Fa1Xi Fb1Xh", "Fa1Xh Fb1Xh", "more than once"},
		{"a block split", "Fa1Xh Fb1Xi", "Fa1Xh Fb1Xi", "different host names"},
		{"begun again with another class's peer", "Fa1Xh Fp1Xhm Fp1Yin", "Fa1Xh Fp1Xhm", "(class Y) in favour of"},
		{"a peer compiled again", "Fa1Xh Fp1Xhm Fp1Xhn", "Fa1Xh Fp1Xhn", "1 record of other executables"},
		{"a peer compiled again, only begun", "Fp1Xhm Fq1Xhm Fp1Xhn", "Fp1Xhm Fq1Xhm", "1 record of other executables"},
		{"a user's program changed", "Fp1Xhm Fx1Xhm Fx1Xhn", "Fx1Xhn Fp1Xhm", "1 record of other executables"},
	} {
		kept, warnings := Select(made(c.records))
		text := strings.Join(warnings, "\n")
		if spell(kept) != c.want || !strings.Contains(text, c.warning) || len(warnings) != min(len(c.warning), 1) {
			t.Errorf("%s: kept %q, want %q; warnings %q", c.name, spell(kept), c.want, warnings)
		}
	}
}

func TestSelectKeepsBothFilesOfANameOnlyInAComparison(t *testing.T) {
	for profile, want := range map[string]string{"full": "Fb1Xh", "compare": "Fa1Xh Fb1Xh"} {
		records := made("Fa1Xh Fb1Xh")
		for i, digest := range []string{"first", "second"} {
			records[i].Run.Profile, records[i].Run.Digest = profile, digest
		}
		if kept, warnings := Select(records); spell(kept) != want || len(kept)+len(warnings) != 2 {
			t.Errorf("%s: kept %q, want %q; warnings %q", profile, spell(kept), want, warnings)
		}
	}
}

func TestSelectIgnoresOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		records := made(strings.Join(rapid.SliceOf(rapid.StringMatching(`[FG]([abc][12][XY][hi]|[pqx][12][XY][hi][mn])`)).Draw(t, "records"), " "))
		for i := range records {
			records[i].Started = time.Unix(rapid.Int64Range(0, 2).Draw(t, "time"), 0)
			records[i].Iterations = new(int64(i))
		}
		kept, warnings := Select(records)
		keptAgain, warningsAgain := Select(rapid.Permutation(records).Draw(t, "order"))
		if !reflect.DeepEqual(kept, keptAgain) || !reflect.DeepEqual(warnings, warningsAgain) {
			t.Fatalf("%s %q, and then %s %q", spell(kept), warnings, spell(keptAgain), warningsAgain)
		}
		if len(kept) < len(records) && len(warnings) == 0 {
			t.Fatal("records were left out in silence")
		}
		for i, a := range kept {
			for _, b := range kept[:i] {
				mixed := a.Build != b.Build || a.Host.Class != b.Host.Class ||
					a.Run.ProgramName() == b.Run.ProgramName() && a.Run.Program != b.Run.Program
				if a.Run == b.Run || a.Run.Family == b.Run.Family && mixed {
					t.Fatalf("kept %s", spell(kept))
				}
			}
		}
	})
}

func TestMissing(t *testing.T) {
	checkMissing(t, "Fa... Fb... Ga...", []missingCase{
		{"nothing", "", "Fa Fb Ga", ""},
		{"begun here", "Fa2Xh", "Fb Ga", ""},
		{"complete elsewhere", "Fa2Yh Fb2Yi Ga2Zh", "", ""},
		{"begun elsewhere", "Fa2Yh Ga2Xh", "Fa Fb", "1 record from another class"},
		{"complete only if pooled", "Fa2Yh Fb2Xh Ga2Xh", "Fa", "1 record from another class"},
		{"another build", "Fa1Xh Fb1Xh Ga1Xh", "Fa Fb Ga", "3 records from another build"},
	})
}

func TestMissingExternalPrograms(t *testing.T) {
	checkMissing(t, "Fa... Fp...m Fq...m Fx...m", []missingCase{
		{"complete with another class's peer", "Fa2Yh Fp2Yhn Fq2Yhn Fx2Yhm", "", ""},
		{"complete with another compiler's peer", "Fa2Xh Fp2Xhn Fq2Xhn Fx2Xhm", "", "2 runs come from other executables"},
		{"complete only if peers are pooled", "Fa2Yh Fp2Yhn Fq2Yho Fx2Yhm", "Fa Fp Fq Fx", "4 records from another class"},
		{"begun with another peer", "Fa2Xh Fp2Xhn Fx2Xhm", "Fp Fq", "1 record from other executables"},
		{"a user's program changed", "Fa2Xh Fp2Xhm Fq2Xhm Fx2Xhn", "Fx", ""},
		{"a user's program differs elsewhere", "Fa2Yh Fp2Yhn Fq2Yhn Fx2Yhn", "Fa Fp Fq Fx", "3 records from another class"},
		{"another build's peer", "Fa1Yh Fp1Yhn Fq1Yhn Fx1Yhm", "Fa Fp Fq Fx", "4 records from another build"},
	})
}

type missingCase struct{ name, records, want, note string }

// checkMissing asks for the wanted runs as build 2, on class X.
func checkMissing(t *testing.T, wanted string, cases []missingCase) {
	t.Helper()
	var jobs []run.Job
	for _, r := range made(wanted) {
		jobs = append(jobs, run.Job{Run: r.Run})
	}
	for _, c := range cases {
		missing, notes := Missing(made(c.records), jobs, "2", func(run.Family) string { return "X" })
		var got []string
		for _, job := range missing {
			got = append(got, spellRun(job.Run))
		}
		if strings.Join(got, " ") != c.want || !strings.Contains(strings.Join(notes, ""), c.note) || len(notes) != min(len(c.note), 1) {
			t.Errorf("%s: missing %v, want %s; notes %q", c.name, got, c.want, notes)
		}
	}
}
