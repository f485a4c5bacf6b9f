package suite

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/render/words"
	"github.com/lapbench/lapbench/pipeline/internal/run"
	"github.com/lapbench/lapbench/pipeline/internal/stats/digits"
	"github.com/lapbench/lapbench/pipeline/internal/stats/query"
)

// A contest is the runs on one system under the same terms.
type contest struct {
	query.Records
	terms
	system string // with what tells it from its namesakes
	heats  []heat // those with the most methods first
}

// A heat is runs that may be ranked together. They are of one contest, and
// every method has the same seeds, which draw b and a generated graph.
type heat struct {
	query.Records
	terms
	system string // that of the contest, with the seeds if it has others
	name   string // system, with those of its terms that vary in the report
}

// contestsOf puts each record into one contest, and there into one heat. The smallest
// system comes first, and on it the loosest tolerance and the fewest threads.
func contestsOf(rs query.Records, varying wording) (contests []contest) {
	inputs := partition(rs, inputOf)
	slices.SortStableFunc(inputs, func(a, b query.Records) int { return cmp.Compare(a.Vertices(), b.Vertices()) })
	for _, input := range inputs {
		system := systemName(input, rs)
		slices.SortStableFunc(input, func(a, b *record.Record) int { return termsOf(a).compare(termsOf(b)) })
		// Under the same terms, a file may have been given several right-hand sides.
		for _, alike := range partition(input, termsOf) {
			byB := partition(alike, func(r *record.Record) run.Run { return record.ContestOf(r.Run) })
			for _, runs := range byB {
				c := contest{Records: runs, terms: termsOf(runs[0]), system: system}
				if len(byB) > 1 {
					c.system += fmt.Sprintf(" (b = %.8s)", runs[0].Run.RHSDigest)
				}
				c.heats = c.split(varying)
				contests = append(contests, c)
			}
		}
	}
	return contests
}

func inputOf(r *record.Record) run.Run { return r.Run.Input() }

// split returns the heats of c.
func (c contest) split(varying wording) (heats []heat) {
	parts := bySeeds(c.Records)
	for _, part := range parts {
		h := heat{Records: part, terms: c.terms, system: c.system}
		if len(parts) > 1 {
			h.system += " (" + seedsText(part) + ")"
		}
		h.name = h.system + varying.text(c.terms)
		heats = append(heats, h)
	}
	slices.SortStableFunc(heats, func(a, b heat) int { return len(methodsOf(b.Records)) - len(methodsOf(a.Records)) })
	return heats
}

// judged returns the runs by which a method is set against others on c: those of the heat
// in which it meets the most, and the failed runs of all heats, since a method that fails
// on any seed has not solved the system. It returns nil if the method did not run.
func (c contest) judged(method string) query.Records {
	for _, h := range c.heats {
		if len(h.Method(method)) == 0 {
			continue
		}
		return c.Where(func(r *record.Record) bool {
			return slices.Contains(h.Records, r) || r.Status != record.Done && len(h.Method(r.Run.Method)) > 0
		})
	}
	return nil
}

// leaguesOf groups the contests with the same terms. Only within such a league are
// the times on several systems summarised or fitted.
func leaguesOf(contests []contest) [][]contest {
	leagues := partition(contests, func(c contest) terms { return c.terms })
	slices.SortStableFunc(leagues, func(a, b []contest) int { return a[0].compare(b[0].terms) })
	return leagues
}

func recordsOf(contests []contest) (rs query.Records) {
	for _, c := range contests {
		rs = append(rs, c.Records...)
	}
	return rs
}

// bySeeds splits a contest so that each part has the seeds that the same methods ran.
func bySeeds(contest query.Records) []query.Records {
	entrants := map[uint64]string{}
	for _, runs := range partition(contest, func(r *record.Record) uint64 { return r.Run.Seed }) {
		methods := runs.Texts(func(r *record.Record) string { return r.Run.Canonical().Method })
		entrants[runs[0].Run.Seed] = fmt.Sprintf("%q", methods)
	}
	return partition(contest, func(r *record.Record) string { return entrants[r.Run.Seed] })
}

// seedsText names the seeds of rs, which are in rising order.
func seedsText(rs query.Records) string {
	seeds := query.Distinct(rs, func(r *record.Record) uint64 { return r.Run.Seed })
	first, last := seeds[0], seeds[len(seeds)-1]
	switch {
	case first == last:
		return fmt.Sprint("seed ", first)
	case last-first+1 == uint64(len(seeds)):
		return fmt.Sprintf("seeds %d to %d", first, last)
	}
	return "seeds " + words.ListOf(seeds, func(seed uint64) string { return fmt.Sprint(seed) })
}

// systemName names the one input of own. Where all has others of that name, it adds the
// beginning of the file's SHA-256, or the flags with which it was read.
func systemName(own, all query.Records) string {
	run := own[0].Run
	namesakes := all.System(run.System)
	var marks []string
	if len(namesakes.Texts(func(r *record.Record) string { return r.Run.Digest })) > 1 {
		marks = append(marks, fmt.Sprintf("n = %s, %.8s", digits.Count(own.Vertices()), run.Digest))
	}
	for _, flag := range readingFlags(run) {
		lacksIt := func(r *record.Record) bool { return !slices.Contains(readingFlags(r.Run), flag) }
		if slices.ContainsFunc(namesakes, lacksIt) {
			marks = append(marks, flag)
		}
	}
	if len(marks) == 0 {
		return run.System
	}
	return run.System + " (" + strings.Join(marks, ", ") + ")"
}

// readingFlags returns the flags that say how the run's file is read, as NAME=VALUE.
func readingFlags(run run.Run) (flags []string) {
	for field, value := range reflect.ValueOf(run.Options).Fields() {
		if !value.IsZero() {
			flags = append(flags, fmt.Sprint(strings.ToLower(field.Name), "=", value))
		}
	}
	return flags
}

// partition groups the items with the same key, in order of appearance.
func partition[S ~[]T, T any, K comparable](items S, key func(T) K) (groups []S) {
	index := map[K]int{}
	for _, item := range items {
		k := key(item)
		if _, seen := index[k]; !seen {
			index[k] = len(groups)
			groups = append(groups, nil)
		}
		groups[index[k]] = append(groups[index[k]], item)
	}
	return groups
}
