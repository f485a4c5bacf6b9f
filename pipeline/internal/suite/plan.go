package suite

import (
	"cmp"
	"errors"
	"io/fs"
	"path/filepath"
	"slices"

	"github.com/lapbench/lapbench/generators"
	"github.com/lapbench/lapbench/graph/graphio"
	"github.com/lapbench/lapbench/pipeline/internal/peers"
	"github.com/lapbench/lapbench/pipeline/internal/run"
	"github.com/lapbench/lapbench/pipeline/internal/run/catalog"
	"github.com/lapbench/lapbench/pipeline/internal/run/planner"
	"github.com/lapbench/lapbench/pipeline/internal/run/system"
)

// Plan adds the runs of a suite that has passed Check to p's experiment. It reads
// every file once, so that a bad one is refused before anything is measured.
// A built-in suite leaves out, with a note, the peers and files that this host lacks.
func (s *Suite) Plan(p *planner.Planner) error {
	for _, m := range s.Methods {
		if catalog.IsExternal(m.Name) && !m.builtin {
			if _, err := peers.Find(m.Name); err != nil {
				return m.locate(err)
			}
		}
	}
	for _, y := range s.Systems {
		if generators.IsFamily(y.Name) {
			y.Options = graphio.Options{}
			s.addRuns(p, y, planner.Generated("%s", y.Name))
			continue
		}
		subject, _, err := p.File(s.recordedName(y.Name), y.Name, system.Options{File: y.Options})
		switch {
		case errors.Is(err, fs.ErrNotExist) && y.builtin:
			p.Note("%s is not in %s, so its runs are left out; Debian's libmetis-doc has it",
				filepath.Base(y.Name), filepath.Dir(y.Name))
		case err != nil:
			return y.locate(err)
		default:
			s.addRuns(p, y, subject)
		}
	}
	if s.RealGraphs {
		for _, subject := range p.RealGraphs() {
			s.addRuns(p, System{}, subject)
		}
	}
	return nil
}

// recordedName returns a file's base name, unless another has the same. Records
// are made to be published, so they hold no path that leaves the working folder.
func (s *Suite) recordedName(path string) string {
	name := filepath.Base(path)
	namesake := func(other System) bool { return other.Name != path && filepath.Base(other.Name) == name }
	if filepath.IsLocal(path) && slices.ContainsFunc(s.Systems, namesake) {
		return path
	}
	return name
}

// addRuns adds the runs on one system, which was loaded as subject.
func (s *Suite) addRuns(p *planner.Planner, y System, subject planner.Subject) {
	for _, m := range s.Methods {
		if len(m.On) > 0 && !slices.Contains(m.On, y.Name) {
			continue
		}
		settings := m.over(y.Settings).over(s.Settings).over(defaults)
		if isOutsider(m, y, subject.Edges) {
			settings.Reps = new(1)
		}
		settings = s.Override.over(settings)
		for _, r := range settings.runs(m.Name) {
			r.Options = y.Options
			p.Add(cmp.Or(s.Family, subject.Name), subject, p.Reps(*settings.Reps, *settings.Reps), r)
		}
	}
}

// isOutsider reports whether m is worth only one seed on y, which has so many edges.
func isOutsider(m Method, y System, edges int) bool {
	if m.OnceAbove > 0 && edges > m.OnceAbove {
		return true
	}
	isFavourite := slices.ContainsFunc(y.Favourites, func(name string) bool { return sameMethod(name, m.Name) })
	return len(y.Favourites) > 0 && !isFavourite && m.Reps == nil
}

// runs returns a run of method for each tolerance and number of threads.
func (s Settings) runs(method string) (runs []run.Run) {
	r := run.Run{Kind: s.Kind, Method: method, MaxIterations: s.MaxIterations}
	if s.SolveTime != nil {
		r = planner.Limited(r, s.SolveTime.Seconds())
	} else {
		r.MaxSeconds = s.MaxTime.Seconds()
	}
	if s.Kind != run.Solve {
		return []run.Run{r}
	}
	for _, r.Tolerance = range s.Tol {
		for _, r.Threads = range s.Threads {
			if r.Threads == 1 {
				r.Threads = 0 // as a run names one thread
			}
			runs = append(runs, r)
		}
	}
	return runs
}
