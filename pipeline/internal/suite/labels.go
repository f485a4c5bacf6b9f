package suite

import (
	"fmt"
	"slices"

	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/run"
	"github.com/lapbench/lapbench/pipeline/internal/run/catalog"
	"github.com/lapbench/lapbench/pipeline/internal/stats/query"
)

// This file gives each method, with its arguments and in each of its versions, a name of its own.

// spelled returns the method of a run with its arguments, but without a peer's limit.
func spelled(r run.Run) string {
	if unlimited := record.EntrantOf(r); unlimited.Method != r.Canonical().Method {
		return unlimited.Method
	}
	return r.MethodName()
}

// label returns how the report names the method of r.
func (s *Suite) label(r run.Run) string {
	for _, m := range s.Methods {
		if m.Label != "" && record.EntrantOf(run.Run{Method: m.Name, Args: run.ArgsOf(m.Args...)}) == record.EntrantOf(r) {
			return m.Label
		}
	}
	return spelled(r)
}

// labelled returns copies of the records of comparisons, with labels for their methods.
// Where a label would stand for two methods, the name follows it, and where it would stand
// for two versions, their number and hash. The map gives each label's record.EntrantOf.
func (s *Suite) labelled(all []record.Record) (copies []record.Record, entrantOf map[string]run.Run) {
	var rs query.Records
	for i := range all {
		if all[i].Run.Profile == Compare {
			rs = append(rs, &all[i])
		}
	}
	slices.SortStableFunc(rs, func(a, b *record.Record) int { return a.Started.Compare(b.Started) })
	entrants := partition(rs, func(r *record.Record) run.Run { return record.EntrantOf(r.Run) })
	uses := map[string]int{}
	for _, runs := range entrants {
		uses[catalog.Canonical(s.label(runs[0].Run))]++
	}

	entrantOf = map[string]run.Run{}
	for _, runs := range entrants {
		first := runs[0].Run
		label := s.label(first)
		if label != spelled(first) && uses[catalog.Canonical(label)] > 1 {
			label += " (" + spelled(first) + ")"
		}
		versions := versionsOf(runs)
		for i, version := range versions {
			name := label
			if len(versions) > 1 {
				name += fmt.Sprintf(" v%d (%.7s)", i+1, version[0].Version())
			}
			entrantOf[name] = record.EntrantOf(first)
			for _, r := range version {
				copies = append(copies, *r)
				copies[len(copies)-1].Run.Method = name
			}
		}
	}
	return copies, entrantOf
}

// versionsOf splits the runs of one entrant, which are in the order of their start, by
// version. One that was measured with --keep-stale counts as the version before it.
func versionsOf(runs query.Records) (versions []query.Records) {
	for _, version := range partition(runs, (*record.Record).Version) {
		continues := slices.ContainsFunc(version, func(r *record.Record) bool { return r.Continues != "" })
		if last := len(versions) - 1; continues && last >= 0 && !shareARun(versions[last], version) {
			versions[last] = append(versions[last], version...)
		} else {
			versions = append(versions, version)
		}
	}
	return versions
}

// shareARun reports whether a and b both have some seed of some contest.
func shareARun(a, b query.Records) bool {
	return slices.ContainsFunc(a, func(x *record.Record) bool {
		return slices.ContainsFunc(b, func(y *record.Record) bool {
			return x.Run.Seed == y.Run.Seed && record.ContestOf(x.Run) == record.ContestOf(y.Run)
		})
	})
}
