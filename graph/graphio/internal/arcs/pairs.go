package arcs

import (
	"iter"
	"math"
	"slices"

	"github.com/lapbench/lapbench/internal/hugepage"
)

// The two directions in which a pair can be listed.
const (
	Up   = 0 // from the lower vertex to the higher; also a loop
	Down = 1
)

// Pair is all the listings of two vertices, low ≤ high, by direction.
type Pair struct {
	Low, High int
	Sum       [2]float64
	Listed    [2]int32
}

// BothWays reports whether the pair is listed in both directions.
func (p *Pair) BothWays() bool { return p.Listed[Up] > 0 && p.Listed[Down] > 0 }

// Repeated reports whether the pair is listed more than once in a direction.
func (p *Pair) Repeated() bool { return p.Listed[Up] > 1 || p.Listed[Down] > 1 }

// Value returns the sum in the one direction listed, or the mean of the two.
func (p *Pair) Value() float64 {
	switch {
	case !p.BothWays():
		return p.Sum[Up] + p.Sum[Down]
	case p.Sum[Up] == p.Sum[Down]:
		return p.Sum[Up]
	}
	return p.Sum[Up]/2 + p.Sum[Down]/2
}

// Agrees reports whether the two directions differ by no more than the rounding
// of a computation on numbers as large as they or scale.
func (p *Pair) Agrees(scale float64) bool {
	a, b := p.Sum[Up], p.Sum[Down]
	return a == b || math.Abs(a-b) <= 1e-12*max(math.Abs(a), math.Abs(b), scale)
}

// Pairs holds arcs in compressed rows: sorted by their lower end, their higher
// end, their direction, and last their order in the file, in which they add up.
type Pairs struct {
	offsets []int32
	keys    []int32   // 2·high + direction
	weights []float64 // nil if all are 1

	loops, downward int // numbers of arcs
}

// Vertices returns the number of rows.
func (ps *Pairs) Vertices() int { return len(ps.offsets) - 1 }

// OneDirection reports whether all arcs but loops run the same way.
func (ps *Pairs) OneDirection() bool { return ps.downward == 0 || ps.downward+ps.loops == len(ps.keys) }

// Sort returns the pairs of a list whose ends are below n, and may empty the list.
// Unless weighted, it leaves the values behind.
func (l *List) Sort(n int, weighted bool) *Pairs {
	// This is a counting sort, in which next[u+1] runs from the start of row u to its end.
	next := hugepage.Make[int32](n + 2)
	loops, downward := 0, 0
	for e := range l.All() {
		next[min(e.From, e.To)+2]++
		downward += int(e.direction())
		if e.From == e.To {
			loops++
		}
	}
	for u := range n {
		next[u+2] += next[u+1]
	}
	keys := hugepage.Raw[int32](l.len)
	var weights []float64
	if weighted {
		weights = hugepage.Raw[float64](l.len)
	}
	for _, block := range l.blocks {
		for batch := range slices.Chunk(block, scatterBatch) {
			scatter(batch, next[1:], keys, weights)
		}
	}
	l.release()

	ps := &Pairs{offsets: next[:n+1], keys: keys, weights: weights, loops: loops, downward: downward}
	for u := range n {
		start, end := next[u], next[u+1]
		switch {
		case end-start < 2:
		case weighted:
			sortWeighted(keys[start:end], weights[start:end])
		default:
			sortKeys(keys[start:end])
		}
	}
	return ps
}

const scatterBatch = 256

// scatter puts a batch of arcs at the next places of their rows. Each array has a
// loop of its own, so that its cache misses overlap.
func scatter(batch []Arc, next, keys []int32, weights []float64) {
	var places [scatterBatch]int32
	for i := range batch {
		low := min(batch[i].From, batch[i].To)
		places[i] = next[low]
		next[low]++
	}
	for i := range batch {
		e := &batch[i]
		keys[places[i]] = 2*max(e.From, e.To) + e.direction()
	}
	if weights != nil {
		for i := range batch {
			weights[places[i]] = batch[i].Value
		}
	}
}

// direction is up or down. It takes the sign bit, as a branch could not be predicted.
func (e *Arc) direction() int32 { return int32(uint32(e.To-e.From) >> 31) }

// shortRow is the length up to which a row is sorted by insertion.
const shortRow = 48

func sortKeys(keys []int32) {
	if len(keys) > shortRow {
		slices.Sort(keys)
		return
	}
	if slices.IsSorted(keys) {
		return
	}
	// Each key sinks through all before it, by min and max, which need no branch.
	for i := 1; i < len(keys); i++ {
		sinking := keys[i]
		for j := i; j > 0; j-- {
			keys[j] = max(keys[j-1], sinking)
			sinking = min(keys[j-1], sinking)
		}
		keys[0] = sinking
	}
}

// sortWeighted sorts a row by its keys, and keeps the order of equal ones.
func sortWeighted(keys []int32, weights []float64) {
	if len(keys) > shortRow {
		sortLongRow(keys, weights)
		return
	}
	for i := 1; i < len(keys); i++ {
		key, weight := keys[i], weights[i]
		j := i
		for ; j > 0 && keys[j-1] > key; j-- {
			keys[j], weights[j] = keys[j-1], weights[j-1]
		}
		keys[j], weights[j] = key, weight
	}
}

func sortLongRow(keys []int32, weights []float64) {
	if slices.IsSorted(keys) {
		return
	}
	order := make([]uint64, len(keys)) // a key above its place
	for i, key := range keys {
		order[i] = uint64(key)<<32 | uint64(i)
	}
	slices.Sort(order)
	unsorted := slices.Clone(weights)
	for i, o := range order {
		keys[i], weights[i] = int32(o>>32), unsorted[uint32(o)]
	}
}

// read sets p to the pair whose listings begin at i, in a row that stops at end.
// It returns where the next pair begins.
func (ps *Pairs) read(p *Pair, low int, i, end int32) int32 {
	high := ps.keys[i] >> 1
	*p = Pair{Low: low, High: int(high)}
	for ; i < end && ps.keys[i]>>1 == high; i++ {
		direction := ps.keys[i] & 1
		p.Listed[direction]++
		if ps.weights != nil {
			p.Sum[direction] += ps.weights[i]
		} else {
			p.Sum[direction]++
		}
	}
	return i
}

// All yields each pair once, in rising order. The pair is reused.
func (ps *Pairs) All() iter.Seq[*Pair] {
	return func(yield func(*Pair) bool) {
		var p Pair
		var i int32
		for low, end := range ps.offsets[1:] {
			for i < end {
				i = ps.read(&p, low, i, end)
				if !yield(&p) {
					return
				}
			}
		}
	}
}

// Diagonal returns the sum of the loops at u.
func (ps *Pairs) Diagonal(u int) float64 {
	start, end := ps.offsets[u], ps.offsets[u+1]
	if start == end || int(ps.keys[start]>>1) != u {
		return 0
	}
	var p Pair
	ps.read(&p, u, start, end)
	return p.Sum[Up]
}

// UpperRows is the part of a symmetric matrix above its diagonal.
type UpperRows struct {
	Offsets, Targets []int32
	Weights          []float64 // nil if all are 1
}

// Merge gives each pair the one value that rule returns, and drops it if that is
// zero. The rows take the place of ps in memory; during a call of rule, those
// above p.Low are still untouched.
//
// With keepSingles, an edge that is listed once and has a finite, positive weight
// keeps that, and rule is not asked.
func (ps *Pairs) Merge(rule func(p *Pair) (float64, error), keepSingles bool) (UpperRows, error) {
	var p Pair
	var i, kept int32
	for low := range ps.Vertices() {
		end := ps.offsets[low+1]
		ps.offsets[low] = kept
		for i < end {
			if keepSingles {
				i, kept = ps.moveSingles(int32(low), i, end, kept)
				if i == end {
					break
				}
			}
			i = ps.read(&p, low, i, end)
			value, err := rule(&p)
			if err != nil {
				return UpperRows{}, err
			}
			if value == 0 {
				continue
			}
			ps.keys[kept] = int32(p.High)
			if ps.weights == nil && value != 1 {
				ps.weights = slices.Repeat([]float64{1}, len(ps.keys))
			}
			if ps.weights != nil {
				ps.weights[kept] = value
			}
			kept++
		}
	}
	ps.offsets[ps.Vertices()] = kept
	rows := UpperRows{Offsets: ps.offsets, Targets: ps.keys[:kept]}
	if ps.weights != nil {
		rows.Weights = ps.weights[:kept]
	}
	*ps = Pairs{}
	return rows, nil
}

// moveSingles moves the edges from i on to kept, as far as Merge may keep them as
// they are. It returns the new i and kept.
func (ps *Pairs) moveSingles(low, i, end, kept int32) (int32, int32) {
	keys, weights := ps.keys[:end], ps.weights
	for ; i < end; i++ {
		high := keys[i] >> 1
		if high == low || i+1 < end && keys[i+1]>>1 == high {
			break
		}
		if weights != nil {
			if weights[i] <= 0 || weights[i] > math.MaxFloat64 {
				break
			}
			weights[kept] = weights[i]
		}
		keys[kept] = high
		kept++
	}
	return i, kept
}
