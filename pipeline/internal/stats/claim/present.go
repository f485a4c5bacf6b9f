package claim

import (
	"embed"
	"slices"
	"strconv"
	"strings"

	"github.com/lapbench/lapbench/pipeline/internal/render"
	"github.com/lapbench/lapbench/pipeline/internal/render/words"
)

//go:embed *.txt
var files embed.FS

// common holds the sentences that frame every claim.
var common = words.MustLoad(files)

// optional returns one of the claim's phrases, or "" if it has none of that name.
func (f *Finding) optional(name string) string {
	if !f.phrases.Has(f.key(name)) {
		return ""
	}
	return f.Say(name)
}

// Tell fills in one of the claim's phrases for the main text, or returns "" if
// the records lack its values. Beside those given to Ours, the phrase may use
//
//	.outcome  the verdict, such as "reproduced"
//	.result   by the name of each statement "holds", "fails", "undecided", or
//	          "" if the claim is not testable
//	.number   the claim's
//	.tag      its number and verdict, in brackets
//
// It must choose by these any words that take a side.
func (f *Finding) Tell(phrase string) string {
	if f.values == nil {
		return ""
	}
	results := map[string]string{}
	for _, s := range f.statements {
		results[s.name] = ""
		if f.Outcome() != NotTestable {
			results[s.name] = s.result().String()
		}
	}
	outcome := f.Outcome().String()
	tag := common.Say("tag", "number", f.Number, "outcome", outcome, "reduced", f.Reduced, "caveat", f.caveat)
	verdict := []any{"outcome", outcome, "result", results, "number", f.Number, "tag", tag}
	return f.Say(phrase, slices.Concat(f.values, verdict)...)
}

// Guess returns the possible cause of a failure in full, or "" if none is known.
func (f *Finding) Guess() string {
	if f.Cause() == common.Say("unknown") {
		return "" // any guess is about a statement that did not fail
	}
	return f.optional("guess")
}

// Revised reports whether the rule was changed after the data were seen.
func (f *Finding) Revised() bool { return f.optional("revised") != "" }

// Paragraph gives the claim, its rule, each check, and the cause of a failure.
func (f *Finding) Paragraph() render.Paragraph {
	outcome := f.Outcome()
	p := render.Paragraph{
		Lead: common.Say("lead", "number", f.Number, "outcome", outcome),
		Text: common.Say("text", "says", f.Say("says"), "rule", f.Say("rule"), "revised", f.optional("revised"),
			"obstacles", f.obstacles, "reduced", f.Reduced),
		Items: f.checks(Holds),
	}
	if f.caveat != "" && len(f.statements) > 0 {
		p.Items = append(p.Items, common.Say("caveat", "text", f.caveat))
	}
	if outcome != Reproduced && outcome != NotTestable && len(f.context) > 0 {
		p.Items = append(p.Items, common.Say("context", "text", f.Measured()))
	}
	if cause := f.Cause(); cause != "" {
		p.Items = append(p.Items, common.Say("cause", "cause", cause, "guess", f.Guess()))
	}
	return p
}

// Doubts words the checks that fail or are undecided.
func (f *Finding) Doubts() []string { return f.checks(Undecided) }

// checks words each check whose result is no better than best.
func (f *Finding) checks(best Result) []string {
	var items []string
	for _, s := range f.statements {
		for _, c := range s.checks {
			if c.result > best {
				continue
			}
			result := c.result.String()
			if f.Outcome() == NotTestable {
				result = "not judged"
			}
			items = append(items, common.Say("check", "result", result, "statement", s.name, "text", c.text))
		}
	}
	return items
}

// Summary returns our values, after the reasons why the claim is not testable.
func (f *Finding) Summary() string {
	parts := []string{words.List(f.obstacles), f.ours}
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), "; ")
}

// Table sets the claims beside our values, verdicts and causes.
func Table(findings []*Finding) *render.Table {
	t := &render.Table{Name: "verdicts", Caption: caption("caption", findings), Columns: []render.Column{
		{Title: "No."}, {Title: "The paper says", Width: 0.25}, {Title: "We find", Width: 0.29},
		{Title: "Verdict", Width: 0.125}, {Title: "Cause", Width: 0.165}, {Title: "Note"},
	}}
	for _, f := range findings {
		t.Add(f.numberCell(), render.Text(f.Short()), render.Text(words.Capital(f.Summary())), f.verdictCell(),
			render.Text(f.Cause()), render.Text(f.marks()))
	}
	return t
}

// Overview is Table without our values, to fit one page.
func Overview(findings []*Finding) *render.Table {
	t := &render.Table{Name: "claims", Caption: caption("overview", findings), OnePage: true, Columns: []render.Column{
		{Title: "No."}, {Title: "The study finds", Width: 0.52}, {Title: "Verdict"}, {Title: "Cause", Width: 0.22},
	}}
	for _, f := range findings {
		verdict := f.verdictCell()
		verdict.Text = strings.TrimSpace(verdict.Text + " " + f.marks())
		t.Add(f.numberCell(), render.Text(f.Short()), verdict, render.Text(f.Cause()))
	}
	return t
}

func (f *Finding) numberCell() render.Cell { return render.Value(render.Single(float64(f.Number))) }

func (f *Finding) verdictCell() render.Cell {
	return render.Cell{Text: f.Outcome().String(), Bold: f.Outcome().Fails()}
}

func (f *Finding) judgedReduced() bool { return f.Reduced && f.Outcome() != NotTestable }

// marks returns the signs that caption explains.
func (f *Finding) marks() string {
	var marks string
	if f.judgedReduced() {
		marks += "†"
	}
	if f.Revised() {
		marks += "‡"
	}
	return marks
}

func caption(phrase string, findings []*Finding) string {
	return common.Say(phrase, "reduced", slices.ContainsFunc(findings, (*Finding).judgedReduced),
		"revised", slices.ContainsFunc(findings, (*Finding).Revised))
}

// Tally says how many claims have each outcome, and with named which.
func Tally(findings []*Finding, named bool) string {
	var parts []string
	for _, outcome := range []Outcome{Reproduced, PartlyReproduced, NotReproduced, Inconclusive, NotTestable} {
		var numbers []string
		for _, f := range findings {
			if f.Outcome() == outcome {
				numbers = append(numbers, strconv.Itoa(f.Number))
			}
		}
		if numbers != nil {
			parts = append(parts, common.Say("share", "outcome", outcome.String(), "numbers", numbers, "named", named))
		}
	}
	return common.Say("tally", "claims", len(findings), "parts", parts, "named", named)
}
