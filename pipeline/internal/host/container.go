package host

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"time"
)

// SeccompProfile allows perf_event_open, on engines that cannot by a capability.
const SeccompProfile = "pipeline/internal/tasks/seccomp.json"

// Engine returns the command that builds and runs images: docker, which may be
// Podman under that name, or podman on a host that has only that.
func Engine() string {
	_, noDocker := exec.LookPath("docker")
	_, noPodman := exec.LookPath("podman")
	if noDocker != nil && noPodman == nil {
		return "podman"
	}
	return "docker"
}

// Mount returns the flags that show a path of the host at target.
func Mount(source, target string, readOnly bool) []string {
	fields := []string{"type=bind", MountField("source", source), MountField("target", target)}
	if readOnly {
		fields = append(fields, "readonly")
	}
	return []string{"--mount", strings.Join(fields, ",")}
}

// MountField quotes a field of --mount, whose value is a line of CSV.
func MountField(key, path string) string {
	return `"` + key + "=" + strings.ReplaceAll(path, `"`, `""`) + `"`
}

func docker(ctx context.Context) Check {
	if image := os.Getenv("LAPBENCH_IMAGE"); image != "" {
		return Check{Topic: "Docker", Finding: "this is the container, from image " + image}
	}
	version, err := Docker(ctx)
	switch {
	case errors.Is(err, exec.ErrNotFound):
		return Check{Topic: "Docker", Finding: "not installed",
			Remedy: "For the pinned container, install Docker Engine or Podman. The study also runs without it."}
	case err != nil:
		return Check{Topic: "Docker", Finding: err.Error(),
			Remedy: "For the pinned container, start the daemon and join the group docker. " +
				"The study also runs without it."}
	}
	if Engine() == "podman" {
		return Check{Topic: "Docker", Finding: "Podman " + version + " in its place"}
	}
	return Check{Topic: "Docker", Finding: "Engine " + version}
}

// Docker returns the version of the Docker daemon or of Podman, or why it cannot be used.
func Docker(ctx context.Context) (version string, err error) {
	ctx, cancel := context.WithTimeout(ctx, 20*time.Second)
	defer cancel()
	cmd := exec.CommandContext(ctx, Engine(), "version", "--format", "{{.Server.Version}}")
	cmd.WaitDelay = time.Second
	out, err := cmd.Output()
	var exit *exec.ExitError
	switch {
	case err == nil:
		return strings.TrimSpace(string(out)), nil
	case ctx.Err() != nil:
		return "", fmt.Errorf("the Docker daemon does not answer: %w", ctx.Err())
	case errors.As(err, &exit) && len(exit.Stderr) > 0:
		first, _, _ := strings.Cut(strings.TrimSpace(string(exit.Stderr)), "\n")
		return "", errors.New(first)
	}
	return "", err
}
