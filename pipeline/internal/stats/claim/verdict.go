package claim

import (
	"slices"
	"strings"
)

// Outcome is the verdict on a claim.
type Outcome int

// The outcomes.
const (
	NotTestable      Outcome = iota // the records lack what the rule needs
	Reproduced                      // every check holds
	PartlyReproduced                // some statements hold, and some fail
	NotReproduced                   // a statement fails, and none holds
	Inconclusive                    // nothing fails, and something is undecided
)

func (o Outcome) String() string {
	return [...]string{"not testable", "reproduced", "partly reproduced", "not reproduced", "inconclusive"}[o]
}

// Fails reports whether the claim fails, in whole or in part.
func (o Outcome) Fails() bool { return o == NotReproduced || o == PartlyReproduced }

// Results returns the result of each statement, or nothing if the claim is not
// testable.
func (f *Finding) Results() []Result {
	if len(f.obstacles) > 0 {
		return nil
	}
	results := make([]Result, len(f.statements))
	for i, s := range f.statements {
		results[i] = s.result()
	}
	return results
}

// Outcome returns the verdict.
func (f *Finding) Outcome() Outcome {
	results := f.Results()
	switch {
	case results == nil:
		return NotTestable
	case All(results...) == Holds:
		return Reproduced
	case All(results...) == Undecided:
		return Inconclusive
	case Any(results...) == Holds:
		return PartlyReproduced
	}
	return NotReproduced
}

// Explain takes a finding on the same claim with a suspected cause switched on.
// For each statement that holds there, the cause counts as shown. The verdict
// stays as it is.
func (f *Finding) Explain(switchedOn *Finding) {
	results := switchedOn.Results()
	if len(results) != len(f.statements) {
		return
	}
	for i, result := range results {
		if result == Holds {
			f.statements[i].shown = true
		}
	}
}

// Shown reports whether the cause of a failing statement is shown.
func (f *Finding) Shown() bool {
	for i, result := range f.Results() {
		if result == Fails && f.statements[i].shown {
			return true
		}
	}
	return false
}

// Cause says of each failing statement whether its cause is shown, possible or
// unknown, and names it. It returns "" if none fails.
func (f *Finding) Cause() string {
	var causes []string
	for i, result := range f.Results() {
		if result != Fails {
			continue
		}
		if cause := f.causeOf(f.statements[i]); !slices.Contains(causes, cause) {
			causes = append(causes, cause)
		}
	}
	return strings.Join(causes, "; ")
}

func (f *Finding) causeOf(s statement) string {
	cause := f.optional("cause." + s.name)
	if cause == "" {
		cause = f.optional("cause")
	}
	switch {
	case cause == "":
		return common.Say("unknown")
	case s.shown:
		return common.Say("shown", "cause", cause)
	}
	return common.Say("possible", "cause", cause)
}
