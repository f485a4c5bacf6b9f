package study

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/lapbench/lapbench/pipeline/internal/peers"
	"github.com/lapbench/lapbench/pipeline/internal/plan"
	"github.com/lapbench/lapbench/pipeline/internal/report"
	"github.com/lapbench/lapbench/pipeline/internal/store"
)

var contendersExperiment = experiment{
	name: "contenders", title: "Today’s contenders",
	plan: planContenders, present: presentContenders,
}

const (
	eigenJacobi     = "eigen-cg:precond=jacobi"
	hyprePlain      = "hypre"
	hypreAggressive = "hypre:aggressive=1"
)

var contenders = []string{
	kosz(kruskal, byStretch), "kosz-full", "kosz-accel", "cg", "cg-jacobi", "cg-tree", "approxchol", "amg", "auto",
	eigenCG, eigenJacobi, "cholmod", hyprePlain, hypreAggressive,
}

func planContenders(p *planner) {
	side, cube, n := either(p, 100, 500), either(p, 22, 60), either(p, 10_000, 250_000)
	subjects := []subject{
		grid(side), grid(side).weighted(), generated("grid:%dx%[1]d,weights=contrast", side), generated("grid:%dx%[1]dx%[1]d", cube),
		ba(n), generated("ba:%d,weights=contrast", n),
		generated("aniso:%dx%[1]d", side), generated("checker:%dx%[1]dx%[1]d", cube), generated("sachdeva:%d", either(p, 60, 150)),
		generated("path:%d,weights=uniform", either(p, n/4, n/10)), generated("tree:%d,weights=contrast", n), generated("geometric:%d", n),
	}
	for _, s := range append(subjects, p.realGraphs()...) {
		for _, method := range contenders {
			run := plan.Run{Kind: plan.Solve, Method: method, Tolerance: 1e-8, MaxSeconds: either(p, 0.25, 20.0)}
			if peers.IsExternal(method) {
				// A peer applies the limit to its timed work itself.
				separator := ":"
				if strings.Contains(method, ":") {
					separator = ","
				}
				run.Method += fmt.Sprintf("%sseconds=%v", separator, run.MaxSeconds)
				run.MaxSeconds += peerAllowance
			}
			// Only times on one system are compared, so each is a family.
			p.add(s.name, s, p.reps(1, 3), run)
		}
	}
}

// peerAllowance is the seconds that a peer gets beyond the limit, to start
// and to read its files.
const peerAllowance = 20

var peerLimit = regexp.MustCompile(`[:,]seconds=.*`)

// failureMarks shortens the statuses for a wide table.
var failureMarks = map[store.Status]string{store.TimedOut: "time", store.OutOfMemory: "memory", store.Stalled: "stall", store.Crashed: "crash"}

func presentContenders(limited records) []report.Block {
	var rs records
	for _, r := range limited {
		plain := *r
		plain.Run.Method = peerLimit.ReplaceAllString(r.Run.Method, "")
		rs = append(rs, &plain)
	}
	methods := slices.DeleteFunc(slices.Clone(contenders), func(m string) bool { return len(rs.method(m)) == 0 })
	systems := rs.systems()
	slices.SortStableFunc(systems, func(a, b records) int { return strings.Compare(a[0].Run.System, b[0].Run.System) })
	table := &report.Table{
		Name: "contenders", Columns: report.Columns("System"), Upright: true,
		Caption: fmt.Sprintf("Time (ms) to a residual of %s, set-up included, from %s each; the fastest is bold. A word stands for a failure: "+
			"“time” for the limit of %s s, “memory” for more than the host has or the method can address, "+
			"“stall” for a method that gave up, “wrong” for an external answer above the tolerance.",
			report.Number(rs[0].Run.Tolerance), plural(len(systems[0].method(systems[0][0].Run.Method)), "run"),
			report.Number(slices.Min(distinct(rs, func(r *store.Record) float64 { return r.Run.MaxSeconds })))),
	}
	for _, method := range methods {
		table.Columns = append(table.Columns, report.Column{Title: label(method)})
	}
	for _, g := range systems {
		row := []report.Cell{report.Text(g[0].Run.System)}
		for _, method := range methods {
			runs := g.method(method)
			cell := report.Cell{Stat: runs.finished().stat(totalMilliseconds), Brief: true, Bold: method == g.fastest(methods)}
			if i := slices.IndexFunc(runs, func(r *store.Record) bool { return r.Status != store.Done }); i >= 0 {
				if cell.Text = failureMarks[runs[i].Status]; cell.Text == "" {
					cell.Text = string(runs[i].Status)
				}
			}
			row = append(row, cell)
		}
		table.Add(row...)
	}
	profile := performanceProfile("contenders-profile", systems, methods, func(m string) report.Series { return series(m, report.Steps) })
	text := autoAgainstPeers(systems, methods) + unsolved(systems, methods)
	if rs[0].Run.Profile == Quick {
		text += " These systems are small: where a solve takes milliseconds, what a new process pays to touch its code and memory weighs heavily."
	}
	return []report.Block{
		report.Textf("%s lists every time, and %s sums them up. %s", report.Ref(table.Name), report.Ref(profile.Name), text),
		table, profile,
	}
}

func autoAgainstPeers(systems []records, methods []string) string {
	others := slices.DeleteFunc(slices.Clone(methods), func(m string) bool { return !peers.IsExternal(m) })
	solved := 0
	var ratios []float64
	var behind []string
	for _, g := range systems {
		ours, theirs := g.method("auto").time(), g.method(g.fastest(others)).time()
		if math.IsInf(ours, 1) {
			continue
		}
		if solved++; !math.IsInf(theirs, 1) && theirs > 0 {
			ratios = append(ratios, ours/theirs)
			if ours > theirs {
				behind = append(behind, g[0].Run.System)
			}
		}
	}
	text := fmt.Sprintf("The method auto solves %d of the %d systems.", solved, len(systems))
	if len(others) == 0 {
		return text + " No peer was built where these runs were made."
	} else if len(ratios) == 0 {
		return text
	}
	text += fmt.Sprintf(" On the %d that a peer solves too, it takes %s times as long as the fastest peer for that system, and %s times in the geometric mean.",
		len(ratios), span(ratios), report.Number(stat.GeometricMean(ratios, nil)))
	if len(behind) > 0 {
		text += fmt.Sprintf(" A peer is faster on %s.", list(behind))
	}
	return text
}

// unsolved names the systems that no method solves, with how near the best
// run came and what auto noted of its first.
func unsolved(systems []records, methods []string) string {
	var text strings.Builder
	for _, g := range systems {
		if g.fastest(methods) != "" {
			continue
		}
		fmt.Fprintf(&text, " No method solves %s in every run.", g[0].Run.System)
		if residuals := g.readings(residual); len(residuals) > 0 {
			fmt.Fprintf(&text, " The least residual there is %s.", report.Number(slices.Min(residuals)))
		}
		if ours := g.method("auto"); len(ours) > 0 && len(ours[0].Notes) > 0 {
			fmt.Fprintf(&text, " The first run of auto notes: “%s”.", strings.Join(ours[0].Notes, "; "))
		}
	}
	return text.String()
}
