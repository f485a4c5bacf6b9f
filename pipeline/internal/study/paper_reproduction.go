package study

import (
	"slices"

	"github.com/lapbench/lapbench/pipeline/internal/render"
	"github.com/lapbench/lapbench/pipeline/internal/render/present"
	"github.com/lapbench/lapbench/pipeline/internal/stats/claim"
)

// This file is the part of the main text that goes through the study's claims.

// theme is one paragraph of it.
type theme struct {
	name   string // of the phrases "theme.NAME" and "theme.NAME.opening"
	claims []int
	// reason, unless nil, words what the records say of why the claims come out so.
	reason  func(*paper) string
	figures []string
}

var themes = []theme{
	{name: "gap", claims: []int{13, 14, 15}, figures: []string{"asymptotics-time"}},
	{name: "growth", claims: []int{11, 12}, reason: (*paper).cacheMisses},
	{name: "special", claims: []int{4, 5}, figures: []string{"stretch-bars"}},
	{name: "general", claims: []int{2, 1, 3}, reason: (*paper).idleCones},
	{name: "convergence", claims: []int{6, 7, 10}, figures: []string{"convergence-residuals"}},
	{name: "selection", claims: []int{8, 9}},
	{name: "smoothing", claims: []int{16, 17, 18}},
	{name: "informal", claims: []int{19, 20, 21}},
}

func (p *paper) reproduction() []render.Block {
	blocks := paragraph("", phrases.Say("reproduction.opening"), present.Tally(p.findings, true), p.scope())
	blocks = append(blocks, present.Overview(p.findings))
	for _, t := range themes {
		blocks = slices.Concat(blocks, p.tell(t), p.take(t.figures...))
	}
	return blocks
}

// tell gives the story of each claim of a theme, and names those that have none.
func (p *paper) tell(t theme) []render.Block {
	var sentences []string
	var untold []*claim.Finding
	for _, number := range t.claims {
		if story := p.claim(number).Tell("story"); story != "" {
			sentences = append(sentences, story)
		} else {
			untold = append(untold, p.claim(number))
		}
	}
	if sentences != nil {
		sentences = slices.Insert(sentences, 0, phrases.Say("theme."+t.name+".opening"))
	}
	if t.reason != nil {
		sentences = append(sentences, t.reason(p))
	}
	lacking := phrases.Say("reproduction.untold", "claims", claims(untold, hasOutcome(claim.NotTestable)))
	return paragraph(phrases.Say("theme."+t.name), append(sentences, lacking)...)
}

// cacheMisses sets the slowing of a repair on larger graphs beside its misses.
func (p *paper) cacheMisses() string {
	all := costsOfRepairs(p.records.Experiment(emulationName), p.records.Experiment(asymptoticsName))
	slowdowns, correlations := slowdownsAndCorrelations(all)
	return phrases.Say("reproduction.misses", "slowdowns", slowdowns, "correlations", correlations)
}

// idleCones explains why Elkin's tree comes out as Dijkstra's, if it does and its
// cones hardly ever grow.
func (p *paper) idleCones() string {
	rs := p.records.Experiment(stretchExperiment.name)
	ratios, alike := elkinOverDijkstra(rs)
	cones := countCones(rs.Family(mainFamilies...).Method(elkin))
	if !alike || !hardlyGrow(cones) {
		return ""
	}
	return phrases.Say("reproduction.cones", "ratios", ratios, "cut", cones.Cut, "grown", cones.Grown)
}
