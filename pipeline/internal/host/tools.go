package host

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"time"

	"github.com/lapbench/lapbench/pipeline/internal/tasks/container"
)

func tex() Check {
	const remedy = "For the PDF, install Debian's texlive-latex-base, texlive-latex-recommended and lmodern, " +
		"or use the container. The Markdown report needs no TeX."
	for _, program := range []string{"pdflatex", "kpsewhich"} {
		if _, err := exec.LookPath(program); err != nil {
			return Check{Topic: "TeX", Finding: "no " + program, Remedy: remedy}
		}
	}
	// One file from each package that pdflatex comes without.
	for _, file := range []string{"booktabs.sty", "lmodern.sty"} {
		if exec.Command("kpsewhich", file).Run() != nil {
			return Check{Topic: "TeX", Finding: "no " + file, Remedy: remedy}
		}
	}
	return Check{Topic: "TeX", Finding: "pdflatex and its packages"}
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
	if container.Program() == "podman" {
		return Check{Topic: "Docker", Finding: "Podman " + version + " in its place"}
	}
	return Check{Topic: "Docker", Finding: "Engine " + version}
}

// Docker returns the version of the Docker daemon or of Podman, or why it cannot be used.
func Docker(ctx context.Context) (version string, err error) {
	ctx, cancel := context.WithTimeout(ctx, 20*time.Second)
	defer cancel()
	cmd := exec.CommandContext(ctx, container.Program(), "version", "--format", "{{.Server.Version}}")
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
