package worker

import (
	"slices"
	"time"

	"github.com/lapbench/lapbench/internal/spec"
	"github.com/lapbench/lapbench/internal/spmv"
	"github.com/lapbench/lapbench/pipeline/internal/run/catalog"
)

// timeSpMV records the unit in which the study gives the times of KOSZ and
// of plain CG. Other methods are never given in it.
func (w *worker) timeSpMV(x []float64) {
	class := catalog.Of(w.run.Method).Class
	if w.sys.Graph == nil || class != spec.CycleRepair && class != spec.PlainCG {
		return
	}
	laplacian := spmv.New(w.sys.Graph)
	w.rec.SpMVSeconds = productSeconds(func(dst, x []float64) { laplacian.Product(dst, x) }, x)
}

// productSeconds returns the median time of a product with warm caches. It
// takes about 2 ms, or six products if those take longer.
func productSeconds(multiply func(dst, x []float64), x []float64) *float64 {
	const (
		shortest = 100 * time.Microsecond // that is timed as one
		enough   = 2 * time.Millisecond
		samples  = 5 // at least
	)
	dst := make([]float64, len(x))
	sample := func(products int) time.Duration {
		start := time.Now()
		for range products {
			multiply(dst, x)
		}
		return time.Since(start)
	}
	products := 1
	for sample(products) < shortest {
		products *= 2
	}
	var times []time.Duration
	for start := time.Now(); len(times) < samples || time.Since(start) < enough; {
		times = append(times, sample(products))
	}
	slices.Sort(times)
	median := times[len(times)/2]
	if median <= 0 { // the clock is too coarse
		return nil
	}
	return new(median.Seconds() / float64(products))
}
