package study

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/lapbench/lapbench/generators"
	"github.com/lapbench/lapbench/pipeline/internal/plan"
	"github.com/lapbench/lapbench/pipeline/internal/report"
	"github.com/lapbench/lapbench/pipeline/internal/store"
)

// The paper's two families of graphs.
const (
	gridFamily = "grid"
	baFamily   = "ba"
)

var (
	mainFamilies = []string{gridFamily, baFamily}
	familyNames  = map[string]string{gridFamily: "grids", baFamily: "BA graphs"}
)

// records is a list of records, with the filters that experiments need.
type records []*store.Record

// ofProfile returns the records of one profile in a fixed order. Of runs that
// differ only in limits or in the version of a file, it keeps the latest, so
// that no seed counts twice.
func ofProfile(all []store.Record, profile string) records {
	latest := map[plan.Run]*store.Record{}
	for i := range all {
		r := &all[i]
		if r.Run.Profile != profile {
			continue
		}
		key := plan.Run{Experiment: r.Run.Experiment, Family: r.Run.Family, Kind: r.Run.Kind, System: r.Run.System, Method: r.Run.Method, Seed: r.Run.Seed}
		if key.Kind == plan.Smooth {
			key.MaxIterations = r.Run.MaxIterations
		}
		if old := latest[key]; old == nil || r.Started.After(old.Started) {
			latest[key] = r
		}
	}
	var rs records
	for _, r := range latest {
		rs = append(rs, r)
	}
	slices.SortFunc(rs, func(a, b *store.Record) int {
		x, y := &a.Run, &b.Run
		return cmp.Or(cmp.Compare(x.Seed, y.Seed), cmp.Compare(x.System, y.System), cmp.Compare(x.Method, y.Method), cmp.Compare(x.MaxIterations, y.MaxIterations),
			cmp.Compare(x.Experiment, y.Experiment), cmp.Compare(x.Family, y.Family), cmp.Compare(x.Kind, y.Kind))
	})
	return rs
}

func (rs records) where(keep func(*store.Record) bool) records {
	var kept records
	for _, r := range rs {
		if keep(r) {
			kept = append(kept, r)
		}
	}
	return kept
}

func (rs records) experiment(name string) records {
	return rs.where(func(r *store.Record) bool { return r.Run.Experiment == name })
}

func (rs records) family(name string) records {
	return rs.where(func(r *store.Record) bool { return r.Run.Family == name })
}

func (rs records) kind(kind plan.Kind) records {
	return rs.where(func(r *store.Record) bool { return r.Run.Kind == kind })
}

func (rs records) system(name string) records {
	return rs.where(func(r *store.Record) bool { return r.Run.System == name })
}

func (rs records) method(name string) records {
	return rs.where(func(r *store.Record) bool { return r.Run.Method == name })
}

func (rs records) status(wanted ...store.Status) records {
	return rs.where(func(r *store.Record) bool { return slices.Contains(wanted, r.Status) })
}

// unfinished reports whether some run fell short of its goal.
func (rs records) unfinished() bool { return len(rs.status(store.Done)) < len(rs) }

// finished returns rs if all its runs reached their goal, and otherwise
// nothing: a mean over the lucky ones would flatter a method.
func (rs records) finished() records {
	if rs.unfinished() {
		return nil
	}
	return rs
}

// distinct returns the values that key takes, in order of appearance.
func distinct[T comparable](rs records, key func(*store.Record) T) []T {
	var values []T
	for _, r := range rs {
		if v := key(r); !slices.Contains(values, v) {
			values = append(values, v)
		}
	}
	return values
}

// systems splits rs by system, smallest first.
func (rs records) systems() []records {
	var groups []records
	for _, name := range distinct(rs, func(r *store.Record) string { return r.Run.System }) {
		groups = append(groups, rs.system(name))
	}
	slices.SortStableFunc(groups, func(a, b records) int { return cmp.Compare(a.vertices(), b.vertices()) })
	return groups
}

// largest returns the records of the largest system, if there are any.
func (rs records) largest() records {
	if groups := rs.systems(); len(groups) > 0 {
		return groups[len(groups)-1]
	}
	return nil
}

// vertices returns the size of the one system of rs, and 0 if no run got to see it.
func (rs records) vertices() int {
	for _, r := range rs {
		if r.Graph != nil {
			return r.Graph.Vertices
		}
	}
	return 0
}

// name returns what the report calls the one system of rs.
func (rs records) name() string {
	if len(rs) == 0 {
		return "no graph"
	}
	text := rs[0].Run.System
	base, weighted := strings.CutSuffix(text, ",weights=uniform")
	family, size, _ := strings.Cut(base, ":")
	switch {
	case rs[0].Run.Digest != "" || !generators.IsFamily(text) || strings.Contains(size, ",") || rs.vertices() == 0:
		return text
	case family == gridFamily:
		text = strings.ReplaceAll(size, "x", "×") + " grid"
	case family == baFamily:
		text = "BA\u00a0" + report.Count(rs.vertices())
	default:
		return text
	}
	if weighted {
		return "weighted " + text
	}
	return text
}

// mainGraph is the records of one of the paper's four graphs.
type mainGraph struct {
	records
	family   string
	weighted bool
}

// mainGraphs returns the unweighted and the weighted graph of each main
// family, with or without records.
func (rs records) mainGraphs() []mainGraph {
	var graphs []mainGraph
	for _, family := range mainFamilies {
		for _, weighted := range []bool{false, true} {
			matching := rs.family(family).where(func(r *store.Record) bool { return strings.Contains(r.Run.System, "weights=") == weighted })
			graphs = append(graphs, mainGraph{matching.largest(), family, weighted})
		}
	}
	return graphs
}

// The sizes of the paper's four graphs.
const (
	paperSide = 100
	paperBA   = 25_000
)

// reduced reports whether g is smaller than in the paper.
func (g mainGraph) reduced() bool {
	return g.vertices() < map[string]int{gridFamily: paperSide * paperSide, baFamily: paperBA}[g.family]
}

// addMain calls add for the paper's four graphs at the given sizes.
func addMain(side, n int, add func(family string, s subject)) {
	add(gridFamily, grid(side))
	add(gridFamily, grid(side).weighted())
	add(baFamily, ba(n))
	add(baFamily, ba(n).weighted())
}

func summarise(values []float64) report.Stat {
	switch {
	case len(values) == 0:
		return report.Stat{}
	case slices.Min(values) == slices.Max(values):
		return report.Stat{Mean: values[0], N: len(values)}
	}
	mean, sd := stat.MeanStdDev(values, nil)
	return report.Stat{Mean: mean, SD: sd, N: len(values)}
}

// readings returns m of each record that has it.
func (rs records) readings(m metric) []float64 {
	var values []float64
	for _, r := range rs {
		if v, ok := m(r); ok {
			values = append(values, v)
		}
	}
	return values
}

// stat summarises m over the records that have it.
func (rs records) stat(m metric) report.Stat { return summarise(rs.readings(m)) }

// ratio summarises m(a)/m(b) over the seeds that a and b share.
func ratio(a, b records, m metric) report.Stat {
	return a.stat(func(r *store.Record) (float64, bool) {
		i := slices.IndexFunc(b, func(s *store.Record) bool { return s.Run.Seed == r.Run.Seed })
		if i < 0 {
			return 0, false
		}
		x, okX := m(r)
		y, okY := m(b[i])
		return x / y, okX && okY && y != 0
	})
}

// cell returns m as a table cell, with the count and kind of the runs that
// fell short.
func (rs records) cell(m metric) report.Cell {
	return report.Cell{Stat: rs.stat(m), Text: rs.shortfall()}
}

// shortfall describes the unfinished runs, as in "capped" or "2 of 3 timeout".
func (rs records) shortfall() string {
	var parts []string
	for _, status := range distinct(rs, func(r *store.Record) store.Status { return r.Status }) {
		switch n := len(rs.status(status)); {
		case status == store.Done:
		case n == len(rs):
			parts = append(parts, string(status))
		default:
			parts = append(parts, fmt.Sprintf("%d of %d %s", n, len(rs), status))
		}
	}
	if parts == nil {
		return ""
	}
	return "(" + strings.Join(parts, ", ") + ")"
}

// runs returns the number of records as a table cell.
func (rs records) runs() report.Cell { return report.Value(report.Single(float64(len(rs)))) }

// bySize returns m against the number of vertices.
func (rs records) bySize(m metric) []report.Point {
	var points []report.Point
	for _, g := range rs.systems() {
		if y := g.stat(m); y.N > 0 {
			points = append(points, report.Point{X: float64(g.vertices()), Y: y, Unfinished: g.unfinished()})
		}
	}
	return points
}
