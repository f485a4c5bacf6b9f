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

// A heat is runs that may be ranked together. They are of one record.ContestOf, and
// every method has the same seeds, which draw b and a generated graph.
type heat struct {
	query.Records
	terms
	system string // with what tells it from its namesakes, and the seeds if it has others
	name   string // system, with those of its terms that vary in the report
}

// terms are what the runs of a heat were asked and allowed.
type terms struct {
	tolerance float64
	threads   int
}

func termsOf(r *record.Record) terms {
	contest := record.ContestOf(r.Run)
	return terms{contest.Tolerance, contest.Threads}
}

func (s terms) toleranceText() string { return " to " + digits.Number(s.tolerance) }
func (s terms) threadsText() string   { return " with " + words.Plural(s.threads, "thread") }

// heatsOf puts each record into one heat. The smallest system comes first, and
// on it the loosest tolerance and the fewest threads.
func heatsOf(rs query.Records) (heats []heat) {
	inputs := partition(rs, func(r *record.Record) run.Run { return r.Run.Input() })
	slices.SortStableFunc(inputs, func(a, b query.Records) int { return cmp.Compare(a.Vertices(), b.Vertices()) })
	for _, input := range inputs {
		system := systemName(input, rs)
		slices.SortStableFunc(input, func(a, b *record.Record) int {
			return cmp.Or(cmp.Compare(b.Run.Tolerance, a.Run.Tolerance), cmp.Compare(a.Run.Threads, b.Run.Threads))
		})
		for _, contest := range partition(input, termsOf) {
			parts := bySeeds(contest)
			for _, part := range parts {
				h := heat{Records: part, terms: termsOf(part[0]), system: system}
				if len(parts) > 1 {
					h.system += " (" + seedsText(part) + ")"
				}
				heats = append(heats, h)
			}
		}
	}
	tolerances := query.Distinct(rs, func(r *record.Record) float64 { return termsOf(r).tolerance })
	threads := query.Distinct(rs, func(r *record.Record) int { return termsOf(r).threads })
	for i := range heats {
		h := &heats[i]
		h.name = h.system
		if len(tolerances) > 1 {
			h.name += h.toleranceText()
		}
		if len(threads) > 1 {
			h.name += h.threadsText()
		}
	}
	return heats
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
