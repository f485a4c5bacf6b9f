// Package query selects records, and reads and summarises numbers from them.
package query

import (
	"cmp"
	"slices"
	"time"

	"github.com/lapbench/lapbench/graph/graphio"
	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/run"
	"github.com/lapbench/lapbench/pipeline/internal/run/catalog"
)

// Records is a list of records. Its filters keep the order, and share the
// records themselves.
type Records []*record.Record

// OfProfile returns the records of one profile in a fixed order, seed by seed.
// Of runs that ask the same question in the same contest it keeps the latest, so that
// no seed counts twice.
func OfProfile(all []record.Record, profile string) Records {
	latest := map[[2]run.Run]*record.Record{}
	for i := range all {
		r := &all[i]
		if r.Run.Profile != profile {
			continue
		}
		key := [2]run.Run{question(r.Run), record.ContestOf(r.Run)}
		if old := latest[key]; old == nil || r.Started.After(old.Started) {
			latest[key] = r
		}
	}
	var rs Records
	for _, r := range latest {
		rs = append(rs, r)
	}
	slices.SortFunc(rs, func(a, b *record.Record) int {
		x, y := &a.Run, &b.Run
		return cmp.Or(
			cmp.Compare(x.Seed, y.Seed), cmp.Compare(x.System, y.System), cmp.Compare(x.Method, y.Method),
			cmp.Compare(x.MaxIterations, y.MaxIterations), cmp.Compare(x.Tolerance, y.Tolerance),
			cmp.Compare(x.Experiment, y.Experiment), cmp.Compare(x.Family, y.Family), cmp.Compare(x.Kind, y.Kind),
			cmp.Compare(a.ID, b.ID))
	})
	return rs
}

// question returns the canonical run without what a later run may change and
// still replace it. Every other field, also one that is added, sets runs apart.
func question(r run.Run) run.Run {
	r = r.Canonical()

	// The versions of the file and the program, and how the file is read.
	r.Digest, r.Program = "", ""
	r.Options = graphio.Options{}

	// What else is recorded of the same solve.
	r.Trace, r.Count, r.EnergyError = false, false, false

	// The limits. In smoothing, MaxIterations is none: it is the repairs of a step.
	r.MaxSeconds, r.Threads, r.Window = 0, 0, 0
	if r.Kind != run.Smooth {
		r.MaxIterations = 0
	}
	return r
}

// Where returns the records that keep accepts.
func (rs Records) Where(keep func(*record.Record) bool) Records {
	var kept Records
	for _, r := range rs {
		if keep(r) {
			kept = append(kept, r)
		}
	}
	return kept
}

// Experiment returns the records of one experiment.
func (rs Records) Experiment(name string) Records {
	return rs.Where(func(r *record.Record) bool { return r.Run.Experiment == name })
}

// Family returns the records of the named run families.
func (rs Records) Family(names ...string) Records {
	return rs.Where(func(r *record.Record) bool { return slices.Contains(names, r.Run.Family) })
}

// Kind returns the records of one kind of run.
func (rs Records) Kind(kind run.Kind) Records {
	return rs.Where(func(r *record.Record) bool { return r.Run.Kind == kind })
}

// System returns the records of one system.
func (rs Records) System(name string) Records {
	return rs.Where(func(r *record.Record) bool { return r.Run.System == name })
}

// Method returns the records of one method or tree, under any spelling.
func (rs Records) Method(name string) Records {
	name = catalog.Canonical(name)
	return rs.Where(func(r *record.Record) bool { return catalog.Canonical(r.Run.Method) == name })
}

// Status returns the records that ended in one of the wanted ways.
func (rs Records) Status(wanted ...record.Status) Records {
	return rs.Where(func(r *record.Record) bool { return slices.Contains(wanted, r.Status) })
}

// Unfinished reports whether some run fell short of its goal.
func (rs Records) Unfinished() bool { return len(rs.Status(record.Done)) < len(rs) }

// Finished returns rs if all its runs reached their goal, and otherwise
// nothing: a mean over the lucky ones would flatter a method.
func (rs Records) Finished() Records {
	if rs.Unfinished() {
		return nil
	}
	return rs
}

// Distinct returns the values that key takes, in order of appearance.
func Distinct[T comparable](rs Records, key func(*record.Record) T) []T {
	var values []T
	for _, r := range rs {
		if v := key(r); !slices.Contains(values, v) {
			values = append(values, v)
		}
	}
	return values
}

// Texts returns the sorted values of a field, without the empty one.
func (rs Records) Texts(field func(*record.Record) string) []string {
	texts := Distinct(rs, field)
	slices.Sort(texts)
	return slices.DeleteFunc(texts, func(text string) bool { return text == "" })
}

// Systems splits rs by system, smallest first.
func (rs Records) Systems() []Records {
	var groups []Records
	for _, name := range Distinct(rs, func(r *record.Record) string { return r.Run.System }) {
		groups = append(groups, rs.System(name))
	}
	slices.SortStableFunc(groups, func(a, b Records) int { return cmp.Compare(a.Vertices(), b.Vertices()) })
	return groups
}

// Largest returns the records of the largest system, if there are any.
func (rs Records) Largest() Records {
	if groups := rs.Systems(); len(groups) > 0 {
		return groups[len(groups)-1]
	}
	return nil
}

// LargestWith returns all records of the largest system that method ran on.
func (rs Records) LargestWith(method string) Records {
	if runs := rs.Method(method).Largest(); len(runs) > 0 {
		return rs.System(runs[0].Run.System)
	}
	return nil
}

// Vertices returns the size of the one system of rs, and 0 if no run got to see it.
func (rs Records) Vertices() int {
	for _, r := range rs {
		if r.Graph != nil {
			return r.Graph.Vertices
		}
	}
	return 0
}

// Latest returns when the last run began. There must be one.
func (rs Records) Latest() time.Time {
	return slices.MaxFunc(rs, func(a, b *record.Record) int { return a.Started.Compare(b.Started) }).Started
}
