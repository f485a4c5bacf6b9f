package schedule

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestProgressInALog(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		// A thousand runs that are estimated at a second each, and take three.
		var log strings.Builder
		p := NewProgress(&log, 1000, 1000)
		for done := 1; done <= 1000; done++ {
			time.Sleep(3 * time.Second)
			p.Set(done, float64(done), "label")
			if got, want := p.line(time.Now()), "600/1000 runs, about 20 min left, label"; done == 600 && got != want {
				t.Errorf("%q, want %q", got, want)
			}
		}
		p.Close()
		text := log.String()
		if lines := strings.Count(text, "\n"); lines < 10 || lines > 100 || strings.ContainsAny(text, "\r\x1b") ||
			!strings.HasSuffix(text, "measured 1000 runs in 50 min\n") {
			t.Errorf("log:\n%s", text)
		}
	})
}
