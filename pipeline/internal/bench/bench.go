// Package bench is the profile of the speed targets. targets.go lists them;
// this package plans their runs, and judges them from the records alone.
package bench

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lapbench/lapbench/pipeline/internal/run"
	"github.com/lapbench/lapbench/pipeline/internal/run/catalog"
	"github.com/lapbench/lapbench/pipeline/internal/run/planner"
	"github.com/lapbench/lapbench/pipeline/internal/run/system"
	"github.com/lapbench/lapbench/pipeline/internal/stats/query"
)

// Profile is the name of this profile.
const Profile = "bench"

const (
	experiment = "targets" // the profile's only one
	usualReps  = 3
	// hangSeconds keeps a run that hangs from holding up the rest.
	hangSeconds = 600

	// A peer's run is estimated at this share of its limit, and this time to make,
	// write and read each edge.
	peerShare      = 0.7
	secondsPerEdge = 0.4e-6
)

// A group is some targets that are measured together, as one run family.
type group struct {
	name      string
	meanBound float64 // on the geometric mean of the targets' ratios; 0 for none
	targets   []target
}

// A target bounds a metric of our side, or its ratio to that of the other.
type target struct {
	what   string
	metric metric
	ours   side
	theirs side    // has no methods if the bound is on our value
	bound  float64 // 0 for a row that only informs
}

type metric struct {
	unit  string
	value query.Metric
}

// A side is the best of some methods on one system.
type side struct {
	run     run.Run // with no more than its kind, system, tolerance and iterations
	methods []string
	// limit, unless 0, ends a run after so many seconds of timed work. The run
	// then counts as if it had finished at that moment, which can only make the
	// side look faster than it is.
	limit float64
	// favourites, if any, are the methods that may be expected to win. The others
	// then get one seed, unless the user asks for more.
	favourites []string
}

// Groups returns the names of the groups of targets.
func Groups() []string {
	var names []string
	for _, g := range groups {
		names = append(names, g.name)
	}
	return names
}

// ErrNoGroup is wrapped by the error for a name that no group has.
var ErrNoGroup = errors.New("there is no group of targets")

// Jobs lists the runs of the groups that only names, each as GROUP or
// targets/GROUP, or else of all. The notes name what this host lacks.
func Jobs(ctx context.Context, only []string, reps int, graphs string) (jobs []run.Job, notes []string, err error) {
	chosen, err := choose(only)
	if err != nil {
		return nil, nil, err
	}
	return jobsOf(ctx, chosen, planner.Options{Profile: Profile, Reps: reps, Graphs: graphs})
}

func choose(only []string) ([]group, error) {
	if len(only) == 0 || slices.Contains(only, experiment) {
		return groups, nil
	}
	var chosen []group
	for _, item := range only {
		i := slices.Index(Groups(), strings.TrimPrefix(item, experiment+"/"))
		if i < 0 {
			return nil, fmt.Errorf("%w %q: choose from %s", ErrNoGroup, item, strings.Join(Groups(), ", "))
		}
		chosen = append(chosen, groups[i])
	}
	return chosen, nil
}

func jobsOf(ctx context.Context, groups []group, o planner.Options) ([]run.Job, []string, error) {
	p := planner.New(ctx, o)
	p.Experiment(experiment)
	folder := cmp.Or(o.Graphs, planner.MetisGraphs)
	for _, g := range groups {
		for _, t := range g.targets {
			for _, s := range []side{t.ours, t.theirs} {
				if err := s.addRuns(p, g.name, folder); err != nil {
					return nil, nil, err
				}
			}
		}
	}
	jobs, err := p.Jobs()
	return jobs, p.Notes(), err
}

// addRuns plans each method of s as an ordinary run. A system that is a file
// lies in folder.
func (s side) addRuns(p *planner.Planner, family, folder string) error {
	if len(s.methods) == 0 {
		return nil
	}
	subject, err := subjectOf(p, s.run.System, folder)
	if errors.Is(err, fs.ErrNotExist) {
		p.Note("%s is not in %s, so its runs are left out; Debian's libmetis-doc has it", s.run.System, folder)
		return nil
	}
	if err != nil {
		return err
	}
	for _, method := range s.methods {
		reps := usualReps
		if len(s.favourites) > 0 && !slices.Contains(s.favourites, method) {
			reps = 1
		}
		jobs := p.Add(family, subject, p.Reps(reps, reps), s.runOf(method))
		if s.limit > 0 && catalog.Of(method).Peer {
			// The table knows a peer's time better than the planner's guess.
			for i := range jobs {
				jobs[i].Seconds = peerShare*s.limit + secondsPerEdge*float64(subject.Edges)
			}
		}
	}
	return nil
}

func subjectOf(p *planner.Planner, name, folder string) (planner.Subject, error) {
	if filepath.Ext(name) != ".graph" {
		return planner.Generated("%s", name), nil
	}
	subject, _, err := p.File(name, filepath.Join(folder, name), system.Options{})
	return subject, err
}

// runOf returns the run of one of the methods, under the side's limit.
func (s side) runOf(method string) run.Run {
	run := s.run
	run.Method = method
	if s.limit > 0 {
		return planner.Limited(run, s.limit)
	}
	run.MaxSeconds = hangSeconds
	return run
}
