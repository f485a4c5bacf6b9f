package peers

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/lapbench/lapbench/pipeline/internal/record"
)

// reportLines returns the lines of a program's standard output that are meant for us.
func reportLines(stdout []byte) (report []byte) {
	for line := range bytes.Lines(stdout) {
		if fields := strings.Fields(string(line)); isFigure(fields) || isTrace(fields) || isOffer(fields) {
			report = append(report, line...)
		}
	}
	return report
}

func isFigure(fields []string) bool {
	if len(fields) != 2 {
		return false
	}
	switch fields[0] {
	case "setup_seconds", "solve_seconds", "iterations", "converged":
		return true
	}
	return false
}

func isTrace(fields []string) bool {
	return (len(fields) == 3 || len(fields) == 4) && fields[0] == "trace"
}

func isOffer(fields []string) bool {
	return len(fields) == 2 && fields[0] == "accepts" && fields[1] == "columns"
}

// takeReport reads the program's figures into cost, unless they are impossible.
func (c *Call) takeReport(cost *Cost, report string, wallSeconds float64) (gaveUp bool, err error) {
	var iterations *int64
	seconds := map[string]*float64{}
	for line := range strings.Lines(report) {
		fields := strings.Fields(line)
		c.AcceptsColumns = c.AcceptsColumns || isOffer(fields)
		if !isFigure(fields) {
			continue
		}
		var valid bool
		switch key, value := fields[0], fields[1]; key {
		case "iterations":
			count, err := strconv.ParseInt(value, 10, 64)
			iterations = &count
			valid = err == nil && count >= 0
		case "converged":
			converged, err := strconv.ParseBool(value)
			gaveUp = !converged
			valid = err == nil
		default:
			t, err := strconv.ParseFloat(value, 64)
			seconds[key] = &t
			valid = err == nil && t >= 0
		}
		if !valid {
			return false, fmt.Errorf("reported %.60q, which is no possible value", strings.TrimSpace(line))
		}
	}
	setup, solve := seconds["setup_seconds"], seconds["solve_seconds"]
	var total float64
	for _, t := range seconds {
		total += *t
	}
	switch {
	case total > wallSeconds:
		return false, fmt.Errorf("reported %.4g s of work but ran for only %.4g s", total, wallSeconds)
	case setup == nil || solve == nil || total == 0:
		cost.SolveSeconds = &wallSeconds
		c.note("the program did not time both its set-up and its solve, " +
			"so the solve time is its wall time, with start-up, reading and writing")
	default:
		cost.SetupSeconds, cost.SolveSeconds = setup, solve
		if !c.program.driver {
			c.note("the times are those that the program reported")
		}
	}
	cost.Iterations = iterations
	return gaveUp, nil
}

// takeTrace reads the residuals that the program reported into c.Trace. They do not
// bear on whether x is right, so an impossible line costs only the trace.
func (c *Call) takeTrace(report string, wallSeconds float64) {
	var trace record.Trace
	for line := range strings.Lines(report) {
		fields := strings.Fields(line)
		if !isTrace(fields) {
			continue
		}
		more, valid := addPoint(&trace, fields[1:], wallSeconds)
		if !valid {
			c.note(fmt.Sprintf("the program's trace is left out, since %.60q is no possible point of it",
				strings.Join(fields, " ")))
			return
		}
		if !more {
			break
		}
	}
	if len(trace.Seconds) < len(trace.Iterations) {
		trace.Seconds = nil
	}
	if trace.Iterations != nil {
		c.Trace = &trace
	}
}

// addPoint adds "ITERATIONS RESIDUAL [SECONDS]" to t. The trace ends where the
// residual is no longer finite, or where the iterations start again for another column.
func addPoint(t *record.Trace, fields []string, wallSeconds float64) (more, valid bool) {
	iterations, err := strconv.ParseInt(fields[0], 10, 64)
	if err != nil || iterations < 0 {
		return false, false
	}
	residual, err := strconv.ParseFloat(fields[1], 64)
	if err != nil || residual < 0 {
		return false, false
	}
	n := len(t.Iterations)
	if math.IsNaN(residual) || math.IsInf(residual, 0) || n > 0 && iterations < t.Iterations[n-1] {
		return false, true
	}
	if n > 0 && iterations == t.Iterations[n-1] {
		return true, true // the first word on an iteration holds
	}
	if len(fields) == 3 {
		earliest := 0.0
		if len(t.Seconds) > 0 {
			earliest = t.Seconds[len(t.Seconds)-1]
		}
		seconds, err := strconv.ParseFloat(fields[2], 64)
		if err != nil || !(earliest <= seconds && seconds <= wallSeconds) {
			return false, false
		}
		t.Seconds = append(t.Seconds, seconds)
	}
	t.Iterations = append(t.Iterations, iterations)
	t.Residuals = append(t.Residuals, residual)
	return true, true
}
