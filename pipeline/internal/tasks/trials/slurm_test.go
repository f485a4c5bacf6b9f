//go:build trials

package trials

import (
	"flag"
	"fmt"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/run"
	"github.com/lapbench/lapbench/pipeline/internal/tasks/command"
)

// TestSlurm spreads a part of the quick profile over a real Slurm cluster, and
// verifies it against a local run. Any arguments after "--" replace those that
// choose the part, so "-- --profile quick" tests the whole.
func TestSlurm(t *testing.T) {
	study := append([]string{"run"}, flag.Args()...)
	if flag.NArg() == 0 {
		study = quickRun(t, "convergence,smoothing")
	}
	image := buildImage(t)
	trial := &slurmTrial{cluster: startCluster(t, image), image: image, study: study}
	step(t, "a local run, to verify against", trial.local)
	step(t, "a refused job, and a folder that the nodes cannot see", trial.refusals)
	step(t, "a comparison, cancelled and submitted again", trial.cancelled)
	step(t, "the study on both nodes, in a folder with an awkward name", trial.spread)
	step(t, "a comparison with a peer, in the image under rootless Podman", trial.inImage)
	step(t, "the study with a node killed half-way", trial.nodeLost)
}

// slurmTrial is what the steps of TestSlurm share.
type slurmTrial struct {
	cluster
	image string   // of lapbench
	study []string // the arguments of lapbench that are spread over the nodes
	runs  int      // in the study
}

func (c cluster) lapbench(args ...string) *exec.Cmd {
	return c.login(append([]string{"lapbench"}, args...)...)
}

// studyIn prepares the command that measures the study into a folder.
func (c *slurmTrial) studyIn(dir string, flags ...string) *exec.Cmd {
	return c.lapbench(slices.Concat(c.study, []string{"--results", dir}, flags)...)
}

// records returns all records in a folder of the cluster.
func (c cluster) records(dir string) ([]record.Record, error) {
	// awk ends the line that a killed task may have left open.
	text, err := command.Capture(c.shell(`find "$1" -name '*.jsonl' -exec awk 1 {} +`, dir))
	if err != nil {
		return nil, err
	}
	records, _, err := record.Read(fstest.MapFS{"copy.jsonl": {Data: []byte(text)}})
	return records, err
}

func (c *slurmTrial) local(t *testing.T) {
	succeeds(t, c.studyIn("local"), "measured")
	records, err := c.records("local")
	must(t, err)
	c.runs = len(records)
}

func (c *slurmTrial) refusals(t *testing.T) {
	fails(t, c.studyIn("refused", "--slurm", "--partition", "none"), "invalid partition")
	fails(t, c.studyIn("/home/student/private", "--slurm", "--wait", "--tasks", "1"), "cannot see")
}

func (c *slurmTrial) cancelled(t *testing.T) {
	const (
		firstJob = `$(squeue --noheader --format=%F | sort -n | head -n 1)`
		lastJob  = `$(squeue --noheader --format=%F | sort -n | tail -n 1)`
	)
	compare := strings.Fields("compare grid:20x20 ba:300 --method cg --method kosz --reps 2 " +
		"--results compared --slurm --tasks 4")
	succeeds(t, c.lapbench(append(compare, "--sbatch=--hold")...), "4 tasks")
	if text := succeeds(t, c.lapbench(compare...), "8 of them still queued"); strings.Contains(text, "submitted") {
		t.Fatalf("with all runs queued, the same command says:\n%s", text)
	}
	// Task 0 is cancelled, and so is the report. The others stay queued.
	succeeds(t, c.shell("scancel "+firstJob+"_0 "+lastJob))
	succeeds(t, c.lapbench(compare...), "6 of them still queued\n1 task,")
	succeeds(t, c.shell("scontrol release "+firstJob))
	succeeds(t, c.lapbench("status", "--results", "compared", "--wait"), "kosz")
	if records, err := c.records("compared"); len(records) != 8 {
		t.Fatalf("%d records of 8 runs: %v", len(records), err)
	}
}

func (c *slurmTrial) spread(t *testing.T) {
	const dir = `it's 50%a of "$(exit)"; a\b`
	flags := strings.Fields("--slurm --tasks 100 --partition main --constraint same --time-limit 20")
	succeeds(t, c.studyIn(dir, append(flags, "--dry-run")...),
		fmt.Sprintf("--array=0-%d ", slurmArrayLimit-1), "outside the pinned image")
	succeeds(t, c.studyIn(dir, append(flags, "--wait")...), "writes the report")
	succeeds(t, c.lapbench("status", "--results", dir), "report: written")
	c.holdsStudy(t, dir)
}

// inImage follows docs/slurm.md. Neither the nodes nor the controller have the
// peer's libraries or TeX.
func (c *slurmTrial) inImage(t *testing.T) {
	node := slurmNodes[0]
	copyImage(t, c.image, c.on(node, "podman", "load"))
	const unpack = `podman run --rm --network none --uts host --user 0:0 --entrypoint tar "$0" ` +
		`-c -C /usr/local lib/lapbench share/lapbench | tar -x`
	succeeds(t, c.on(node, "sh", "-c", unpack, c.image))

	const dir = `in "the" image, it's`
	compare := func(dir, image string) *exec.Cmd {
		return c.login("lib/lapbench/lapbench", "compare", "share/lapbench/graphs/4elt.graph",
			"--method", "cg", "--method", "hypre", "--reps", "2", "--results", dir,
			"--slurm", "--wait", "--tasks", "1", "--sbatch=--nodelist="+node, "--container", image)
	}
	succeeds(t, compare(dir, c.image), "hypre")
	succeeds(t, c.lapbench("status", "--results", dir), "report: written")
	records, err := c.records(dir)
	if len(records) != 4 {
		t.Fatalf("%d records of 4 runs: %v", len(records), err)
	}
	nodes := c.nodesByAlias(dir)
	for _, r := range records {
		namesImage := strings.Contains(r.Build.Image, "sha256:")
		if r.Status != record.Done || !namesImage || nodes[r.Host.Name] != node || r.Host.Pinned == nil {
			t.Errorf("%v is %s (%s), with %+v and %+v", r.Run, r.Status, r.Error, r.Build, r.Host)
		}
	}
	if foreign := output(t, c.login("find", dir, "!", "-user", "student")); foreign != "" {
		t.Errorf("these belong to another user: %q", foreign)
	}
	fails(t, compare("no image", "absent:1"), "absent:1")
}

func (c *slurmTrial) nodeLost(t *testing.T) {
	const dir = "lost"
	succeeds(t, c.studyIn(dir, "--slurm", "--tasks", "2"), "log out")
	victim := slurmNodes[1]
	await(t, victim+" to be well into its task", func() bool {
		records, _ := c.records(dir) // a failure counts as none
		nodes := c.nodesByAlias(dir)
		records = slices.DeleteFunc(records, func(r record.Record) bool { return nodes[r.Host.Name] != victim })
		return len(records) >= c.runs/6
	})
	succeeds(t, tool("docker", "kill", c.container(victim)))
	succeeds(t, c.lapbench("status", "--results", dir, "--wait"))
	starts, err := strconv.Atoi(output(t, c.shell(`cat "$1"/slurm/*/task-*.log | grep -c '^task '`, dir)))
	if starts <= 2 {
		t.Fatalf("%s was killed, but the 2 tasks started only %d times: %v", victim, starts, err)
	}
	c.holdsStudy(t, dir)
}

// nodesByAlias reads from the tasks' logs which node each alias in the records stands for.
func (c *slurmTrial) nodesByAlias(dir string) map[string]string {
	logs, _ := command.Capture(c.shell(`cat "$1"/slurm/*/task-*.log`, dir)) // there may be none yet
	nodes := map[string]string{}
	for _, m := range regexp.MustCompile(`(?m)^task \d+ on (\S+) \(alias (\w+)\)`).FindAllStringSubmatch(logs, -1) {
		nodes[m[2]] = m[1]
	}
	return nodes
}

// holdsStudy checks that a folder holds the study as it should after being spread.
func (c *slurmTrial) holdsStudy(t *testing.T, dir string) {
	all, err := c.records(dir)
	must(t, err)
	records, _ := record.Select(all)
	// A lost node's records may all be of a block that was measured again.
	hosts := map[string]bool{}
	for _, r := range all {
		hosts[r.Host.Name] = true
	}
	hostOf := map[run.Block]string{}
	nodes := c.nodesByAlias(dir)
	for _, r := range records {
		block := run.BlockOf(r.Run)
		if host, ok := hostOf[block]; ok && host != r.Host.Name {
			t.Fatalf("%v ran on %s, and its rivals on %s", r.Run, r.Host.Name, host)
		}
		if r.Status == record.Crashed || r.Host.Pinned == nil || !slices.Contains(slurmNodes, nodes[r.Host.Name]) {
			t.Fatalf("%v is %s on %s, pinned: %t", r.Run, r.Status, r.Host.Name, r.Host.Pinned != nil)
		}
		if warnings := strings.Join(r.Host.Warnings, " "); strings.Contains(warnings, "did not confine") {
			t.Fatalf("%v had a CPU of its own, but warns: %s", r.Run, warnings)
		}
		hostOf[block] = r.Host.Name
	}
	if len(records) != c.runs || len(hosts) != len(slurmNodes) {
		t.Fatalf("%d of %d runs are recorded, by %d nodes", len(records), c.runs, len(hosts))
	}
	succeeds(t, c.lapbench("verify", "--results", dir, "--against", "local"))
}
