package schedule

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"

	"github.com/lapbench/lapbench/pipeline/internal/run"
)

const (
	// barSteps is the resolution of the bar, which shows estimated work.
	barSteps = 1000
	// logInterval is the least time between two lines of progress in a log.
	// It grows to a twentieth of the time so far.
	logInterval = 15 * time.Second
)

// Progress shows how far a list of runs has come: as a bar on a terminal, and
// as occasional lines elsewhere.
type Progress struct {
	out     io.Writer
	runs    int
	seconds float64 // the estimate for all runs
	started time.Time
	logged  time.Time
	bars    *mpb.Progress // nil in a log
	bar     *mpb.Bar

	mu          sync.Mutex
	done        int
	doneSeconds float64
	label       string
	changed     time.Time
}

// NewProgress starts to show the progress of runs with an estimated total
// time. The caller must Close it.
func NewProgress(out io.Writer, runs int, seconds float64) *Progress {
	now := time.Now()
	p := &Progress{out: out, runs: runs, seconds: seconds, started: now, logged: now, changed: now}
	if file, ok := out.(*os.File); ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb" {
		// Drawing is rare, since it may share a core with the run.
		p.bars = mpb.New(mpb.WithOutput(out), mpb.WithRefreshRate(time.Second), mpb.WithWidth(24))
		text := decor.Any(func(decor.Statistics) string { return p.line(time.Now()) })
		p.bar = p.bars.AddBar(barSteps+1, mpb.AppendDecorators(text))
	}
	return p
}

// Set says how many runs are done, what they were estimated to take, and what
// is going on now.
func (p *Progress) Set(done int, seconds float64, label string) {
	now := time.Now()
	p.mu.Lock()
	if done != p.done {
		p.changed = now
	}
	p.done = done
	p.doneSeconds = seconds
	p.label = label
	p.mu.Unlock()
	switch {
	case p.bar != nil && p.seconds > 0:
		p.bar.SetCurrent(int64(barSteps * min(seconds/p.seconds, 1)))
	case p.bar == nil && done < p.runs && now.Sub(p.logged) >= max(logInterval, now.Sub(p.started)/20):
		p.logged = now
		fmt.Fprintln(p.out, p.line(now))
	}
}

func (p *Progress) line(now time.Time) string {
	p.mu.Lock()
	defer p.mu.Unlock()
	// The estimates are corrected by the pace so far. Counting a little work
	// as done on time keeps the first few runs from swinging that.
	prior := min(p.seconds/50, 10) + 1e-3
	pace := (p.changed.Sub(p.started).Seconds() + prior) / (p.doneSeconds + prior)
	left := (p.seconds-p.doneSeconds)*pace - now.Sub(p.changed).Seconds()
	line := fmt.Sprintf("%d/%d runs", p.done, p.runs)
	if left >= 1 {
		line += ", about " + run.Roughly(left) + " left"
	}
	if p.label != "" {
		line += ", " + p.label
	}
	return line
}

// Printf writes a message above the bar.
func (p *Progress) Printf(format string, a ...any) {
	if p.bars != nil {
		fmt.Fprintf(p.bars, format, a...)
		return
	}
	fmt.Fprintf(p.out, format, a...)
}

// Close removes the bar, and says how long the runs took if all are done.
func (p *Progress) Close() {
	if p.bar != nil {
		p.bar.Abort(true)
		p.bars.Wait()
	}
	if p.done == p.runs && p.runs > 0 {
		elapsed := time.Since(p.started).Seconds()
		fmt.Fprintf(p.out, "measured %s in %s\n", run.Count(p.runs, "run"), run.Roughly(elapsed))
	}
}
