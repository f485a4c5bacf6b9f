package study

import (
	"fmt"
	"slices"

	"github.com/lapbench/lapbench/pipeline/internal/render"
	"github.com/lapbench/lapbench/pipeline/internal/render/legend"
	"github.com/lapbench/lapbench/pipeline/internal/render/present"
	"github.com/lapbench/lapbench/pipeline/internal/run"
	"github.com/lapbench/lapbench/pipeline/internal/run/catalog"
	"github.com/lapbench/lapbench/pipeline/internal/run/planner"
	"github.com/lapbench/lapbench/pipeline/internal/stats/query"
)

var engineeringExperiment = experiment{
	name: "engineering", title: "How much of the gap is engineering?",
	plan: planEngineering, present: presentEngineering,
}

// improvements lead from the study's KOSZ to ours, one change at a time.
func improvements(family string) []string {
	tree := bestTree[family]
	return []string{
		kosz(tree, byStretch),
		fmt.Sprintf("kosz:tree=%s,select=stretch,sampler=alias,flow=log", tree),
		fmt.Sprintf("kosz:tree=%s,select=stretch,sampler=alias,flow=fast", tree),
		fmt.Sprintf("kosz-accel:tree=%s", tree),
		fmt.Sprintf("kosz-accel:tree=%s,sampler=shuffle", tree),
		fmt.Sprintf("kosz-mixed:tree=%s", tree),
	}
}

var baselines = []string{eigenCG, rocalutionCG, plainCG, "cg"}

// smootherFamily holds multigrid under each of two smoothers.
const smootherFamily = "smoother"

const (
	gaussSeidelSmoother = "amg:smoother=gauss-seidel"
	koszSmoother        = "amg:smoother=kosz"
)

func planEngineering(p *planner.Planner) {
	add := func(family string, s planner.Subject) {
		for _, method := range slices.Concat(improvements(family), baselines) {
			r := solve(method)
			r.MaxIterations = 5000 * int64(s.Edges)
			// The O(log n) flow takes minutes at the largest size, where asymptotics
			// gives its spread.
			seeds := 3
			if catalog.Of(method).Get("flow") == "log" && s.Vertices >= paperLargest {
				seeds = 1
			}
			p.Add(family, s, p.Reps(2, seeds), r)
		}
	}
	for _, side := range planner.Either(p, []int{32, 64, 128}, []int{100, 200, 300, 500, 1000}) {
		add(gridFamily, grid(side))
	}
	for _, n := range planner.Either(p, []int{1000, 3000, 9000}, []int{25e3, 100e3, 300e3, 1e6}) {
		add(baFamily, ba(n))
	}
	side := planner.Either(p, 64, 200)
	for _, s := range []planner.Subject{grid(side), grid(side).Weighted(), ba(planner.Either(p, 4000, paperBA))} {
		for _, method := range []string{gaussSeidelSmoother, koszSmoother} {
			p.Add(smootherFamily, s, p.Reps(2, 3), run.Run{
				Kind: run.Solve, Method: method, Tolerance: 1e-8,
				MaxIterations: planner.Either[int64](p, 100, 200), MaxSeconds: planner.Either(p, 0.0, 300),
			})
		}
	}
	planIngredients(p)
}

func presentEngineering(rs, _ query.Records) []render.Block {
	steps := &render.Table{
		Name: "engineering-steps", Caption: phrases.Say("engineering.steps"),
		Columns: render.Columns("Graph", "Method", "Iterations", "A repair (ns)", "Time (ms)", "Gain", "Runs"),
	}
	opening := phrases.Paragraph("engineering.text")
	for _, family := range mainFamilies {
		own := rs.Family(family)
		if len(own) == 0 {
			continue
		}
		addSteps(steps, own.Largest(), improvements(family))
		if text := fastestStep(own, improvements(family)); text != "" {
			opening.Items = append(opening.Items, text)
		}
	}

	// A run of some families alone leaves the others' parts out.
	var text, floats []render.Block
	if len(steps.Rows) > 0 {
		text = append(text, opening)
		floats = append(slices.Concat(ladderFigure(rs), stepsFigure(rs)), steps)
	}
	if own := rs.Family(ingredientsFamily); len(own) > 0 {
		text = append(text, phrases.Paragraph("engineering.ingredients"))
		floats = append(floats,
			ingredientsTable(own, "mix-times", "Time (ms)", query.TotalMilliseconds),
			ingredientsTable(own, "mix-repairs", "Repairs (10⁶)", query.Iterations.Times(1e-6)))
	}
	if graphs := rs.Family(smootherFamily).Systems(); len(graphs) > 0 {
		table, wins := smoothersTable(graphs)
		text = append(text, phrases.Paragraph("engineering.smoothing", "wins", wins, "graphs", len(graphs)))
		floats = append(floats, table)
	}
	return append(text, floats...)
}

// addSteps adds a row for each step and each baseline on g.
func addSteps(table *render.Table, g query.Records, steps []string) {
	for i, method := range slices.Concat(steps, baselines) {
		runs := g.Method(method)
		if len(runs) == 0 {
			continue
		}
		var repair, gain render.Cell
		if i < len(steps) {
			repair = render.Value(runs.Stat(query.IterationNanoseconds))
		}
		if i > 0 && i < len(steps) {
			gain.Stat = g.Over(steps[i-1], method, query.TotalSeconds).Stat()
		}
		table.Add(render.Text(g.Heading()), render.Text(legend.Label(method)), present.Cell(runs, query.Iterations), repair,
			render.Value(runs.Stat(query.TotalMilliseconds)), gain, present.Runs(runs))
	}
}

// fastestStep sets the fastest step on the largest graph of rs beside the first
// and beside each baseline. It returns "" if none can be compared.
func fastestStep(rs query.Records, steps []string) string {
	g := rs.Largest()
	best := g.Fastest(steps)
	var comparisons []string
	for _, baseline := range baselines {
		if ratio := g.Over(best, baseline, query.TotalSeconds).Stat(); ratio.N > 0 {
			comparisons = append(comparisons, phrases.Say("engineering.baseline",
				"ratio", ratio, "baseline", legend.Label(baseline), "from", aheadFrom(rs, best, baseline)))
		}
	}
	if comparisons == nil {
		return ""
	}
	return phrases.Say("engineering.fastest", "graph", g.Heading(), "best", legend.Label(best),
		"gain", g.Over(steps[0], best, query.TotalSeconds).Stat(), "comparisons", comparisons,
		"failures", g.Failures(slices.Concat(steps, baselines)))
}

// aheadFrom returns the size from which on method stays faster than baseline,
// or 0 if it is not faster on the largest graph.
func aheadFrom(rs query.Records, method, baseline string) (vertices int) {
	for _, g := range slices.Backward(rs.Systems()) {
		if g.Method(method).Time() >= g.Method(baseline).Time() {
			break
		}
		vertices = g.Vertices()
	}
	return vertices
}

// smoothersTable also returns on how many graphs KOSZ is the faster smoother.
func smoothersTable(graphs []query.Records) (table *render.Table, wins int) {
	table = &render.Table{
		Name: "engineering-smoothers", Caption: phrases.Say("engineering.smoothers"),
		Columns: render.Columns("Graph", "Smoother", "Steps", "Time (ms)", "Residual", "Runs"),
	}
	for _, g := range graphs {
		addRow := func(name, method string) {
			if runs := g.Method(method); len(runs) > 0 {
				table.Add(render.Text(g.Heading()), render.Text(name), present.Cell(runs, query.Iterations),
					render.Value(runs.Stat(query.TotalMilliseconds)), present.Brief(runs, query.Residual), present.Runs(runs))
			}
		}
		addRow("Gauss–Seidel", gaussSeidelSmoother)
		addRow("KOSZ", koszSmoother)
		if g.Method(koszSmoother).Time() < g.Method(gaussSeidelSmoother).Time() {
			wins++
		}
	}
	return table, wins
}
