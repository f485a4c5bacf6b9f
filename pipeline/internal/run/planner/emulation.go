package planner

import "github.com/lapbench/lapbench/pipeline/internal/worker/callgrind"

// CanEmulate reports whether this host can, and leaves a note if not.
func (p *Planner) CanEmulate() bool {
	_, err := callgrind.Find(p.ctx)
	if err != nil {
		p.Note("the runs of %s are left out: %v", p.experiment, err)
	}
	return err == nil
}
