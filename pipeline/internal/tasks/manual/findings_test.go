package manual

import (
	"regexp"
	"strings"
	"testing"

	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/render"
	"github.com/lapbench/lapbench/pipeline/internal/study"
)

// The README's findings take their numbers from the checks of the paper, as {CHECK:KEY}.
const findingsText = `- **The study's verdict stands:** at 10⁶ vertices its KOSZ takes {gap:times} times as long as CG. It is nearly linear in repairs, but on grids not in time (exponent {growth:grid time}).
- **Our KOSZ, with a proved rate, overtakes plain CG** on grids from {proved-lead:grid} vertices (95% interval {proved-lead:grid low} to {proved-lead:grid high}), and on road-like graphs from {proved-lead:roads}.
- **Preconditioned CG still wins:** on grids of 10⁶ vertices that KOSZ takes {stronger:accelerated mic} times as long as CG with MIC(0), and {stronger:accelerated multigrid} times as long as multigrid.
`

var quotation = regexp.MustCompile(`\{[^}]*\}`)

func paperOf(t *testing.T, records []record.Record) *render.Report {
	t.Helper()
	report := study.NewReport(records, study.Full, nil)
	if report == nil {
		t.Fatal("the reference has no records of the profile full")
	}
	return report
}

func findings(t *testing.T, paper map[string]string) string {
	t.Helper()
	return quotation.ReplaceAllStringFunc(findingsText, func(braced string) string {
		key := strings.Trim(braced, "{}")
		check, _, _ := strings.Cut(key, ":")
		if paper[key] == "" || paper[check+":result"] != "holds" {
			t.Errorf("the reference does not bear out the README's %s", key)
		}
		return paper[key]
	})
}
