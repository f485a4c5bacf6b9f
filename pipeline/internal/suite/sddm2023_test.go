package suite

import (
	"math"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/lapbench/lapbench/generators"
	"github.com/lapbench/lapbench/pipeline/internal/run"
	"github.com/lapbench/lapbench/pipeline/internal/run/planner"
)

// A solver that never finishes must leave a quarter of an hour for the others.
func TestSDDM2023BoundsTheTimeOfAJoinedMethod(t *testing.T) {
	s := Builtin("sddm2023", "")
	s.Methods = nil
	s.Join([]string{"cg"})
	p := planner.New(t.Context(), planner.Options{Profile: Compare})
	p.Experiment(Compare)
	p.Fail(s.Plan(p))
	jobs, err := p.Jobs()
	if err != nil {
		t.Fatal(err)
	}
	var seconds float64
	for _, job := range jobs {
		r := job.Run
		if r.MaxSeconds <= 0 || r.RHS != run.Product || r.Tolerance != 1e-8 {
			t.Fatalf("a run is %+v", r)
		}
		seconds += r.MaxSeconds
	}
	if seconds == 0 || seconds > (45*time.Minute).Seconds() {
		t.Errorf("the limits add up to %g s", seconds)
	}
}

// The benchmark's grids have 2·10⁸ nonzeros, but for two uniform ones of 2·10⁶ and 2·10⁷.
func TestEditedCopyOfSDDM2023HasThePublishedSizes(t *testing.T) {
	text, err := Text("sddm2023")
	if err != nil {
		t.Fatal(err)
	}
	text = regexp.MustCompile(`(?ms)^systems = \[.*?^\]`).ReplaceAll(text, nil)
	text = regexp.MustCompile(`(?m)^# (systems|  "|\])`).ReplaceAll(text, []byte("$1"))
	s, err := parse(text, origin{file: "copy.toml"}, folderOf("copy.toml"))
	if err != nil {
		t.Fatal(err)
	}
	if err := s.Check(); err != nil {
		t.Fatal(err)
	}
	grids := map[int]int{} // by the power of ten
	for _, y := range s.Systems {
		f, err := generators.Parse(y.Name)
		if err != nil {
			t.Fatal(err)
		}
		if !f.Held() || strings.HasPrefix(y.Name, "chimera") {
			continue
		}
		n, m := f.Size()
		power := math.Log10(float64(n+2*m) / 2)
		if math.Abs(power-math.Round(power)) > 0.03 {
			t.Errorf("%s has %d nonzeros", y.Name, n+2*m)
		}
		grids[int(math.Round(power))]++
	}
	if grids[6] != 1 || grids[7] != 1 || grids[8] != 1+7+6+6 {
		t.Errorf("the grids by their power of ten are %v", grids)
	}
}
