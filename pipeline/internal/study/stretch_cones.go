package study

import (
	"slices"
	"strings"

	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/render"
	"github.com/lapbench/lapbench/pipeline/internal/stats/query"
)

// This file says how close the star decompositions come to a shortest-path tree, and why.

const (
	alikeFactor = 1.25 // stretches within it count as almost the same
	rareShare   = 0.01 // cones hardly ever grow if at most this share does
)

// elkinOverDijkstra returns the ratio of their stretches on each graph that has
// both, and whether there are some and all are near 1.
func elkinOverDijkstra(rs query.Records) (ratios []float64, alike bool) {
	for _, g := range mainGraphs(rs, mainFamilies...) {
		if ratio := g.stretchRatios(elkin, dijkstra).Stat(); ratio.N > 0 {
			ratios = append(ratios, ratio.Mean)
		}
	}
	return ratios, ratios != nil && slices.Min(ratios) >= 1/alikeFactor && slices.Max(ratios) <= alikeFactor
}

func hardlyGrow(cones record.Cones) bool {
	return cones.Cut > 0 && float64(cones.Grown) <= rareShare*float64(cones.Cut)
}

// elkinBesideDijkstra returns a paragraph on the two trees, if both were built.
func elkinBesideDijkstra(rs query.Records) []render.Block {
	ratios, alike := elkinOverDijkstra(rs)
	if len(ratios) == 0 {
		return nil
	}
	sentences := []string{phrases.Say("stretch.elkin", "alike", alike, "ratios", ratios, "graphs", len(ratios))}

	if cones := countCones(rs.Family(mainFamilies...).Method(elkin)); cones.Cut > 0 {
		rare := hardlyGrow(cones)
		sentences = append(sentences, phrases.Say("stretch.cones", "rare", rare, "cut", cones.Cut, "grown", cones.Grown))
	}
	if cones := countCones(rs.Family(mainFamilies...).Method("abn")); cones.Cut > 0 {
		percent := 100 * float64(cones.Grown) / float64(cones.Cut)
		sentences = append(sentences, phrases.Say("stretch.abn cones", "percent", percent))
	}
	return []render.Block{render.Paragraph{Text: strings.Join(sentences, " ")}}
}

func countCones(rs query.Records) record.Cones {
	var sum record.Cones
	for _, r := range rs {
		if r.Tree != nil && r.Tree.Cones != nil {
			sum.Cut += r.Tree.Cones.Cut
			sum.Grown += r.Tree.Cones.Grown
		}
	}
	return sum
}

// publishedBesideDijkstra returns a paragraph on how often ABN's published constants
// gave Dijkstra's tree of the same seed, which has the same root and order of ties.
func publishedBesideDijkstra(rs query.Records) []render.Block {
	var runs, same int
	for _, g := range mainGraphs(rs, mainFamilies...) {
		for _, a := range g.Method(publishedABN) {
			for _, b := range g.Method(dijkstra) {
				if a.Run.Seed != b.Run.Seed || a.Tree == nil || b.Tree == nil {
					continue
				}
				runs++
				if a.Tree.Hash == b.Tree.Hash {
					same++
				}
			}
		}
	}
	if runs == 0 {
		return nil
	}
	return []render.Block{phrases.Paragraph("stretch.published", "same", same, "runs", runs)}
}
