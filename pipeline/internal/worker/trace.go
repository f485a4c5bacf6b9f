package worker

import "github.com/lapbench/lapbench/pipeline/internal/record"

// tracePoints is the greatest length of a trace.
const tracePoints = 64

// tracer keeps an evenly spread sample of a residual's history of unknown
// length. Observing takes constant amortised time and allocates nothing.
type tracer struct {
	points       [8 * tracePoints]tracePoint // every (1<<halved)-th observation
	kept, halved int
	seen         int64
	last         tracePoint
}

type tracePoint struct {
	iterations int64
	residual   float64
}

// samples reports whether the observation of that index falls on the stride.
func (t *tracer) samples(index int64) bool { return index&(1<<t.halved-1) == 0 }

func (t *tracer) observe(iterations int64, residual float64) {
	t.last = tracePoint{iterations, residual}
	if t.samples(t.seen) {
		if t.kept == len(t.points) {
			// The sample is full: keep every other point, and double the stride.
			t.kept /= 2
			t.halved++
			for i := range t.kept {
				t.points[i] = t.points[2*i]
			}
		}
		t.points[t.kept] = t.last
		t.kept++
	}
	t.seen++
}

// trace returns up to tracePoints observations, the first and the last among
// them, or nil if there were none.
func (t *tracer) trace() *record.Trace {
	if t.seen == 0 {
		return nil
	}
	points := t.points[:t.kept:t.kept]
	if !t.samples(t.seen - 1) {
		points = append(points, t.last)
	}
	trace := new(record.Trace)
	n := min(len(points), tracePoints)
	for i := range n {
		p := points[i*(len(points)-1)/max(n-1, 1)]
		trace.Iterations = append(trace.Iterations, p.iterations)
		trace.Residuals = append(trace.Residuals, p.residual)
	}
	return trace
}
