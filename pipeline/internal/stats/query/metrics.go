package query

import (
	"math"

	"github.com/lapbench/lapbench/pipeline/internal/record"
)

// Metric reads one number from a record that has it.
type Metric func(*record.Record) (value float64, ok bool)

// Times returns m in other units.
func (m Metric) Times(factor float64) Metric {
	return func(r *record.Record) (float64, bool) {
		v, ok := m(r)
		return v * factor, ok
	}
}

// Per returns m divided by another metric of the same record.
func (m Metric) Per(divisor Metric) Metric {
	return func(r *record.Record) (float64, bool) {
		x, okX := m(r)
		y, okY := divisor(r)
		return x / y, okX && okY && y != 0
	}
}

// Plus returns the sum of two metrics, where a record has both.
func (m Metric) Plus(other Metric) Metric {
	return func(r *record.Record) (float64, bool) {
		x, okX := m(r)
		y, okY := other(r)
		return x + y, okX && okY
	}
}

// The fields of a record.
var (
	Iterations     = optional(func(r *record.Record) *int64 { return r.Iterations })
	Residual       = optional(func(r *record.Record) *float64 { return r.Residual })
	SpMVSeconds    = optional(func(r *record.Record) *float64 { return r.SpMVSeconds })
	EnergyError    = optional(func(r *record.Record) *float64 { return r.EnergyError })
	ProductSeconds = optional(func(r *record.Record) *float64 { return r.ProductSeconds })
	PeakBytes      = optional(func(r *record.Record) *int64 { return r.PeakBytes })
	SetupBytes     = optional(func(r *record.Record) *int64 { return r.SetupBytes })

	SetupSeconds = seconds(func(r *record.Record) *record.Phase { return r.Setup })
	SolveSeconds = seconds(func(r *record.Record) *record.Phase { return r.Solve })

	CountedFlops     = counted(func(c *record.Counted) int64 { return c.Flops })
	CountedAccesses  = counted(func(c *record.Counted) int64 { return c.Accesses })
	HardwareCycles   = counter("cycles")
	HardwareFlops    = counter("flops")
	HardwareAccesses = counter("loads").Plus(counter("stores"))
)

// What follows from those.
var (
	// SpMVs is the time of the solve in the study's unit, and RowProducts in
	// products over whole rows.
	SpMVs       = SolveSeconds.Per(SpMVSeconds)
	RowProducts = SolveSeconds.Per(ProductSeconds)
	// IterationNanoseconds is the time of one repair or step.
	IterationNanoseconds = SolveSeconds.Per(Iterations).Times(1e9)
	SetupMilliseconds    = SetupSeconds.Times(1e3)
	TotalMilliseconds    = Metric(TotalSeconds).Times(1e3)
)

func optional[T int64 | float64](field func(*record.Record) *T) Metric {
	return func(r *record.Record) (float64, bool) {
		if p := field(r); p != nil {
			return float64(*p), true
		}
		return 0, false
	}
}

// counter returns a hardware reading of the solve.
func counter(name string) Metric {
	return func(r *record.Record) (float64, bool) {
		if r.Solve == nil {
			return 0, false
		}
		v, ok := r.Solve.Counters[name]
		return v, ok
	}
}

func seconds(phase func(*record.Record) *record.Phase) Metric {
	return func(r *record.Record) (float64, bool) {
		if p := phase(r); p != nil {
			return p.Seconds, true
		}
		return 0, false
	}
}

func counted(field func(*record.Counted) int64) Metric {
	return func(r *record.Record) (float64, bool) {
		if r.Counted == nil {
			return 0, false
		}
		return float64(field(r.Counted)), true
	}
}

// TotalSeconds is set-up and solve. An external program that does not time
// itself has only the latter, which then covers its whole process.
func TotalSeconds(r *record.Record) (float64, bool) {
	setup, _ := SetupSeconds(r)
	solve, ok := SolveSeconds(r)
	return setup + solve, ok
}

// Edges is the number of edges of the run's system.
func Edges(r *record.Record) (float64, bool) {
	if r.Graph == nil {
		return 0, false
	}
	return float64(r.Graph.Edges), true
}

// AverageStretch is st(T)/m of the run's tree.
func AverageStretch(r *record.Record) (float64, bool) {
	if r.Tree == nil {
		return 0, false
	}
	return r.Tree.AverageStretch, true
}

// LastResidual is the last that a run tested, which need not be its best.
func LastResidual(r *record.Record) (float64, bool) {
	if r.Trace == nil || len(r.Trace.Residuals) == 0 {
		return 0, false
	}
	return r.Trace.Residuals[len(r.Trace.Residuals)-1], true
}

// DigitsPerRepair is the powers of ten by which the last tested residual lies
// below ‖b‖, for each repair. It ranks runs that converged by their repairs,
// and behind them those that reached one cap by their residuals.
func DigitsPerRepair(r *record.Record) (float64, bool) {
	n, ok := Iterations(r)
	switch {
	case !ok:
		return 0, false
	case r.Status == record.Done:
		return -math.Log10(r.Run.Tolerance) / max(n, 1), true
	}
	last, ok := LastResidual(r)
	return -math.Log10(last) / n, ok && last > 0 && n > 0
}

// OvercountFlops reports whether any of rs has hardware FLOPs from a CPU that
// counts too many. Whatever rests on HardwareFlops must then say so.
func (rs Records) OvercountFlops() bool {
	return len(rs.Where(func(r *record.Record) bool { return r.Host.OvercountsFlops() }).Sample(HardwareFlops)) > 0
}
