package claim

import "slices"

// Result is what the data say of a check or a statement. In this order, "and"
// is the minimum and "or" the maximum (Kleene's logic of three values).
type Result int

// The results.
const (
	Fails Result = iota
	Undecided
	Holds
)

func (r Result) String() string { return [...]string{"fails", "undecided", "holds"}[r] }

// Exactly is the result of a test with nothing random in it.
func Exactly(holds bool) Result {
	if holds {
		return Holds
	}
	return Fails
}

// Not swaps Holds and Fails.
func Not(r Result) Result { return Holds - r }

// All holds if each result holds, and fails if any fails.
func All(results ...Result) Result {
	if len(results) == 0 {
		return Holds
	}
	return slices.Min(results)
}

// Any holds if some result holds, and fails if each fails.
func Any(results ...Result) Result {
	if len(results) == 0 {
		return Fails
	}
	return slices.Max(results)
}

// Most holds if more than half of the results hold, and fails if they would not
// even with the undecided ones.
func Most(results ...Result) Result {
	switch holding := Count(results, Holds); {
	case 2*holding > len(results):
		return Holds
	case 2*(holding+Count(results, Undecided)) > len(results):
		return Undecided
	}
	return Fails
}

// Count returns how many of the results are the wanted one.
func Count(results []Result, wanted Result) int {
	n := 0
	for _, r := range results {
		if r == wanted {
			n++
		}
	}
	return n
}
