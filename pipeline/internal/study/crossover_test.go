package study

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/run"
	"github.com/lapbench/lapbench/pipeline/internal/stats/query"
)

// madeUpRace is a race on grids in which cg takes 1 s and mixed KOSZ √(10⁴/n) s.
func madeUpRace() (rs query.Records) {
	k := graphKinds[0]
	for _, n := range []int{100, 2500, 40_000, 1_000_000} {
		kosz := math.Sqrt(1e4 / float64(n))
		for i, method := range k.methods() {
			for seed := range 2 {
				seconds := []float64{kosz, 2 * kosz, 1, 1.5, 0.01}[i]
				rs = append(rs, &record.Record{
					Run: run.Run{
						Experiment: crossoverName, Family: k.family(4), System: squareOf(float64(n)).Name,
						Method: method, Seed: uint64(seed),
					},
					Status: record.Done, Graph: &record.Graph{Vertices: n}, EnergyError: new(1e-4),
					Setup: &record.Phase{}, Solve: &record.Phase{Seconds: seconds},
				})
			}
		}
	}
	return rs
}

func TestCrossoverFollowsTheRecords(t *testing.T) {
	k := graphKinds[0]
	slow := func(r *record.Record) { r.Solve.Seconds *= 100 }
	for name, c := range map[string]struct {
		change     func(query.Records)
		lead, says string
	}{
		"ahead":  {func(query.Records) {}, "10,000 (10,000 to 10,000)", "none is an artefact"},
		"behind": {func(rs query.Records) { each(rs.Method(k.mixed), slow) }, "behind", "It is behind with a ratio of 10 on grids to"},
		"behind the other CG": {func(rs query.Records) {
			each(rs.Method("cg-jacobi"), func(r *record.Record) { r.Solve.Seconds = 0.05 })
		}, "behind", "nowhere shown"},
		"noisy": {func(rs query.Records) {
			each(rs.Method(k.mixed), func(r *record.Record) { r.Solve.Seconds *= 1 + 30*float64(r.Run.Seed) })
		}, "undecided", "do not decide"},
		"failed at the end": {func(rs query.Records) {
			rs.Largest().Method(k.mixed)[0].Status = record.OutOfMemory
		}, "no result", "nowhere shown"},
		"by the read-out": {func(rs query.Records) {
			each(rs.Method(k.unsmoothed()), slow)
		}, "10,000 (10,000 to 10,000)", "Without the read-out, no lead"},
		"by the residual": {func(rs query.Records) {
			each(rs.Method(k.mixed), func(r *record.Record) { r.EnergyError = new(0.9) })
		}, "10,000 (10,000 to 10,000)", "energy norm, no lead"},
	} {
		rs := madeUpRace()
		c.change(rs)
		races := racesOf(rs)
		lead := races[0].leadOf(k.mixed, overCG)
		p := &paper{records: rs, standings: standingsOf(races)}
		if text := fmt.Sprint(p.lead()); lead.String() != c.lead || !strings.Contains(text, c.says) {
			t.Errorf("%s: got %q and %q, want %q and %q", name, lead, text, c.lead, c.says)
		}
		if failures := crossoverFailures(rs); (len(failures) == 1) != rs.Unfinished() {
			t.Errorf("%s: the failures are %q", name, failures)
		}
		if strings.Contains(p.leadInBrief(), "KOSZ beats") != strings.HasPrefix(c.lead, "10,000") {
			t.Errorf("%s: the abstract says %q", name, p.leadInBrief())
		}
	}
}

func TestEqualErrorLengthensOnlyTheSolve(t *testing.T) {
	k := graphKinds[0]
	g := madeUpRace().Largest()
	each(g.Method(k.mixed), func(r *record.Record) { r.EnergyError, r.Setup.Seconds = new(1e-2), 0.3 })
	if got := atEqualError(g, k.mixed).Stat().Mean; math.Abs(got-(0.3+2*0.1)) > 1e-12 {
		t.Errorf("half of CG's digits give the ratio %v", got)
	}
	each(g.Method(k.mixed), func(r *record.Record) { r.EnergyError = new(1e-8) })
	if got := atEqualError(g, k.mixed).Stat().Mean; math.Abs(got-(0.3+0.1)) > 1e-12 {
		t.Errorf("twice CG's digits give the ratio %v", got)
	}
}
