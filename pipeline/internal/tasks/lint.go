package main

import (
	"context"

	"github.com/lapbench/lapbench/pipeline/internal/tasks/command"
)

// The linters are pinned here, outside the requirements of the module.
const (
	linter         = "github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0"
	workflowLinter = "github.com/rhysd/actionlint/cmd/actionlint@v1.7.12"
)

const trialsPackage = "./pipeline/internal/tasks/trials"

// lint checks all code, with its tests, the trials, the magefile and the
// workflow, and that the code for other systems compiles.
func lint(ctx context.Context) error {
	for _, p := range []platform{thisPlatform, {"linux", "arm64"}, {"darwin", "arm64"}, {"windows", "amd64"}} {
		vet := command.New(ctx, "go", "vet", "./...")
		vet.Env = append(vet.Environ(), p.env()...)
		if err := command.Finish(vet); err != nil {
			return err
		}
	}
	for _, args := range [][]string{
		{"vet", "-tags=mage", "."},
		{"vet", "-tags=trials", trialsPackage},
		{"run", linter, "run", "./..."},
		{"run", linter, "run", "--build-tags=mage", "."},
		{"run", linter, "run", "--build-tags=trials", trialsPackage},
		{"run", workflowLinter, ".github/workflows/ci.yml"},
	} {
		if err := command.Run(ctx, "go", args...); err != nil {
			return err
		}
	}
	return nil
}
