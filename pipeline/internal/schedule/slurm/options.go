// Package slurm spreads runs over a cluster as a Slurm job array.
//
// A submission is a folder below the results that holds the runs, the batch
// scripts, the logs and the records. Slurm alone knows what is queued, and the
// records alone what is done, so there is no state to fall out of step. Tasks
// take no locks and share no file that they write.
package slurm

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Options say how to ask Slurm for nodes.
type Options struct {
	// Partition, Constraint, Account and Time go to the sbatch options of
	// those names, unless empty.
	Partition, Constraint, Account, Time string
	// Sbatch holds further options, one word each, as in "--mem=16G".
	Sbatch []string
	// Tasks is the most tasks in the array; 0 to go by the estimated work.
	Tasks int
	// ShareNodes lets other jobs run on a task's node.
	ShareNodes bool
	// Wait shows progress until the report is written.
	Wait bool
	// Container, unless empty, is an image of the Dockerfile in which the jobs
	// run. Runtime starts it: "podman", the default, or "apptainer".
	Container, Runtime string
}

// reserved lists the options of sbatch that would break a submission, with
// their short forms and the reason.
var reserved = []struct{ long, short, why string }{
	{"--array", "-a", "use --tasks"},
	{"--chdir", "-D", "lapbench sets it"},
	{"--clusters", "-M", "set SLURM_CLUSTERS, which squeue obeys too"},
	{"--error", "-e", "the logs go into the folder of results"},
	{"--job-name", "-J", "lapbench finds its jobs by their names"},
	{"--output", "-o", "the logs go into the folder of results"},
	{"--test-only", "", "use --dry-run"},
	{"--wait", "-W", "use lapbench's own --wait"},
	{"--wrap", "", "lapbench writes the script"},
}

// Check reports an option that cannot work.
func (o Options) Check() error {
	if o.Tasks < 0 {
		return errors.New("--tasks must be at least 1")
	}
	if _, known := runtimes[cmp.Or(o.Runtime, usualRuntime)]; !known {
		return fmt.Errorf("there is no container runtime %q: choose podman or apptainer", o.Runtime)
	}
	if o.Runtime != "" && o.Container == "" {
		return errors.New("--container-runtime needs --container")
	}
	if strings.HasPrefix(o.Container, "-") {
		return fmt.Errorf("%q is not the name of an image", o.Container)
	}
	for _, word := range o.Sbatch {
		if !strings.HasPrefix(word, "-") || strings.Trim(word, "-") == "" {
			return fmt.Errorf("%q is not an option of sbatch; "+
				"give each with its value as one word, as in --sbatch=--mem=16G", word)
		}
		name, _, _ := strings.Cut(word, "=")
		for _, r := range reserved {
			if name == r.long || r.short != "" && strings.HasPrefix(word, r.short) {
				return fmt.Errorf("%s cannot be passed to sbatch: %s", r.long, r.why)
			}
		}
	}
	return nil
}

// arguments returns the options of sbatch for a job. Of two that conflict the
// later holds, so the user's come between the defaults and the essentials.
func (o Options) arguments(defaults, essentials []string) []string {
	args := append([]string{"--nodes=1", "--ntasks=1", "--requeue"}, defaults...)
	for _, option := range []struct{ name, value string }{
		{"partition", o.Partition}, {"constraint", o.Constraint}, {"account", o.Account}, {"time", o.Time},
	} {
		if option.value != "" {
			args = append(args, "--"+option.name+"="+option.value)
		}
	}
	return slices.Concat(args, o.Sbatch, []string{"--open-mode=append", "--parsable"}, essentials)
}
