package solver

import (
	"bytes"
	"math"
	"strconv"

	"github.com/lapbench/lapbench/graph"
)

// doubleDigits is the number of digits that always survive in a double. An entry
// printed with as many is as good as exact.
const doubleDigits = 15

// digits is the precision that the entries of a matrix show. It is read off their
// values, so it does not depend on the format that they came in.
type digits struct {
	significant int  // the most digits in an entry
	last        int  // the least power of ten that a digit stands for
	single      bool // each entry is a number of single precision, as far as it goes
}

// digitsOf examines the given rows of a.
func digitsOf(a *graph.Matrix, rows []int32) digits {
	d := digits{last: math.MaxInt, single: true}
	for _, i := range rows {
		d.include(a.Diagonal()[i])
		cols, values := a.Neighbors(int(i))
		for k, j := range cols {
			if j > i {
				d.include(values[k])
			}
		}
	}
	return d
}

func (d *digits) include(v float64) {
	var room [32]byte
	shortest := strconv.AppendFloat(room[:0], math.Abs(v), 'e', -1, 64) // as 1.25e+03
	mantissa, power, _ := bytes.Cut(shortest, []byte("e"))
	first, _ := strconv.Atoi(string(power))
	significant := max(len(mantissa)-1, 1)
	last := first - significant + 1

	d.significant = max(d.significant, significant)
	d.last = min(d.last, last)
	d.single = d.single && math.Abs(v-float64(float32(v))) <= math.Pow10(last)
}

// unit returns the value of the last digit that v was printed with. A format has
// either so many significant digits or so many decimals, and the coarser counts.
func (d digits) unit(v float64) float64 {
	first := int(math.Floor(math.Log10(math.Abs(v))))
	return math.Pow10(max(first-d.significant+1, d.last))
}

// rounding returns the largest surplus of row i that its digits explain: a unit in
// each entry, which is twice what rounding once can do, and the sum of the row in
// single precision, if it may have been in that.
func (d digits) rounding(a *graph.Matrix, i int32) float64 {
	diagonal := a.Diagonal()[i]
	_, values := a.Neighbors(int(i))
	total := d.unit(diagonal)
	for _, v := range values {
		total += d.unit(v)
	}
	if d.single {
		total += float64(len(values)+1) * 0x1p-23 * diagonal
	}
	return total
}
