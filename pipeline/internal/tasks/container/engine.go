package container

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/lapbench/lapbench/pipeline/internal/host"
	"github.com/lapbench/lapbench/pipeline/internal/tasks/command"
)

// An engine is what must be known of Docker or Podman to run a container.
type engine struct {
	podman   bool
	rootless bool // the container's root is the calling user
	selinux  bool
	cpusets  bool // it can confine a container to some CPUs
}

func askEngine(ctx context.Context) (engine, error) {
	text, err := command.Output(ctx, host.Engine(), "info", "--format", "{{json .}}")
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
		return engine{}, fmt.Errorf("reading what %s info says: %w", host.Engine(), err)
	}
	if podman := info.Host; podman != nil {
		return engine{
			podman:   true,
			rootless: podman.Security.Rootless,
			selinux:  podman.Security.SELinuxEnabled,
			cpusets:  slices.Contains(podman.CgroupControllers, "cpuset"),
		}, nil
	}
	has := func(name string) bool {
		return slices.ContainsFunc(info.SecurityOptions, func(o string) bool { return strings.HasPrefix(o, "name="+name) })
	}
	return engine{rootless: has("rootless"), selinux: has("selinux"), cpusets: info.CPUSet}, nil
}
