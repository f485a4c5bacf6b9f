package study

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/render"
	"github.com/lapbench/lapbench/pipeline/internal/render/present"
	"github.com/lapbench/lapbench/pipeline/internal/render/provenance"
	"github.com/lapbench/lapbench/pipeline/internal/render/words"
	"github.com/lapbench/lapbench/pipeline/internal/stats/claim"
	"github.com/lapbench/lapbench/pipeline/internal/stats/query"
)

// NewReport judges and presents the records of one profile of the study,
// which should have passed through record.Select. It returns nil if there are
// none. The warnings, about how the records were read, enter the report.
//
// Its sections are the results sheet. For records of the whole of Full it also has
// the values with which the LaTeX sources set the paper before that sheet.
func NewReport(all []record.Record, profile string, warnings []string) *render.Report {
	rs := query.OfProfile(all, profile)
	if len(rs) == 0 {
		return nil
	}
	findings := judge(rs)
	explainAll(findings, rs)
	source := sourceOf(rs, warnings)
	limits := source.Limits()
	r := &render.Report{Table: present.Table(findings), Summary: present.Tally(findings), Date: rs.Latest()}
	r.Title = "Is KOSZ fast in practice? Results"
	date := r.Date.UTC().Format("2 January 2006")

	lacking := slices.DeleteFunc(Experiments(), func(name string) bool { return len(rs.Experiment(name)) > 0 })
	scope := fmt.Sprintf("These are the results of %s of the profile %s, up to %s.", words.Plural(len(rs), "run"), profile, date)
	if len(lacking) > 0 {
		scope += " They lack " + words.List(lacking) + "."
	}
	scope += " They replicate the study of Hoske, Lukarski, Meyerhenke and Wegner (2015). " + r.Summary
	r.Sections = []render.Section{
		{Name: "verdicts", Title: "Verdicts", Blocks: []render.Block{render.Paragraph{Text: scope}, limits, r.Table}},
	}
	for _, e := range experiments {
		r.Sections = append(r.Sections, e.section(rs, findings))
	}
	r.Sections = append(r.Sections, source.Section())

	r.Values = map[string]string{}
	// A host without Valgrind cannot emulate, and has still run all that it can.
	if profile == Full && (len(lacking) == 0 || slices.Equal(lacking, []string{emulationName})) {
		r.Values = paperValues(rs, findings)
		r.Values["date"] = date
		r.Values["limits"] = strings.Join(limits.Items, " ")
		r.Extra = append(drawings(), present.Overview(findings))
	}
	return r
}

const notRun = "These records hold no run of this experiment."

// section presents an experiment, and then the findings on its claims.
func (e experiment) section(all query.Records, findings []*claim.Finding) render.Section {
	blocks := []render.Block{render.Paragraph{Text: notRun}}
	if own := all.Experiment(e.name); len(own) > 0 {
		blocks = e.present(own, all)
	}
	for _, f := range findings {
		if f.Experiment == e.name {
			blocks = append(blocks, present.Paragraph(f))
		}
	}
	return render.Section{Name: e.name, Title: e.title, Blocks: blocks}
}

// Presented names the experiments of which the report in dir shows runs.
func Presented(dir string) (names []string) {
	for _, e := range experiments {
		section, err := os.ReadFile(filepath.Join(dir, render.SectionFile(e.name)))
		if err == nil && !strings.Contains(string(section), notRun) {
			names = append(names, e.name)
		}
	}
	return names
}

func sourceOf(rs query.Records, warnings []string) provenance.Source {
	source := provenance.Source{Records: rs, Experiments: Experiments(), Warnings: warnings}
	for _, e := range experiments {
		if e.showsFailures {
			source.ShowFailures = append(source.ShowFailures, e.name)
		}
	}
	return source
}

// judge returns a finding for every claim, in the order of their numbers.
func judge(rs query.Records) []*claim.Finding {
	var findings []*claim.Finding
	for _, e := range experiments {
		for _, c := range e.claims {
			findings = append(findings, c.Judge(rs, e.name))
		}
	}
	slices.SortFunc(findings, func(a, b *claim.Finding) int { return a.Number - b.Number })
	return findings
}

// Verdict is the outcome of one claim on one set of records.
type Verdict struct {
	Claim   int
	Short   string
	Outcome claim.Outcome
	// Statements holds the result of each, unless the claim is not testable.
	Statements []claim.Result
	// Timed is set for a claim that rests on times or hardware counters, and
	// so may rightly differ between machines.
	Timed bool
}

// Verdicts judges every claim, for each profile of the study that the records
// hold. They should have passed through record.Select.
func Verdicts(all []record.Record) map[string][]Verdict {
	verdicts := map[string][]Verdict{}
	for _, profile := range []string{Quick, Full} {
		rs := query.OfProfile(all, profile)
		if len(rs) == 0 {
			continue
		}
		for _, f := range judge(rs) {
			verdict := Verdict{f.Number, f.Says, f.Outcome(), f.Results(), f.Timed}
			verdicts[profile] = append(verdicts[profile], verdict)
		}
	}
	return verdicts
}
