package verify

import (
	"testing"

	"github.com/lapbench/lapbench/pipeline/internal/stats/claim"
	"github.com/lapbench/lapbench/pipeline/internal/study"
)

func TestOnlyUndecidedStatementsExcuseAVerdict(t *testing.T) {
	verdict := func(outcome claim.Outcome, statements ...claim.Result) study.Verdict {
		return study.Verdict{Outcome: outcome, Statements: statements}
	}
	partly := verdict(claim.PartlyReproduced, claim.Holds, claim.Fails)
	for _, test := range []struct {
		other  study.Verdict
		faults int
	}{
		{verdict(claim.Inconclusive, claim.Holds, claim.Undecided), 0},
		{verdict(claim.NotReproduced, claim.Undecided, claim.Fails), 0},
		{verdict(claim.Inconclusive, claim.Undecided, claim.Holds), 1},
		{verdict(claim.Reproduced, claim.Holds, claim.Holds), 1},
		{verdict(claim.NotTestable), 1},
	} {
		c := Comparison{verdicts: []verdictPair{{profile: "full", ours: partly, theirs: test.other}}}
		if got := c.faults(); len(got) != test.faults {
			t.Errorf("against %v: %q", test.other, got)
		}
	}
}
