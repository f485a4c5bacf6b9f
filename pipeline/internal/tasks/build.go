package main

import (
	"context"
	"os"
	"path/filepath"
	"runtime"

	"github.com/lapbench/lapbench/pipeline/internal/tasks/command"
)

const mainPackage = "./cmd/lapbench"

// binary is where build leaves the program.
var binary = filepath.Join("bin", executable(runtime.GOOS))

// executable is the file name of the program on an operating system.
func executable(goos string) string {
	if goos == "windows" {
		return "lapbench.exe"
	}
	return "lapbench"
}

// build compiles the program for this host.
func build(ctx context.Context) error { return compile(ctx, binary, nil, "") }

// compile builds the program into a file, with further environment variables,
// flags for the linker, and flags for the go command.
func compile(ctx context.Context, file string, env []string, linkerFlags string, flags ...string) error {
	// Go's own stamp is missing in a linked work tree and with -buildvcs=false.
	linkerFlags += " -X main.commit=" + commit(ctx)
	args := append([]string{"build", "-trimpath", "-ldflags", linkerFlags, "-o", file}, flags...)
	cmd := command.New(ctx, "go", append(args, mainPackage)...)
	cmd.Env = append(append(os.Environ(), "CGO_ENABLED=0"), env...)
	return command.Finish(cmd)
}

// commit returns the short hash of the checkout's commit, with "-dirty" if
// tracked files differ from it. It is empty where Git cannot tell.
func commit(ctx context.Context) string {
	// Sources unpacked inside another project must not take that one's commit.
	if _, err := os.Stat(".git"); err != nil {
		return ""
	}
	hash, err := command.Output(ctx, "git", "describe", "--always", "--dirty", "--abbrev=12", "--exclude=*")
	if err != nil {
		return ""
	}
	return hash
}
