// Package contenders presents the suite of that name as an experiment of the study.
package contenders

import (
	"cmp"
	"embed"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/stat"

	"github.com/lapbench/lapbench/internal/spec"
	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/render"
	"github.com/lapbench/lapbench/pipeline/internal/render/legend"
	"github.com/lapbench/lapbench/pipeline/internal/render/present"
	"github.com/lapbench/lapbench/pipeline/internal/render/words"
	"github.com/lapbench/lapbench/pipeline/internal/run/catalog"
	"github.com/lapbench/lapbench/pipeline/internal/run/planner"
	"github.com/lapbench/lapbench/pipeline/internal/stats/digits"
	"github.com/lapbench/lapbench/pipeline/internal/stats/query"
	"github.com/lapbench/lapbench/pipeline/internal/suite"
)

//go:embed contenders.txt
var texts embed.FS

var phrases = words.MustLoad(texts)

// Plan lists the runs of p's profile.
func Plan(p *planner.Planner) {
	p.Fail(suite.Builtin(planner.Either(p, "quick/contenders", "contenders"), "").Plan(p))
}

var field = sync.OnceValue(func() *suite.Suite { return suite.Builtin("contenders", "") })

// Methods returns the contenders: ours, and then the peers in each of their settings.
func Methods() (names []string) {
	for _, m := range field().Methods {
		names = append(names, m.Name)
	}
	return names
}

func ownMethods() []string { return slices.DeleteFunc(Methods(), catalog.IsExternal) }

// PeerSettings returns those of Methods that are peers.
func PeerSettings() []string {
	return slices.DeleteFunc(Methods(), func(method string) bool { return !catalog.IsExternal(method) })
}

func settingsOf(peer string) []string {
	return slices.DeleteFunc(Methods(), func(method string) bool { return spec.Name(method) != peer })
}

// WithoutLimits returns copies of rs whose peers are named without their limits.
func WithoutLimits(rs query.Records) query.Records {
	copies := make(query.Records, len(rs))
	for i, r := range rs {
		copies[i] = new(*r)
		copies[i].Run.Method = catalog.Of(r.Run.Method).WithoutLimit().String()
	}
	return copies
}

// TimeLimit returns the least of the runs' limits, in seconds. There must be a run.
func TimeLimit(rs query.Records) float64 {
	return slices.Min(query.Distinct(rs, func(r *record.Record) float64 { return r.Run.MaxSeconds }))
}

// Present draws the tables and the figure from the records of the experiment.
func Present(rs, _ query.Records) []render.Block {
	rs = WithoutLimits(rs)
	ran := func(methods []string) []string {
		return slices.DeleteFunc(methods, func(m string) bool { return len(rs.Method(m)) == 0 })
	}
	methods := ran(Methods())
	systems := rs.Systems()
	slices.SortStableFunc(systems, func(a, b query.Records) int {
		return cmp.Compare(a[0].Run.System, b[0].Run.System)
	})

	peers := ran(PeerSettings())
	blocks := []render.Block{phrases.Paragraph("contenders.text",
		"auto", autoAgainstPeers(systems, methods), "unsolved", unsolved(systems, methods),
		"peers", peers, "small", rs[0].Run.Profile == planner.Quick)}
	own := contendersTable("contenders", systems, ran(ownMethods()))
	own.Caption = phrases.Say("contenders.table",
		"tolerance", rs[0].Run.Tolerance, "runs", runCounts(systems, methods), "limit", TimeLimit(rs))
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

// Teams are the curves of the performance profile, auto and KOSZ first.
func Teams() []suite.Team {
	newTeam := func(label string, methods []string) suite.Team {
		curve := legend.Series(methods[0], render.Steps)
		curve.Label = label
		return suite.Team{Curve: curve, Methods: methods}
	}
	cg := newTeam("best plain CG, ours or a peer’s", ofClass(Methods(), spec.PlainCG))
	cg.Curve.Style.Dotted = true
	teams := []suite.Team{
		newTeam("auto", []string{"auto"}), newTeam("best variant of KOSZ", ofClass(ownMethods(), spec.CycleRepair)), cg,
	}
	for _, peer := range catalog.Peers {
		if peer.Class != spec.PlainCG && len(settingsOf(peer.Name)) > 0 {
			teams = append(teams, newTeam(legend.Label(peer.Name), settingsOf(peer.Name)))
		}
	}
	return teams
}

// fieldFigure is the performance profile of those teams that ran.
func fieldFigure(systems []query.Records) []render.Block {
	const near = 2.0
	all := slices.Concat(systems...)
	ran := func(t suite.Team) bool {
		return slices.ContainsFunc(t.Methods, func(method string) bool { return len(all.Method(method)) > 0 })
	}
	teams := Teams()
	auto, variants := teams[0], teams[1]
	figure := &render.Figure{Name: "contenders-profile", Columns: 1, Height: 5}
	figure.Caption = phrases.Say("contenders.field",
		"compared", ran(auto) && ran(variants), "near", near, "systems", len(systems),
		"auto", suite.Within(auto.Factors(systems, Methods()), near),
		"kosz", suite.Within(variants.Factors(systems, Methods()), near))
	teams = slices.DeleteFunc(teams, func(t suite.Team) bool { return !ran(t) })
	figure.Panels = []render.Panel{suite.ProfilePanel(systems, Methods(), teams)}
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
		fastest := g.Fastest(Methods())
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

// Duel is the fastest of some methods against the fastest of their rivals,
// system by system.
type Duel struct {
	Solved int       // by one of the methods
	Ratios []float64 // of the times, where a rival solves the system too
	Behind []string  // the systems whose ratio is above 1
}

// DuelOf holds the duel on each of the systems.
func DuelOf(systems []query.Records, methods, rivals []string) Duel {
	var d Duel
	for _, g := range systems {
		ours, theirs := g.Method(g.Fastest(methods)).Time(), g.Method(g.Fastest(rivals)).Time()
		if math.IsInf(ours, 1) {
			continue
		}
		d.Solved++
		if math.IsInf(theirs, 1) || theirs <= 0 {
			continue
		}
		d.Ratios = append(d.Ratios, ours/theirs)
		if ours > theirs {
			d.Behind = append(d.Behind, g[0].Run.System)
		}
	}
	return d
}

// Mean returns the geometric mean of the ratios.
func (d Duel) Mean() float64 { return stat.GeometricMean(d.Ratios, nil) }

// autoAgainstPeers compares auto with the fastest peer for each system.
func autoAgainstPeers(systems []query.Records, methods []string) string {
	peers := slices.DeleteFunc(slices.Clone(methods), func(m string) bool { return !catalog.IsExternal(m) })
	d := DuelOf(systems, []string{"auto"}, peers)
	return phrases.Say("contenders.auto", "solved", d.Solved, "systems", len(systems), "peers", peers,
		"ratios", d.Ratios, "mean", d.Mean(), "behind", d.Behind, "failing", failingPeers(systems, peers))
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
