package worker

import (
	"time"

	"github.com/lapbench/lapbench/pipeline/internal/record"
)

// tracePoints is the greatest length of a trace.
const tracePoints = 64

// tracer keeps an evenly spread sample of a residual's history of unknown
// length. Observing takes constant amortised time and allocates nothing.
type tracer struct {
	points       [8 * tracePoints]tracePoint // every (1<<halved)-th observation
	kept, halved int
	seen         int64
	last         tracePoint
	origin       time.Time // when the set-up would have begun, had the solve followed it at once
}

type tracePoint struct {
	iterations        int64
	residual, seconds float64
}

// newTracer returns a tracer whose pages have been touched, so that a solve does not pay for them.
func newTracer() *tracer {
	t := new(tracer)
	for i := range t.points {
		t.points[i].iterations = -1
	}
	return t
}

// start starts the clock of a solve whose set-up took so many seconds.
func (t *tracer) start(setupSeconds float64) {
	t.origin = time.Now().Add(-time.Duration(setupSeconds * float64(time.Second)))
}

// samples reports whether the observation of that index falls on the stride.
func (t *tracer) samples(index int64) bool { return index&(1<<t.halved-1) == 0 }

func (t *tracer) observe(iterations int64, residual float64) {
	t.add(tracePoint{iterations, residual, time.Since(t.origin).Seconds()})
}

func (t *tracer) add(p tracePoint) {
	t.last = p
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
		trace.Seconds = append(trace.Seconds, p.seconds)
	}
	return trace
}

// shortened rounds a trace, which may be nil, to the digits that a record keeps.
func shortened(trace *record.Trace) *record.Trace {
	if trace != nil {
		shorten(trace.Residuals)
		shorten(trace.Seconds)
	}
	return trace
}

// sample returns what a record keeps of the whole trace of a program, which may be nil.
func sample(whole *record.Trace) *record.Trace {
	if whole == nil {
		return nil
	}
	t := new(tracer)
	for i, iterations := range whole.Iterations {
		p := tracePoint{iterations: iterations, residual: whole.Residuals[i]}
		if whole.Seconds != nil {
			p.seconds = whole.Seconds[i]
		}
		t.add(p)
	}
	trace := shortened(t.trace())
	if whole.Seconds == nil {
		trace.Seconds = nil
	}
	return trace
}
