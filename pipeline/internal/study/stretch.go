package study

import (
	"math"
	"slices"

	"github.com/lapbench/lapbench/pipeline/internal/render"
	"github.com/lapbench/lapbench/pipeline/internal/render/legend"
	"github.com/lapbench/lapbench/pipeline/internal/render/present"
	"github.com/lapbench/lapbench/pipeline/internal/run"
	"github.com/lapbench/lapbench/pipeline/internal/run/planner"
	"github.com/lapbench/lapbench/pipeline/internal/stats/claim"
	"github.com/lapbench/lapbench/pipeline/internal/stats/query"
)

var stretchExperiment = experiment{
	name: "stretch", title: "Stretch of the spanning trees",
	plan: planStretch, present: presentStretch,
	claims: []claim.Claim{
		{Number: 1, Rule: elkinIsWorst},
		{Number: 2, Rule: elkinIsFarWorseOnBA},
		{Number: 3, Rule: kruskalIsBestOnBA},
		{Number: 4, Rule: specialHelpsUnweighted},
		{Number: 5, Rule: specialGrowsLikeLog},
	},
}

// growthFamily holds the special tree on growing grids.
const growthFamily = "growth"

const (
	orderedTies = "kruskal:ties=order"
	otherCones  = "elkin:cones=centre"
	// unboundedCones is not Elkin's algorithm. It shows what one fault would do.
	unboundedCones = "elkin:cones=unbounded"
	publishedABN   = "abn:constants=published"
)

var (
	// variants are the other choices that the study leaves open.
	variants = []string{orderedTies, "dijkstra:root=first", otherCones}
	// citedTrees are those that the study cites but did not implement. Like the
	// study's own, they have no swaps here.
	citedTrees = []string{"akpw:swaps=off", "petal:swaps=off", "abn", "abn:lengths=rounded"}
)

func planStretch(p *planner.Planner) {
	addMain(paperSide, paperBA, func(family string, s planner.Subject) {
		for _, tree := range slices.Concat(studyTrees(family), variants) {
			p.Add(family, s, p.Reps(5, 10), run.Run{Kind: run.Tree, Method: tree})
		}
		for _, tree := range slices.Concat(citedTrees, []string{publishedABN, unboundedCones}) {
			p.Add(family, s, p.Reps(2, 10), run.Run{Kind: run.Tree, Method: tree})
		}
	})
	for _, side := range []int{10, 16, 25, 40, 64, 100, 160, 250, 400, 640, 1000} {
		// Neither graph nor tree depends on the seed.
		p.Add(growthFamily, grid(side), 1, run.Run{Kind: run.Tree, Method: special})
	}
	planSwaps(p)
}

func (g mainGraph) stretch(tree string) query.Sample {
	return g.Method(tree).Sample(query.AverageStretch)
}

// stretchRatios returns the stretch of tree a over that of tree b, seed by seed.
func (g mainGraph) stretchRatios(a, b string) query.Sample {
	return query.Ratios(g.Method(a), g.Method(b), query.AverageStretch)
}

// moreStretch tests that tree a has more stretch than tree b.
func (g mainGraph) moreStretch(f *claim.Finding, a, b string) claim.Result {
	return f.Positive(g.stretchRatios(a, b)).Above(1)
}

// bestOf returns the tree of lowest mean stretch.
func (g mainGraph) bestOf(f *claim.Finding, trees ...string) string {
	best, lowest := "", math.Inf(1)
	for _, tree := range trees {
		if s := f.Need(g.stretch(tree).Stat()); s.Mean < lowest {
			best, lowest = tree, s.Mean
		}
	}
	return best
}

// checkRatios adds a check that shows the stretch of one general tree over that
// of each other.
func (g mainGraph) checkRatios(f *claim.Finding, result claim.Result, tree string) {
	var ratios []string
	for _, other := range generalTrees {
		if other != tree {
			ratio := f.Positive(g.stretchRatios(tree, other))
			ratios = append(ratios, f.Say("times tree", "ratio", ratio, "other", legend.Label(other)))
		}
	}
	f.Check(result, "stretch ratios", "graph", g.Name(), "tree", legend.Label(tree), "ratios", ratios)
}

func elkinIsWorst(rs query.Records, f *claim.Finding) {
	var worstOn, undecidedOn []string
	for _, g := range judgedGraphs(rs, f, mainFamilies...) {
		worst := claim.All(g.moreStretch(f, elkin, kruskal), g.moreStretch(f, elkin, dijkstra))
		if g.family == gridFamily && !g.weighted {
			g.checkRatios(f, claim.Not(worst), elkin)
		} else {
			g.checkRatios(f, worst, elkin)
		}
		switch worst {
		case claim.Holds:
			worstOn = append(worstOn, g.Name())
		case claim.Undecided:
			undecidedOn = append(undecidedOn, g.Name())
		}
	}
	f.Ours("graphs", worstOn, "undecided", undecidedOn)
}

func elkinIsFarWorseOnBA(rs query.Records, f *claim.Finding) {
	graphs := judgedGraphs(rs, f, baFamily)
	var ratios []claim.Estimate
	var unbounded []string
	for _, g := range graphs {
		best := g.bestOf(f, kruskal, dijkstra)
		ratio := f.Positive(g.stretchRatios(elkin, best))
		f.About(ratio, 20, 2, "ratio", "graph", g.Name(), "best", legend.Label(best))
		ratios = append(ratios, ratio)

		k, d := g.stretchRatios(unboundedCones, kruskal).Stat(), g.stretchRatios(unboundedCones, dijkstra).Stat()
		if k.N > 0 && d.N > 0 {
			unbounded = append(unbounded, f.Say("unbounded on", "kruskal", k, "dijkstra", d, "graph", g.Name()))
		}
	}
	f.Ours("unweighted", ratios[0], "weighted", ratios[1])
	if len(unbounded) > 0 {
		f.Context("unbounded", "values", unbounded)
	}
	if factor := graphs[1].stretchRatios(otherCones, elkin).Stat(); factor.N > 0 {
		f.Context("other cones", "factor", factor)
	}
}

func kruskalIsBestOnBA(rs query.Records, f *claim.Finding) {
	graphs := judgedGraphs(rs, f, baFamily)
	var ratios []string
	var factors []float64
	for _, g := range graphs {
		best := claim.All(g.moreStretch(f, dijkstra, kruskal), g.moreStretch(f, elkin, kruskal))
		g.checkRatios(f, best, kruskal)
		other := g.bestOf(f, elkin, dijkstra)
		ratio := f.Positive(g.stretchRatios(kruskal, other))
		ratios = append(ratios, f.Say("times tree", "ratio", ratio, "other", legend.Label(other)))
		factors = append(factors, ratio.Value)
	}
	f.Ours("unweighted", ratios[0], "weighted", ratios[1], "factors", factors)
	if ratio := graphs[0].stretchRatios(orderedTies, dijkstra).Stat(); ratio.N > 0 {
		f.Context("ties", "ratio", ratio)
	}
}

func specialHelpsUnweighted(rs query.Records, f *claim.Finding) {
	var ratios []claim.Estimate
	for _, g := range judgedGraphs(rs, f, gridFamily) {
		best := g.bestOf(f, generalTrees...)
		ratio := f.Positive(g.stretchRatios(special, best))
		statement, result := "unweighted", ratio.AtMost(2.0/3)
		if g.weighted {
			statement, result = "weighted", ratio.AtLeast(0.9)
		}
		f.Statement(statement)
		f.Check(result, "ratio", "graph", g.Name(), "best", legend.Label(best), "ratio", ratio)
		ratios = append(ratios, ratio)
	}
	f.Ours("unweighted", ratios[0], "weighted", ratios[1])
}

func specialGrowsLikeLog(rs query.Records, f *claim.Finding) {
	points := rs.Family(growthFamily).BySize(query.AverageStretch)
	if len(points) < 6 || points[len(points)-1].X < 1000*points[0].X {
		f.Untestable("few sizes")
		return
	}
	_, slope, explained := logLine(points)
	_, early, _ := logLine(points[:(len(points)+1)/2])
	_, late, _ := logLine(points[len(points)/2:])
	f.Check(claim.Exactly(slope > 0 && explained >= 0.99), "line", "slope", slope, "percent", 100*explained)
	f.Check(claim.Exactly(math.Abs(late-early) <= 0.25*early), "halves", "early", early, "late", late)
	f.Ours("slope", slope, "explained", explained)
}

func presentStretch(rs, _ query.Records) []render.Block {
	table := &render.Table{
		Name: "stretch", Caption: phrases.Say("stretch.table"),
		Columns: render.Columns("Graph", "Tree", "Average stretch", "Time to build (ms)", "Runs"),
	}
	for _, g := range mainGraphs(rs, mainFamilies...) {
		// Stored results may have akpw and petal with their swaps among these runs.
		others := []string{"akpw", "petal", publishedABN, unboundedCones}
		for _, tree := range slices.Concat(studyTrees(g.family), citedTrees, variants, others) {
			if runs := g.Method(tree); len(runs) > 0 {
				table.Add(render.Text(g.Heading()), render.Text(treeLabel(tree)),
					present.Cell(runs, query.AverageStretch), render.Value(runs.Stat(query.SetupMilliseconds)), present.Runs(runs))
			}
		}
	}
	text := []render.Block{phrases.Paragraph("stretch.text")}
	return slices.Concat(text, elkinBesideDijkstra(rs), publishedBesideDijkstra(rs),
		stretchBars(rs).Blocks(), []render.Block{table}, stretchGrowth(rs).Blocks(), presentSwaps(rs))
}
