package study

import (
	"strings"
	"testing"

	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/stats/claim"
)

// Unbounded cones that would satisfy claim 2 are reported, and change no verdict.
func TestUnboundedConesAreOnlyContext(t *testing.T) {
	rs := madeUp()
	elkins := rs.Experiment("stretch").Method(elkin)
	each(elkins, setStretch(7))
	if context := judge(rs)[1].Measured(); context != "" {
		t.Errorf("claim 2 reports %q without such runs", context)
	}
	for _, r := range elkins {
		unbounded := *r
		unbounded.Run.Method, unbounded.Tree = unboundedCones, &record.Tree{AverageStretch: 126}
		rs = append(rs, &unbounded)
	}
	want := "21 times Kruskal’s and 14 times Dijkstra’s on weighted BA"
	if f := judge(rs)[1]; f.Outcome() != claim.NotReproduced || !strings.Contains(f.Measured(), want) {
		t.Errorf("claim 2 is %v with the context %q, want %q in it", f.Outcome(), f.Measured(), want)
	}
}
