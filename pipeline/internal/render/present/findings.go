package present

import (
	"embed"
	"slices"
	"strconv"
	"strings"

	"github.com/lapbench/lapbench/pipeline/internal/render"
	"github.com/lapbench/lapbench/pipeline/internal/render/words"
	"github.com/lapbench/lapbench/pipeline/internal/stats"
	"github.com/lapbench/lapbench/pipeline/internal/stats/claim"
)

//go:embed findings.txt
var files embed.FS

var phrases = words.MustLoad(files)

// Paragraph gives the claim, its rule, each check, and the cause of a failure.
func Paragraph(f *claim.Finding) render.Paragraph {
	return render.Paragraph{Lead: f.Heading(), Text: f.Account(), Items: f.Evidence()}
}

// Table sets the claims beside our values, verdicts and causes.
func Table(findings []*claim.Finding) *render.Table {
	t := &render.Table{Name: "verdicts", Caption: caption("caption", findings), Columns: []render.Column{
		{Title: "No."}, {Title: "The paper says", Width: 0.25}, {Title: "We find", Width: 0.29},
		{Title: "Verdict", Width: 0.125}, {Title: "Cause", Width: 0.165}, {Title: "Note"},
	}}
	for _, f := range findings {
		t.Add(numberCell(f), render.Text(f.Short()), render.Text(words.Capital(f.Summary())), verdictCell(f),
			render.Text(f.Cause()), render.Text(marks(f)))
	}
	return t
}

// Overview is Table without our values, to fit one page.
func Overview(findings []*claim.Finding) *render.Table {
	t := &render.Table{Name: "claims", Caption: caption("overview", findings), OnePage: true, Columns: []render.Column{
		{Title: "No."}, {Title: "The study finds", Width: 0.52}, {Title: "Verdict"}, {Title: "Cause", Width: 0.22},
	}}
	for _, f := range findings {
		verdict := verdictCell(f)
		verdict.Text = strings.TrimSpace(verdict.Text + " " + marks(f))
		t.Add(numberCell(f), render.Text(f.Short()), verdict, render.Text(f.Cause()))
	}
	return t
}

func numberCell(f *claim.Finding) render.Cell { return render.Value(stats.Single(float64(f.Number))) }

func verdictCell(f *claim.Finding) render.Cell {
	return render.Cell{Text: f.Outcome().String(), Bold: f.Outcome().Fails()}
}

func judgedReduced(f *claim.Finding) bool { return f.Reduced && f.Outcome() != claim.NotTestable }

// marks returns the signs that caption explains.
func marks(f *claim.Finding) string {
	var signs string
	if judgedReduced(f) {
		signs += "†"
	}
	if f.Revised() {
		signs += "‡"
	}
	return signs
}

func caption(phrase string, findings []*claim.Finding) string {
	return phrases.Say(phrase, "reduced", slices.ContainsFunc(findings, judgedReduced),
		"revised", slices.ContainsFunc(findings, (*claim.Finding).Revised))
}

// Tally says how many claims have each outcome, and with named which.
func Tally(findings []*claim.Finding, named bool) string {
	outcomes := []claim.Outcome{
		claim.Reproduced, claim.PartlyReproduced, claim.NotReproduced, claim.Inconclusive, claim.NotTestable,
	}
	var parts []string
	for _, outcome := range outcomes {
		var numbers []string
		for _, f := range findings {
			if f.Outcome() == outcome {
				numbers = append(numbers, strconv.Itoa(f.Number))
			}
		}
		if numbers != nil {
			parts = append(parts, phrases.Say("share", "outcome", outcome.String(), "numbers", numbers, "named", named))
		}
	}
	return phrases.Say("tally", "claims", len(findings), "parts", parts, "named", named)
}
