package query

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/stats"
)

// Sample is one value for each of some runs.
type Sample []float64

// Stat summarises the sample.
func (s Sample) Stat() stats.Stat {
	switch {
	case len(s) == 0:
		return stats.Stat{}
	case slices.Min(s) == slices.Max(s): // whose mean could round
		return stats.Stat{Mean: s[0], N: len(s)}
	}
	mean, sd := stat.MeanStdDev(s, nil)
	return stats.Stat{Mean: mean, SD: sd, N: len(s)}
}

// Sample returns m of each record that has it.
func (rs Records) Sample(m Metric) Sample {
	var sample Sample
	for _, r := range rs {
		if v, ok := m(r); ok {
			sample = append(sample, v)
		}
	}
	return sample
}

// Stat summarises m over the records that have it.
func (rs Records) Stat(m Metric) stats.Stat { return rs.Sample(m).Stat() }

// AtSameSeed returns the metric that reads m not from the record that it is
// given, but from the first of rs with the same seed.
func (rs Records) AtSameSeed(m Metric) Metric {
	return func(r *record.Record) (float64, bool) {
		i := slices.IndexFunc(rs, func(other *record.Record) bool { return other.Run.Seed == r.Run.Seed })
		if i < 0 {
			return 0, false
		}
		return m(rs[i])
	}
}

// Ratios returns m(a)/m(b) for each seed that a and b share.
func Ratios(a, b Records, m Metric) Sample { return a.Sample(m.Per(b.AtSameSeed(m))) }

// Differences returns m(a) − m(b) for each seed that a and b share.
func Differences(a, b Records, m Metric) Sample { return a.Sample(m.Plus(b.AtSameSeed(m).Times(-1))) }

// Over returns the ratios of two methods' costs, if all runs of both finished.
func (rs Records) Over(a, b string, m Metric) Sample {
	return Ratios(rs.Method(a).Finished(), rs.Method(b).Finished(), m)
}

// BySize returns m against the number of vertices.
func (rs Records) BySize(m Metric) []stats.Point {
	var points []stats.Point
	for _, g := range rs.Systems() {
		if y := g.Stat(m); y.N > 0 {
			points = append(points, stats.Point{X: float64(g.Vertices()), Y: y, Unfinished: g.Unfinished()})
		}
	}
	return points
}

// FinishedBySize is BySize for a fit on logarithmic axes: it leaves out the
// sizes at which some run fell short, or whose mean is not positive.
func (rs Records) FinishedBySize(m Metric) []stats.Point {
	return slices.DeleteFunc(rs.BySize(m), func(p stats.Point) bool { return p.Unfinished || p.Y.Mean <= 0 })
}

// Time returns the mean time, with set-up, of runs that all converged, and
// otherwise +Inf.
func (rs Records) Time() float64 {
	if s := rs.Finished().Stat(TotalSeconds); s.N > 0 {
		return s.Mean
	}
	return math.Inf(1)
}

// Fastest returns the one of methods that solves the one system of rs soonest,
// or "" if none solves it.
func (rs Records) Fastest(methods []string) string {
	best, least := "", math.Inf(1)
	for _, method := range methods {
		if t := rs.Method(method).Time(); t < least {
			best, least = method, t
		}
	}
	return best
}
