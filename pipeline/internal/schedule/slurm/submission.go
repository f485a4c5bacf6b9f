package slurm

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/run"
	"github.com/lapbench/lapbench/pipeline/internal/schedule"
)

// The folder of submissions within the results, and the files of each.
const (
	folder       = "slurm"
	manifestFile = "submission.json"
	arrayScript  = "tasks.sh"
	reportScript = "report.sh"
	reportOutput = "report.out"
	reportLog    = "report.log"
	reportedFile = "reported" // exists once the report is written
)

// submission is a job array with its report.
type submission struct {
	dir string // absolute

	Created time.Time `json:"created"`
	Build   string    `json:"build"`
	// Jobs are all that the report needs, in the order of measuring.
	Jobs []run.Job `json:"jobs"`
	// Tasks holds for each task the indices in Jobs of its blocks' jobs.
	Tasks      [][]int  `json:"tasks"`
	CPU        *int     `json:"cpu,omitempty"`
	ShareNodes bool     `json:"share_nodes,omitempty"`
	Report     []string `json:"report"` // the arguments of the command
	WorkDir    string   `json:"work_dir"`
	// Image, unless empty, is what Runtime starts in place of a copy of this program.
	Image   string `json:"image,omitempty"`
	Runtime string `json:"runtime,omitempty"`
}

// encode writes the manifest.
func (s *submission) encode(w io.Writer) error { return run.Encode(w, s) }

// absolute resolves a path of the user's, unless it is empty.
func (s *submission) absolute(path string) string {
	if path == "" || filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(s.WorkDir, path)
}

func (s *submission) results() string { return filepath.Dir(filepath.Dir(s.dir)) }

func (s *submission) file(name string) string { return filepath.Join(s.dir, name) }

// arrayName is the name of the array in Slurm. It ends with the random part
// of the folder's name.
func (s *submission) arrayName() string { return "lapbench" + s.dir[strings.LastIndex(s.dir, "-"):] }

func (s *submission) reportName() string { return s.arrayName() + "-report" }

// task returns the jobs of a task.
func (s *submission) task(index int) []run.Job {
	var jobs []run.Job
	for _, i := range s.Tasks[index] {
		jobs = append(jobs, s.Jobs[i])
	}
	return jobs
}

// holds reports whether the folder has a file whose name starts so. Listing a
// folder makes NFS look again, where asking for one name may not.
func (s *submission) holds(prefix string) bool {
	entries, _ := os.ReadDir(s.dir) // what cannot be listed is not there
	return slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return strings.HasPrefix(e.Name(), prefix) })
}

// started reports whether any task has opened its log.
func (s *submission) started() bool { return s.holds("task-") }

func readSubmission(dir string) (*submission, error) {
	s := &submission{dir: dir}
	text, err := os.ReadFile(s.file(manifestFile))
	if err != nil {
		return nil, err
	}
	if err := run.Decode(bytes.NewReader(text), s); err != nil {
		return nil, fmt.Errorf("reading %s: %w", s.file(manifestFile), err)
	}
	outside := func(i int) bool { return i < 0 || i >= len(s.Jobs) }
	if slices.ContainsFunc(slices.Concat(s.Tasks...), outside) {
		return nil, fmt.Errorf("%s is damaged: a task names a run that it does not list", s.file(manifestFile))
	}
	return s, nil
}

// readSubmissions returns those of a folder of results, the oldest first.
func readSubmissions(results string) ([]*submission, error) {
	root, err := filepath.Abs(filepath.Join(results, folder))
	if err != nil {
		return nil, err
	}
	entries, err := os.ReadDir(root)
	if err != nil && !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, syscall.ENOTDIR) {
		return nil, err
	}
	var all []*submission
	for _, entry := range entries {
		if !entry.IsDir() || !strings.Contains(entry.Name(), "-") {
			continue
		}
		s, err := readSubmission(filepath.Join(root, entry.Name()))
		if errors.Is(err, fs.ErrNotExist) {
			continue // its command was stopped before it submitted anything
		} else if err != nil {
			return nil, err
		}
		all = append(all, s)
	}
	slices.SortStableFunc(all, func(a, b *submission) int { return a.Created.Compare(b.Created) })
	return all, nil
}

// missing returns the jobs that the cluster has yet to measure, and whether any
// of them ran on another class of host than its family goes on with.
func (s *submission) missing() (jobs []run.Job, elsewhere bool, err error) {
	// Tasks may be writing, so a torn line here means nothing. Nor does a later
	// format, which this build's tasks do not write.
	records, _, err := record.Read(record.Folder(s.results()))
	if err != nil && !errors.Is(err, record.ErrNewer) {
		return nil, false, fmt.Errorf("reading the records in %s: %w", s.results(), err)
	}
	class, err := s.classOfNodes()
	if err != nil {
		return nil, false, err
	}
	jobs, _ = record.Missing(records, s.Jobs, s.Build, class)
	isMissing := runSet(jobs)
	return jobs, slices.ContainsFunc(records, func(r record.Record) bool {
		return isMissing[r.Run.Canonical()] && r.Build.ID == s.Build && r.Host.Class != class(run.FamilyOf(r.Run))
	}), nil
}

// classOfNodes guesses which class of host goes on with each family. The login
// node is no guide to that, so it is the class of the family's latest task, or
// else of any latest task.
func (s *submission) classOfNodes() (func(run.Family) string, error) {
	fromTasks, err := schedule.Load(filepath.Join(s.results(), folder), io.Discard)
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(fromTasks, func(a, b record.Record) int { return a.Started.Compare(b.Started) })
	classes := make(map[run.Family]string)
	latest := ""
	for _, r := range fromTasks {
		latest = r.Host.Class
		if r.Build.ID == s.Build {
			classes[run.FamilyOf(r.Run)] = r.Host.Class
		}
	}
	return func(f run.Family) string { return cmp.Or(classes[f], latest) }, nil
}

// runSet returns the runs of the jobs, in their canonical form.
func runSet(jobs []run.Job) map[run.Run]bool {
	set := make(map[run.Run]bool, len(jobs))
	for _, job := range jobs {
		set[job.Run.Canonical()] = true
	}
	return set
}

// blocksWith returns, whole, the blocks of jobs that have one of the runs.
func blocksWith(jobs []run.Job, runs map[run.Run]bool) [][]run.Job {
	return slices.DeleteFunc(run.Split(jobs, run.BlockOf), func(block []run.Job) bool {
		return !slices.ContainsFunc(block, func(job run.Job) bool { return runs[job.Run.Canonical()] })
	})
}
