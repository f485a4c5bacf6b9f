package peers

import (
	"reflect"
	"testing"

	"github.com/lapbench/lapbench/pipeline/internal/record"
)

func TestTraces(t *testing.T) {
	untimed := &record.Trace{Iterations: []int64{0, 2}, Residuals: []float64{1, 0.5}}
	timed := &record.Trace{Iterations: []int64{0, 2}, Residuals: []float64{1, 0.5}, Seconds: []float64{0.25, 1}}
	for _, c := range []struct {
		printed string
		want    *record.Trace
		notes   int
	}{
		{"trace 0 1 0.25\r\nnoise\ntrace 2 0.5 1", timed, 0},
		{"trace 0 1\ntrace 2 0.5\n", untimed, 0},
		{"trace 0 1\ntrace 2 0.5 1\n", untimed, 0},
		{"trace 0 1\ntrace 2 0.5\ntrace 2 0.4\ntrace 0 1\ntrace 3 0.1\n", untimed, 0},
		{"trace 0 1\ntrace 2 0.5\ntrace 3 nan\ntrace 4 1\n", untimed, 0},
		{"trace\ntrace of A is 12\n", nil, 0},
		{"trace 0 1 0.25\ntrace 2 0.5 3\n", nil, 1}, // later than the program ended
		{"trace 0 1 1\ntrace 2 0.5 0.25\n", nil, 1},
		{"trace 0 -1\n", nil, 1},
		{"trace 0.5 1\n", nil, 1},
	} {
		var call Call
		call.takeTrace(string(reportLines([]byte(c.printed))), 2)
		if !reflect.DeepEqual(call.Trace, c.want) || len(call.Notes) != c.notes {
			t.Errorf("%q gives %+v and the notes %q", c.printed, call.Trace, call.Notes)
		}
	}
}

func TestDriversKeepToOneThread(t *testing.T) {
	for driver, want := range map[bool]int{true: 1, false: 4} {
		p := &Program{driver: driver}
		p.Allow(4)
		if got := p.Threads(); got != want {
			t.Errorf("%+v uses %d threads, want %d", p, got, want)
		}
	}
}
