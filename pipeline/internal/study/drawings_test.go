package study

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/lapbench/lapbench/pipeline/internal/render"
)

// energyOf returns Σ f² of a drawing, and fails unless its arrows meet its demands.
func energyOf(t *testing.T, d *render.Drawing) (energy float64) {
	t.Helper()
	unmet := slices.Clone(d.Demands)
	for _, e := range d.Edges {
		unmet[e.From] -= e.Flow
		unmet[e.To] += e.Flow
		energy += e.Flow * e.Flow
	}
	if slices.Max(unmet) > 1e-9 || slices.Min(unmet) < -1e-9 {
		t.Errorf("the flow leaves the demands %v", unmet)
	}
	return energy
}

// walkCycle goes once round the marked edges. It fails unless they are one cycle,
// with one edge outside the tree.
func walkCycle(t *testing.T, d *render.Drawing) (drop float64, length int) {
	t.Helper()
	left := slices.DeleteFunc(slices.Clone(d.Edges), func(e render.Edge) bool { return !e.Cycle })
	start, offTree := left[0].From, 0
	for at := start; length == 0 || at != start; length++ {
		i := slices.IndexFunc(left, func(e render.Edge) bool { return e.From == at || e.To == at })
		if i < 0 {
			t.Fatalf("the marked edges end at vertex %d", at)
		}
		e := left[i]
		left = slices.Delete(left, i, i+1)
		if e.To == at {
			e.To, e.Flow = e.From, -e.Flow
		}
		at = e.To
		drop += e.Flow
		if !e.Tree {
			offTree++
		}
	}
	if len(left) > 0 || offTree != 1 {
		t.Errorf("%d marked edges are off the cycle, and %d of its own off the tree", len(left), offTree)
	}
	return drop, length
}

func TestTheDrawnRepairFollowsTheClosedForm(t *testing.T) {
	figure := repairFigure()
	start, cycle, end := figure.Panels[0].Drawing, figure.Panels[1].Drawing, figure.Panels[2].Drawing
	if slices.ContainsFunc(start.Edges, func(e render.Edge) bool { return !e.Tree && e.Flow != 0 }) {
		t.Error("the first flow leaves the tree")
	}
	drop, length := walkCycle(t, cycle)
	drop, resistance := math.Abs(drop), float64(length)
	before, after := energyOf(t, start), energyOf(t, end)
	if drop == 0 || math.Abs(before-after-drop*drop/resistance) > 1e-9 {
		t.Errorf("a drop of %v at resistance %v takes the energy from %v to %v", drop, resistance, before, after)
	}
	if left, _ := walkCycle(t, end); math.Abs(left) > 1e-9 {
		t.Errorf("the repair leaves a drop of %v", left)
	}

	text := strings.ReplaceAll(strings.Join([]string{figure.Caption, start.Note, cycle.Note, end.Note}, "|"), "\u00a0", " ")
	for _, want := range []string{
		fmt.Sprintf("from %g to %g", before, after),
		fmt.Sprintf("Δ/R = %g ", drop/resistance),
		fmt.Sprintf("Δ²/R = %g.", before-after),
		fmt.Sprintf("energy %g|drop %g, resistance %g|energy %g", before, drop, resistance, after),
	} {
		if !strings.Contains(text, want) {
			t.Errorf("want %q in %q", want, text)
		}
	}
}

func TestTheDrawnTreesHaveTheStretchBelowThem(t *testing.T) {
	for _, panel := range specialFigure().Panels {
		d := panel.Drawing
		neighbors := map[int][]int{}
		for _, e := range d.Edges {
			if e.Tree {
				neighbors[e.From] = append(neighbors[e.From], e.To)
				neighbors[e.To] = append(neighbors[e.To], e.From)
			}
		}
		var total, longest int
		for _, e := range d.Edges {
			hops := map[int]int{e.From: 0}
			for queue := []int{e.From}; len(queue) > 0; queue = queue[1:] {
				for _, v := range neighbors[queue[0]] {
					if _, seen := hops[v]; !seen {
						hops[v] = hops[queue[0]] + 1
						queue = append(queue, v)
					}
				}
			}
			total += hops[e.To]
			longest = max(longest, hops[e.To]+1)
		}
		_, marked := walkCycle(t, d)
		want := fmt.Sprintf("average stretch %.2f, longest cycle %d", float64(total)/float64(len(d.Edges)), longest)
		if d.Note != want || marked != longest {
			t.Errorf("%s: %q with a cycle of %d marked, want %q", panel.Title, d.Note, marked, want)
		}
	}
}
