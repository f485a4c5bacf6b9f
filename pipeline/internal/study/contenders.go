package study

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/lapbench/lapbench/internal/spec"
	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/render"
	"github.com/lapbench/lapbench/pipeline/internal/render/legend"
	"github.com/lapbench/lapbench/pipeline/internal/render/present"
	"github.com/lapbench/lapbench/pipeline/internal/run"
	"github.com/lapbench/lapbench/pipeline/internal/run/catalog"
	"github.com/lapbench/lapbench/pipeline/internal/run/planner"
	"github.com/lapbench/lapbench/pipeline/internal/stats/digits"
	"github.com/lapbench/lapbench/pipeline/internal/stats/query"
)

var contendersExperiment = experiment{
	name: "contenders", title: "Today’s contenders",
	plan: planContenders, present: presentContenders, showsFailures: true,
}

// ownMethods are all of ours, each with its defaults.
func ownMethods() []string { return spec.Names(catalog.Methods) }

// otherSettings are those that may serve a peer better than its defaults.
var otherSettings = map[string][]string{
	"eigen-cg": {"precond=jacobi"},
	"cholmod":  {"factor=simplicial"},
	"hypre":    {"aggressive=1", "threshold=0.5", "aggressive=1,threshold=0.5"},
}

// settingsOf returns a peer with its defaults, and with each other setting.
func settingsOf(peer string) []string {
	methods := []string{peer}
	for _, options := range otherSettings[peer] {
		methods = append(methods, peer+":"+options)
	}
	return methods
}

func peerSettings() (methods []string) {
	for _, peer := range spec.Names(catalog.Peers) {
		methods = append(methods, settingsOf(peer)...)
	}
	return methods
}

func contenders() []string { return append(ownMethods(), peerSettings()...) }

// outsiders often reach the time limit, and each has a faster relative. They get
// one seed on a large system, and in the quick profile only the first system.
var outsiders = []string{"kosz", "kosz-full", "cg-tree", eigenCG, rocalutionCG}

// slowToStart are the settings of hypre that the quick profile tries on one system
// only, since starting hypre takes far longer than its solves do there.
var slowToStart = []string{"hypre:aggressive=1", "hypre:threshold=0.5"}

func planContenders(p *planner.Planner) {
	side, cube, n := planner.Either(p, 100, 500), planner.Either(p, 22, 60), planner.Either(p, 10_000, 250_000)
	subjects := []planner.Subject{
		grid(side),
		grid(side).Weighted(),
		planner.Generated("grid:%dx%[1]d,weights=contrast", side),
		planner.Generated("grid:%dx%[1]dx%[1]d", cube),
		ba(n),
		planner.Generated("ba:%d,weights=contrast", n),
		planner.Generated("aniso:%dx%[1]d", side),
		planner.Generated("checker:%dx%[1]dx%[1]d", cube),
		planner.Generated("sachdeva:%d", planner.Either(p, 60, 150)),
		planner.Generated("path:%d,weights=uniform", planner.Either(p, n/4, n/10)),
		planner.Generated("tree:%d,weights=contrast", n),
		planner.Generated("geometric:%d", n),
		planner.Generated("roads:%d", n),
		planner.Generated("chimera:%d", n),
		planner.Generated("chimera:%d,shape=2,potential=on", n),
	}
	for _, s := range append(subjects, p.RealGraphs()...) {
		for _, method := range contenders() {
			outsider := slices.Contains(outsiders, method)
			if p.IsQuick() && s != subjects[0] && (outsider || slices.Contains(slowToStart, method)) {
				continue
			}
			seeds := 3
			if outsider && s.Edges > 100_000 {
				seeds = 1
			}
			run := run.Run{Kind: run.Solve, Method: method, Tolerance: 1e-8}
			// Only times on one system are compared, so each is a run family.
			p.Add(s.Name, s, p.Reps(1, seeds), planner.Limited(run, planner.Either(p, 0.25, 10.0)))
		}
	}
}

// withoutLimits returns copies of rs whose peers are named without their limits.
func withoutLimits(rs query.Records) query.Records {
	copies := make(query.Records, len(rs))
	for i, r := range rs {
		copies[i] = new(*r)
		copies[i].Run.Method = catalog.Of(r.Run.Method).WithoutLimit().String()
	}
	return copies
}

// timeLimit returns the least of the runs' limits, in seconds. There must be a run.
func timeLimit(rs query.Records) float64 {
	return slices.Min(query.Distinct(rs, func(r *record.Record) float64 { return r.Run.MaxSeconds }))
}

func presentContenders(rs, _ query.Records) []render.Block {
	rs = withoutLimits(rs)
	ran := func(methods []string) []string {
		return slices.DeleteFunc(methods, func(m string) bool { return len(rs.Method(m)) == 0 })
	}
	methods := ran(contenders())
	systems := rs.Systems()
	slices.SortStableFunc(systems, func(a, b query.Records) int {
		return cmp.Compare(a[0].Run.System, b[0].Run.System)
	})

	peers := ran(peerSettings())
	blocks := []render.Block{phrases.Paragraph("contenders.text",
		"auto", autoAgainstPeers(systems, methods), "unsolved", unsolved(systems, methods),
		"peers", peers, "small", rs[0].Run.Profile == Quick)}
	own := contendersTable("contenders", systems, ran(ownMethods()))
	own.Caption = phrases.Say("contenders.table",
		"tolerance", rs[0].Run.Tolerance, "runs", runCounts(systems, methods), "limit", timeLimit(rs))
	blocks = append(blocks, own)
	if len(peers) > 0 {
		theirs := contendersTable("contenders-peers", systems, peers)
		theirs.Caption = phrases.Say("contenders.peers")
		blocks = append(blocks, theirs)
	}
	return append(blocks, fieldFigure(systems)...)
}

// runCounts returns how often each method ran on each system, if it did.
func runCounts(systems []query.Records, methods []string) (counts []float64) {
	for _, g := range systems {
		for _, method := range methods {
			if runs := len(g.Method(method)); runs > 0 {
				counts = append(counts, float64(runs))
			}
		}
	}
	return counts
}

// ofClass returns those of the methods that are of a class.
func ofClass(methods []string, class spec.Class) []string {
	return slices.DeleteFunc(methods, func(method string) bool { return catalog.Of(method).Class != class })
}

// fieldTeams are the curves of the performance profile, auto and KOSZ first.
func fieldTeams() []team {
	newTeam := func(label string, methods []string) team {
		curve := legend.Series(methods[0], render.Steps)
		curve.Label = label
		return team{curve, methods}
	}
	cg := newTeam("best plain CG, ours or a peer’s", ofClass(contenders(), spec.PlainCG))
	cg.curve.Style.Dotted = true
	teams := []team{
		newTeam("auto", []string{"auto"}), newTeam("best variant of KOSZ", ofClass(ownMethods(), spec.CycleRepair)), cg,
	}
	for _, peer := range catalog.Peers {
		if peer.Class != spec.PlainCG {
			teams = append(teams, newTeam(legend.Label(peer.Name), settingsOf(peer.Name)))
		}
	}
	return teams
}

// fieldFigure is the performance profile of those teams that ran.
func fieldFigure(systems []query.Records) []render.Block {
	const near = 2.0
	all := slices.Concat(systems...)
	ran := func(t team) bool {
		return slices.ContainsFunc(t.methods, func(method string) bool { return len(all.Method(method)) > 0 })
	}
	teams := fieldTeams()
	auto, variants := teams[0], teams[1]
	figure := &render.Figure{Name: "contenders-profile", Columns: 1, Height: 5}
	figure.Caption = phrases.Say("contenders.field",
		"compared", ran(auto) && ran(variants), "near", near, "systems", len(systems),
		"auto", within(auto.factors(systems, contenders()), near),
		"kosz", within(variants.factors(systems, contenders()), near))
	teams = slices.DeleteFunc(teams, func(t team) bool { return !ran(t) })
	figure.Panels = []render.Panel{profilePanel(systems, contenders(), teams)}
	return figure.Blocks()
}

// failureMarks shortens the statuses for a wide table.
var failureMarks = map[record.Status]string{
	record.TimedOut: "time", record.OutOfMemory: "memory", record.Stalled: "stall", record.Crashed: "crash",
}

func contendersTable(name string, systems []query.Records, methods []string) *render.Table {
	table := &render.Table{Name: name, Columns: render.Columns("System"), Upright: true}
	for _, method := range methods {
		table.Columns = append(table.Columns, render.Column{Title: legend.Label(method)})
	}
	for _, g := range systems {
		row := []render.Cell{render.Text(g[0].Run.System)}
		fastest := g.Fastest(contenders())
		for _, method := range methods {
			runs := g.Method(method)
			cell := present.Brief(runs.Finished(), query.TotalMilliseconds)
			cell.Bold = method == fastest
			if failed := runs.Where(func(r *record.Record) bool { return r.Status != record.Done }); len(failed) > 0 {
				cell.Text = cmp.Or(failureMarks[failed[0].Status], string(failed[0].Status))
			}
			row = append(row, cell)
		}
		table.Add(row...)
	}
	return table
}

// duel is the fastest of some methods against the fastest of their rivals,
// system by system.
type duel struct {
	solved int       // by one of the methods
	ratios []float64 // of the times, where a rival solves the system too
	behind []string  // the systems whose ratio is above 1
}

func duelOf(systems []query.Records, methods, rivals []string) duel {
	var d duel
	for _, g := range systems {
		ours, theirs := g.Method(g.Fastest(methods)).Time(), g.Method(g.Fastest(rivals)).Time()
		if math.IsInf(ours, 1) {
			continue
		}
		d.solved++
		if math.IsInf(theirs, 1) || theirs <= 0 {
			continue
		}
		d.ratios = append(d.ratios, ours/theirs)
		if ours > theirs {
			d.behind = append(d.behind, g[0].Run.System)
		}
	}
	return d
}

func (d duel) mean() float64 { return stat.GeometricMean(d.ratios, nil) }

// autoAgainstPeers compares auto with the fastest peer for each system.
func autoAgainstPeers(systems []query.Records, methods []string) string {
	peers := slices.DeleteFunc(slices.Clone(methods), func(m string) bool { return !catalog.IsExternal(m) })
	d := duelOf(systems, []string{"auto"}, peers)
	return phrases.Say("contenders.auto", "solved", d.solved, "systems", len(systems), "peers", peers,
		"ratios", d.ratios, "mean", d.mean(), "behind", d.behind, "failing", failingPeers(systems, peers))
}

// failingPeers names each peer that does not solve every system.
func failingPeers(systems []query.Records, peers []string) []string {
	var texts []string
	for _, peer := range peers {
		failed := 0
		for _, g := range systems {
			if g.Method(peer).Unfinished() {
				failed++
			}
		}
		if failed > 0 {
			texts = append(texts, phrases.Say("contenders.failing", "peer", legend.Label(peer), "systems", failed))
		}
	}
	return texts
}

// unsolved names each system that no method solves, with how near the best run
// came and what auto noted of its first.
func unsolved(systems []query.Records, methods []string) []string {
	var texts []string
	for _, g := range systems {
		if g.Fastest(methods) != "" {
			continue
		}
		least := ""
		if residuals := g.Sample(query.Residual); len(residuals) > 0 {
			least = digits.Number(slices.Min(residuals))
		}
		var notes []string
		if ours := g.Method("auto"); len(ours) > 0 {
			notes = ours[0].Notes
		}
		texts = append(texts, phrases.Say("contenders.unsolved",
			"system", g[0].Run.System, "least", least, "notes", notes))
	}
	return texts
}
