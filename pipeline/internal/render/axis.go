package render

import (
	"math"
	"slices"

	"gonum.org/v1/plot"

	"github.com/lapbench/lapbench/pipeline/internal/stats/digits"
)

// shows reports whether the axis has a place for v.
func (a Axis) shows(v float64) bool {
	return !math.IsNaN(v) && !math.IsInf(v, 0) && (v > 0 || !a.Log)
}

// place returns where v lies on the plot's axis, which is always linear: on a
// logarithmic one of its own, gonum/plot leaves a wide gap for the label.
func (a Axis) place(v float64) float64 {
	if a.Log {
		return math.Log10(max(v, math.SmallestNonzeroFloat64))
	}
	return v
}

// fit gives axis a range around values, and about so many ticks at most.
func (a Axis) fit(axis *plot.Axis, values []float64, most float64) {
	const margin = 0.05
	values = slices.DeleteFunc(slices.Concat(values, a.Reach), func(v float64) bool { return !a.shows(v) })
	switch {
	case a.Names != nil:
		axis.Min, axis.Max = -0.6, float64(len(a.Names))-0.4
		var ticks plot.ConstantTicks
		for i, name := range a.Names {
			ticks = append(ticks, plot.Tick{Value: float64(i), Label: printable(name)})
		}
		axis.Tick.Marker = ticks
	case len(values) == 0:
		axis.Min, axis.Max = 0, 1
		axis.Tick.Marker = plot.ConstantTicks{}
	case a.Log:
		low, high := math.Log10(slices.Min(values)), math.Log10(slices.Max(values))
		const leastDecades = 0.8 // which holds two labelled ticks
		pad := max(margin*(high-low), (leastDecades-(high-low))/2)
		axis.Min, axis.Max = low-pad, high+pad
		axis.Tick.Marker = plot.ConstantTicks(logTicks(axis.Min, axis.Max, most))
	default:
		low, high := slices.Min(values), slices.Max(values)
		pad := margin * (high - low)
		if pad == 0 {
			pad = max(math.Abs(high)*margin, 1e-300)
		}
		axis.Min, axis.Max = low-pad, high+pad
		if low == 0 {
			axis.Min = 0
		}
		axis.Tick.Marker = plot.ConstantTicks(linearTicks(axis.Min, axis.Max, most))
	}
}

// linearTicks puts ticks at round numbers, with at most so many steps between them.
func linearTicks(low, high, most float64) []plot.Tick {
	exponent := int(math.Floor(math.Log10((high - low) / most)))
	step := math.Pow10(exponent)
	for _, factor := range []float64{1, 2, 5, 10} {
		if (high-low)/(step*factor) <= most {
			step *= factor
			break
		}
	}
	decimals := max(0, -int(math.Floor(math.Log10(step)+1e-9)))
	var ticks []plot.Tick
	for i := range int(most) + 2 {
		if v := (math.Ceil(low/step) + float64(i)) * step; v <= high {
			ticks = append(ticks, plot.Tick{Value: v, Label: digits.Fixed(v, decimals)})
		}
	}
	return ticks
}

// logTicks labels at most about so many powers of ten, and their doubles and
// fivefolds too where the range is short. Range and ticks are logarithms.
func logTicks(low, high, most float64) []plot.Tick {
	decades := high - low
	stride := int(math.Ceil(decades / (most + 0.5)))
	short := decades < 0.35*most
	var ticks []plot.Tick
	for e := int(math.Floor(low)); float64(e) <= high; e++ {
		for k := 1; k < 10; k++ {
			t := plot.Tick{Value: float64(e) + math.Log10(float64(k))}
			switch {
			case t.Value < low || t.Value > high || k > 1 && stride > 1 || stride > 3 && e%stride != 0:
				continue
			case short && (k == 1 || k == 2 || k == 5) && low > -3.3 && high < 5:
				t.Label = digits.Fixed(float64(k)*math.Pow10(e), max(0, -e))
			case short && (k == 2 || k == 5):
				t.Label = digits.Count(k) + "×" + digits.PowerOfTen(e)
			case k == 1 && e%stride == 0 && low > -3 && high < 4:
				t.Label = digits.Fixed(math.Pow10(e), max(0, -e))
			case k == 1 && e%stride == 0:
				t.Label = digits.PowerOfTen(e)
			}
			ticks = append(ticks, t)
		}
	}
	return ticks
}
