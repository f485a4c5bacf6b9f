package study

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/fstest"

	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/render"
	"github.com/lapbench/lapbench/pipeline/internal/stats/claim"
	"github.com/lapbench/lapbench/pipeline/internal/stats/query"
)

const paperFolder = "../../../paper"

var reference = sync.OnceValue(func() []record.Record {
	stored, _, err := record.Read(os.DirFS("../../../results/reference"))
	if err != nil {
		panic(err)
	}
	stored, _ = record.Select(stored)
	return stored
})

// A statement is one \finding of the paper.
type statement struct{ check, text string }

var (
	findingStart = regexp.MustCompile(`\\finding\{([a-z-]+)\}\{`)
	quoted       = regexp.MustCompile(`\\val\{([^}]*)\}`)
	// noMeasurement matches what may hold digits in a finding.
	noMeasurement = regexp.MustCompile(`\\(val|const|claims?|refer|cite)\{[^}]*\}|\b[23]D\b|MIC\(0\)|95\\%`)
)

// statements returns the findings of the paper, and the text outside them.
func statements(t *testing.T) (all []statement, rest string) {
	t.Helper()
	names, _ := filepath.Glob(paperFolder + "/sections/*.tex")
	for _, name := range slices.DeleteFunc(names, func(name string) bool { return filepath.Base(name) == "macros.tex" }) {
		source, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		text := string(source)
		for at := findingStart.FindStringSubmatchIndex(text); at != nil; at = findingStart.FindStringSubmatchIndex(text) {
			end := at[1]
			for depth := 1; depth > 0; end++ {
				depth += map[byte]int{'{': 1, '}': -1}[text[end]]
			}
			all = append(all, statement{text[at[2]:at[3]], text[at[1] : end-1]})
			rest, text = rest+text[:at[0]], text[end:]
		}
		rest += text
	}
	return all, rest
}

func TestThePaperIsTrueOfTheReference(t *testing.T) {
	values := NewReport(reference(), Full, nil).Values
	all, rest := statements(t)
	if stray := quoted.FindString(rest); stray != "" {
		t.Errorf("%s stands outside a finding", stray)
	}
	for _, s := range all {
		if result := values[s.check+":result"]; result != claim.Holds.String() {
			t.Errorf("the check %s gives %q for: %s", s.check, result, s.text)
		}
		for _, key := range quoted.FindAllStringSubmatch(s.text, -1) {
			if values[s.check+":"+key[1]] == "" {
				t.Errorf("the check %s does not quote %s", s.check, key[1])
			}
		}
		if strings.ContainsAny(noMeasurement.ReplaceAllString(s.text, ""), "0123456789") {
			t.Errorf("a number is typed into: %s", s.text)
		}
	}
	for _, c := range checks {
		if !slices.ContainsFunc(all, func(s statement) bool { return s.check == c.name }) {
			t.Errorf("no sentence names the check %s", c.name)
		}
	}
}

func TestClaim21ShowsEveryRealGraph(t *testing.T) {
	rs := query.OfProfile(reference(), Full)
	evidence := strings.Join(judge(rs)[20].Evidence(), "\n")
	graphs := fromFiles(rs.Experiment(familiesExperiment.name)).Systems()
	if len(graphs) == 0 {
		t.Fatal("the reference has no real graph")
	}
	for _, g := range graphs {
		if !strings.Contains(evidence, g.Name()) {
			t.Errorf("%s is missing from:\n%s", g.Name(), evidence)
		}
	}
}

func TestNoSentenceStandsWithoutRecords(t *testing.T) {
	rs := query.OfProfile(reference(), Full)
	crashed := copies(rs, func(r *record.Record) { *r = record.Record{Run: r.Run, Status: record.Crashed} })
	for _, rs := range []query.Records{nil, crashed} {
		values := paperValues(rs, judge(rs))
		for _, c := range checks {
			if result := values[c.name+":result"]; result != claim.Undecided.String() {
				t.Errorf("on %d crashed runs the check %s %s", len(rs), c.name, result)
			}
		}
	}
}

// changed returns the reference with a change to the copies of those records that pick returns.
func changed(pick func(query.Records) query.Records, change func(*record.Record)) query.Records {
	rs := copies(query.OfProfile(reference(), Full), func(*record.Record) {})
	for _, r := range pick(rs) {
		r.Setup, r.Solve, r.Iterations, r.Tree = own(r.Setup), own(r.Solve), own(r.Iterations), own(r.Tree)
		r.Smoothing, r.Gains = own(r.Smoothing), own(r.Gains)
		change(r)
	}
	return rs
}

func own[T any](p *T) *T {
	if p == nil {
		return nil
	}
	return new(*p)
}

// of picks the runs of an experiment whose method begins with a prefix.
func of(experiment, prefix string) func(query.Records) query.Records {
	return func(rs query.Records) query.Records {
		return rs.Experiment(experiment).Where(func(r *record.Record) bool { return strings.HasPrefix(r.Run.Method, prefix) })
	}
}

func scaleWhole(factor float64) func(*record.Record) {
	return func(r *record.Record) {
		for _, phase := range []*record.Phase{r.Setup, r.Solve} {
			if phase != nil {
				phase.Seconds *= factor
			}
		}
	}
}

func TestEverySentenceCanBeContradicted(t *testing.T) {
	counts := func(factor float64) func(*record.Record) {
		return func(r *record.Record) {
			if r.Iterations != nil {
				scaleIterations(factor)(r)
			}
		}
	}
	unsmoothed := func(r *record.Record) {
		if r.Smoothing != nil {
			r.Smoothing.BandsAfter, r.Smoothing.Norms = r.Smoothing.BandsBefore, []float64{1, 2, 3}
		}
	}
	correlated := func(r *record.Record) {
		if r.Gains != nil {
			r.Gains.Gain = r.Gains.Stretch
		}
	}
	uniformDraws := func(rs query.Records) query.Records {
		return rs.Experiment("convergence").Where(func(r *record.Record) bool { return strings.Contains(r.Run.Method, uniformly) })
	}
	// The tally says no more than its numbers.
	contradicted := []string{"tally"}
	for _, c := range []struct {
		checks string
		pick   func(query.Records) query.Records
		change func(*record.Record)
	}{
		{"gap operations", of(asymptoticsName, "kosz"), scaleWhole(1e-3)},
		{"special-saves", of(asymptoticsName, "kosz:tree=elkin"), counts(10)},
		{"growth cache", of(asymptoticsName, "kosz"), func(r *record.Record) { r.Solve.Seconds = size(r) }},
		{"cg-growth", of(asymptoticsName, "kosz"), func(r *record.Record) { r.Solve.Seconds = size(r) * size(r) }},
		{"ba-cost", of("convergence", "cg"), counts(3)},
		{"strict-cg", of(causesName, "cg"), counts(10)},
		{"ladder ladder-ba", of("engineering", "kosz-mixed"), func(r *record.Record) {
			scaleWhole(map[string]float64{gridFamily: 100, baFamily: 0.01}[r.Run.Family])(r)
		}},
		{"wavelets", of("engineering", "kosz-accel"), scaleWhole(0.01)},
		{"ingredients", of("engineering", "kosz-mixed"), func(r *record.Record) { r.Setup.Seconds, r.Solve.Seconds = 1, 1 }},
		{"proved-lead mixed-lead strict-lead fair roads vermont", of(crossoverName, "kosz"), scaleWhole(1000)},
		{"no-lead stronger real", of(crossoverName, "kosz"), scaleWhole(1e-4)},
		{"bound", of(crossoverName, "kosz"), counts(100)},
		{"field", of("contenders", "kosz"), scaleWhole(1e-4)},
		{"auto", of("contenders", "auto"), scaleWhole(100)},
		{"stretch-decides", of("convergence", "kosz:tree=special"), counts(10)},
		{"special elkin later-trees", of("stretch", "elkin"), setStretch(1)},
		{"idle-cones", of("stretch", "elkin"), func(r *record.Record) { r.Tree.Cones = &record.Cones{Cut: 2, Grown: 1} }},
		{"endless-cones", of("stretch", unboundedCones), setStretch(5)},
		{"kruskal ties", of("stretch", kruskal), setStretch(1)},
		{"selection product", uniformDraws, counts(0.1)},
		{"gains", uniformDraws, correlated},
		{"smoothing one-seed", of("smoothing", ""), unsmoothed},
		{"multigrid-smoother", of("engineering", koszSmoother), scaleWhole(1e-3)},
		{"components", of("components", "kosz-full"), counts(0.1)},
		{"families", of("families", "kosz"), scaleWhole(1e-4)},
		{"real-roads", of("families", "kosz"), scaleWhole(100)},
	} {
		rs := changed(c.pick, c.change)
		values := paperValues(rs, judge(rs))
		for _, name := range strings.Fields(c.checks) {
			if values[name+":result"] == claim.Fails.String() && slices.Contains(strings.Split(values["marked"], ","), name) {
				contradicted = append(contradicted, name)
			}
		}
	}
	for _, c := range checks {
		if !slices.Contains(contradicted, c.name) {
			t.Errorf("no change of the records contradicts the check %s", c.name)
		}
	}
}

func TestOnlyTheWholeStudyGetsThePaper(t *testing.T) {
	rs := query.OfProfile(reference(), Full)
	for name, c := range map[string]struct {
		report *render.Report
		paper  bool
	}{
		"quick":        {NewReport(reference(), Quick, nil), false},
		"no race":      {NewReport(values(without(rs, rs.Experiment(crossoverName))), Full, nil), false},
		"no emulation": {NewReport(values(without(rs, rs.Experiment(emulationName))), Full, nil), true},
	} {
		if _, paper := c.report.Values["marked"]; paper != c.paper {
			t.Errorf("%s: the report has the paper: %v", name, paper)
		}
	}
}

func TestAContradictedSentenceIsMarkedAndListed(t *testing.T) {
	for _, program := range []string{"pdflatex", "pdftotext"} {
		if _, err := exec.LookPath(program); err != nil && os.Getenv("CI") == "" || testing.Short() {
			t.Skip("needs TeX and Poppler")
		}
	}
	rs := changed(of(asymptoticsName, "kosz"), scaleWhole(1e-3))
	r := NewReport(values(without(rs, rs.Experiment(crossoverName).Method("cg-mic"))), Full, nil)
	dir := t.TempDir()
	sources := fstest.MapFS{}
	names, _ := fs.Glob(os.DirFS(paperFolder), "sections/*.tex")
	for _, name := range append(names, render.Source) {
		sources[name] = &fstest.MapFile{Data: must(os.ReadFile(filepath.Join(paperFolder, name)))}
	}
	if _, err := r.WritePaper(dir, sources); err != nil {
		t.Fatal(err)
	}
	if err := render.Typeset(t.Context(), dir, r.Date); err != nil {
		t.Fatal(err)
	}
	page := must(exec.Command("pdftotext", "-l", "1", filepath.Join(dir, render.PDF), "-").Output())
	text := strings.Join(strings.Fields(string(page)), " ")
	for _, want := range []string{
		"Contradicted by these records: the study’s KOSZ is far slower than CG (p. 1)",
		"[Contradicted by these records: The second conclusion stands: at a million vertices the solver takes 0.0",
		"[Not shown by these records: ", "? times as long as modified",
	} {
		if !strings.Contains(text, want) {
			t.Errorf("the first page lacks %q:\n%s", want, text)
		}
	}
}
