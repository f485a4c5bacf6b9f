//go:build trials

package trials

import (
	"context"
	"crypto/rand"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/lapbench/lapbench/perfcount"
	"github.com/lapbench/lapbench/pipeline/internal/host"
	"github.com/lapbench/lapbench/pipeline/internal/tasks/command"
	"github.com/lapbench/lapbench/pipeline/internal/tasks/container"
)

// slurmImage holds Debian's Slurm and Podman. Raise its number with any change
// to slurmDockerfile.
const slurmImage = "lapbench-slurm:" + container.Release + "-3"

// Installing munge makes a key, which all containers of the image then share.
// The user has no subordinate IDs, as on many clusters.
const slurmDockerfile = `FROM %s
RUN apt-get update && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends \
    slurm-wlm munge podman crun && rm -rf /var/lib/apt/lists/*
RUN useradd --create-home --key SUB_UID_COUNT=0 --key SUB_GID_COUNT=0 student \
    && install -d -o student /shared /images /home/student/.config /home/student/.config/containers \
    && install -d -o munge /run/munge
COPY storage.conf /home/student/.config/containers/
ENV XDG_DATA_HOME=/images
`

// nodeFlags let a user run rootless Podman on a node, which needs a user
// namespace and a /proc of its own, but no capability. Images go into a volume,
// since overlay file systems do not nest.
var nodeFlags = []string{
	"--security-opt", "seccomp=unconfined", "--security-opt", "apparmor=unconfined",
	"--security-opt", "systempaths=unconfined", "--volume", "/images",
}

// slurmFiles configure a cluster that needs no privileges, notices a lost node
// and requeues its job within seconds, and takes only small arrays.
var slurmFiles = map[string]string{
	"cgroup.conf": "CgroupPlugin=disabled\n",
	"slurm.conf": `ClusterName=test
SlurmctldHost=controller
SlurmUser=slurm
AuthInfo=cred_expire=5
StateSaveLocation=/var/lib/slurm/slurmctld
SlurmdSpoolDir=/var/lib/slurm/slurmd
SlurmctldPidFile=/var/lib/slurm/slurmctld/pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdTimeout=20
MaxArraySize=` + strconv.Itoa(slurmArrayLimit) + `
NodeName=node[1-2] CPUs=1 Features=same
PartitionName=main Nodes=ALL Default=YES State=UP
`,
}

const slurmArrayLimit = 6

var slurmNodes = []string{"node1", "node2"}

// cluster is a Slurm controller and two nodes, as containers on a network of
// their own that share the volume /shared. Only the controller has lapbench.
type cluster struct {
	name string // of the network and the volume, and the start of the containers'
}

// startCluster starts a cluster that lasts as long as the test, on the base of image.
func startCluster(t *testing.T, image string) cluster {
	buildSlurmImage(t, image)
	dir := scratch(t, "lapbench-slurm-")
	program := filepath.Join(dir, "lapbench")
	compile(t, program)
	config := filepath.Join(dir, "slurm")
	must(t, os.Mkdir(config, 0o755))
	for name, text := range slurmFiles {
		must(t, os.WriteFile(filepath.Join(config, name), []byte(text), 0o644))
	}

	c := cluster{"lapbench-slurm-" + strings.ToLower(rand.Text()[:8])}
	t.Cleanup(func() {
		if t.Failed() && ctx.Err() == nil {
			c.showLogs(t)
		}
		c.remove(t)
	})
	succeeds(t, tool("docker", "network", "create", "--internal", c.name))
	start := func(node, daemon string, flags ...string) {
		succeeds(t, tool("docker", slices.Concat(
			[]string{"run", "--detach", "--init", "--name", c.container(node), "--hostname", node},
			[]string{"--network", c.name, "--network-alias", node, "--volume", c.name + ":/shared"},
			host.Mount(config, "/etc/slurm", true), flags,
			[]string{slurmImage, "sh", "-c", "runuser -u munge munged && exec " + daemon + " -D"})...))
	}
	start("controller", "slurmctld", host.Mount(program, "/usr/local/bin/lapbench", true)...)
	// Each node has a cpuset, within which its tasks must find their CPU.
	cpus, err := perfcount.AllowedCPUs()
	must(t, err)
	for i, node := range slurmNodes {
		start(node, "slurmd", append([]string{"--cpuset-cpus", strconv.Itoa(cpus[i%len(cpus)])}, nodeFlags...)...)
	}
	await(t, "both nodes to be idle", func() bool {
		// This fails until the controller is up.
		idle, _ := attempt(c.login("sinfo", "--noheader", "--responding", "--states=idle", "--format=%D"))
		return idle == "2"
	})
	return c
}

func buildSlurmImage(t *testing.T, image string) {
	base, err := container.Base(ctx, image)
	must(t, err)
	must(t, container.EnsureImage(ctx, slurmImage, func(dir string) error {
		t.Logf("Building %s; later runs reuse it.", slurmImage)
		must(t, os.WriteFile(filepath.Join(dir, "Dockerfile"), fmt.Appendf(nil, slurmDockerfile, base), 0o644))
		must(t, os.WriteFile(filepath.Join(dir, "storage.conf"), []byte(podmanStorage), 0o644))
		_, err := attempt(tool("docker", "build", "--quiet", "--network", "host", "--tag", slurmImage, dir))
		return err
	}))
}

func (c cluster) container(host string) string { return c.name + "-" + host }

// remove removes whatever there is of the cluster, also after Ctrl-C.
func (c cluster) remove(t *testing.T) {
	for _, args := range [][]string{
		{"rm", "--force", "--volumes", c.container("controller"), c.container(slurmNodes[0]), c.container(slurmNodes[1])},
		{"network", "rm", c.name},
		{"volume", "rm", "--force", c.name},
	} {
		if _, err := command.Output(context.WithoutCancel(ctx), "docker", args...); err != nil {
			t.Logf("While removing the cluster: %v", err)
		}
	}
}

// login prepares a command of an ordinary user on the controller.
func (c cluster) login(args ...string) *exec.Cmd {
	return c.on("controller", args...)
}

// on is login for any host.
func (c cluster) on(host string, args ...string) *exec.Cmd {
	flags := []string{"exec", "--interactive", "--user", "student", "--workdir", "/shared", c.container(host)}
	return tool("docker", append(flags, args...)...)
}

// shell is login for a script, whose arguments are $1 and so on.
func (c cluster) shell(script string, args ...string) *exec.Cmd {
	return c.login(append([]string{"sh", "-c", script, "sh"}, args...)...)
}

// await returns once done is true, or fails after some minutes.
func await(t *testing.T, what string, done func() bool) {
	t.Helper()
	deadline := time.After(4 * time.Minute)
	for !done() {
		select {
		case <-ctx.Done():
			t.Fatal(ctx.Err())
		case <-deadline:
			t.Fatalf("gave up waiting for %s", what)
		case <-time.After(500 * time.Millisecond):
		}
	}
}

// showLogs logs the end of the daemons' and the jobs' logs, as far as it can.
func (c cluster) showLogs(t *testing.T) {
	for _, host := range append([]string{"controller"}, slurmNodes...) {
		logs, _ := attempt(tool("docker", "logs", "--tail", "15", c.container(host)))
		t.Logf("==> %s <==\n%s", host, logs)
	}
	logs, _ := attempt(c.shell("squeue --states=all --array; find . -name '*.log' -exec tail -n 4 {} +"))
	t.Log(logs)
}
