package targets

import (
	"math"
	"slices"
	"strings"

	"github.com/lapbench/lapbench/internal/spec"
	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/stats/query"
)

// A score is the number that a target bounds.
type score struct {
	known  bool
	value  float64
	atMost bool // the other side reached its limit, so the true value is less
	failed bool // a run of ours failed
	// absent names the methods of the other side that had no chance to win.
	absent []string
}

// A row is a target with what the records say about it.
type row struct {
	target
	ourBest, theirBest sample
	rivals             []sample // of every method of the other side
	score              score
}

// judge scores t by the records of its group.
func (t target) judge(rs query.Records) row {
	r := row{target: t, ourBest: best(t.ours.samples(rs, t.metric, false))}
	// A limit may stand in only for the other side's seconds.
	r.rivals = t.theirs.samples(rs, t.metric, t.metric.unit == seconds.unit)
	r.theirBest = best(r.rivals)
	r.score = score{failed: !r.ourBest.known() && r.ourBest.failure != "", absent: absent(r.rivals)}
	if !r.ourBest.known() || t.isRatio() && !r.theirBest.known() {
		return r
	}
	r.score.known = true
	r.score.value, _ = r.ourBest.median()
	if t.isRatio() {
		theirs, atLeast := r.theirBest.median()
		r.score.value /= theirs
		r.score.atMost = atLeast
	}
	return r
}

func (t target) isRatio() bool { return len(t.theirs.methods) > 0 }

// absent names the rivals that did not run or crashed, by their solver's name
// alone if that holds for all of its settings. One that ran and missed the
// tolerance has lost, and is not absent.
func absent(rivals []sample) []string {
	isAbsent := func(s sample) bool { return !s.known() && (s.failure == "" || s.failure == record.Crashed) }
	var names []string
	for _, s := range rivals {
		if !isAbsent(s) {
			continue
		}
		name := spec.Name(s.method)
		if slices.ContainsFunc(rivals, func(t sample) bool { return spec.Name(t.method) == name && !isAbsent(t) }) {
			name = s.method
		}
		names = append(names, name)
	}
	return names
}

// geometricMean returns the mean score of rows, which is known if all theirs are.
func geometricMean(rows []row) score {
	mean := score{known: true, value: 1}
	for _, r := range rows {
		mean.known = mean.known && r.score.known
		mean.value *= math.Pow(r.score.value, 1/float64(len(rows)))
		mean.atMost = mean.atMost || r.score.atMost
		mean.failed = mean.failed || r.score.failed
		mean.absent = append(mean.absent, r.score.absent...)
	}
	return mean
}

const missed = "missed"

// verdict holds s against a bound. Against fewer rivals than all, a target is
// never just met.
func (s score) verdict(bound float64) string {
	switch {
	case bound == 0:
		return ""
	case s.failed, s.known && s.value > bound && !s.atMost:
		return missed
	case !s.known || s.value > bound:
		return "not judged"
	case len(s.absent) > 0:
		return "met without " + strings.Join(slices.Compact(slices.Sorted(slices.Values(s.absent))), ", ")
	}
	return "met"
}
