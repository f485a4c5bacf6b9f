package container

import (
	"context"
	"encoding/json"
	"fmt"
	"os/exec"
	"slices"
	"strings"

	"github.com/lapbench/lapbench/pipeline/internal/tasks/command"
)

// Program returns the command that builds and runs images: docker, which may be
// Podman under that name, or podman on a host that has only that.
func Program() string {
	_, noDocker := exec.LookPath("docker")
	_, noPodman := exec.LookPath("podman")
	if noDocker != nil && noPodman == nil {
		return "podman"
	}
	return "docker"
}

// An engine is what must be known of Docker or Podman to run a container.
type engine struct {
	podman   bool
	rootless bool // the container's root is the calling user
	selinux  bool
	cpusets  bool // it can confine a container to some CPUs
}

func askEngine(ctx context.Context) (engine, error) {
	text, err := command.Output(ctx, Program(), "info", "--format", "{{json .}}")
	if err != nil {
		return engine{}, err
	}
	return parseEngine(text)
}

// parseEngine reads the JSON of "docker info" or "podman info", which share no field.
func parseEngine(text string) (engine, error) {
	var info struct {
		// Docker's.
		SecurityOptions []string
		CPUSet          bool
		// Podman's.
		Host *struct {
			CgroupControllers []string
			Security          struct{ Rootless, SELinuxEnabled bool }
		}
	}
	if err := json.Unmarshal([]byte(text), &info); err != nil {
		return engine{}, fmt.Errorf("reading what %s info says: %w", Program(), err)
	}
	if host := info.Host; host != nil {
		return engine{
			podman:   true,
			rootless: host.Security.Rootless,
			selinux:  host.Security.SELinuxEnabled,
			cpusets:  slices.Contains(host.CgroupControllers, "cpuset"),
		}, nil
	}
	has := func(name string) bool {
		return slices.ContainsFunc(info.SecurityOptions, func(o string) bool { return strings.HasPrefix(o, "name="+name) })
	}
	return engine{rootless: has("rootless"), selinux: has("selinux"), cpusets: info.CPUSet}, nil
}
