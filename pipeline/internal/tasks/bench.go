package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/lapbench/lapbench/pipeline/internal/peers"
	"github.com/lapbench/lapbench/pipeline/internal/record/owned"
	"github.com/lapbench/lapbench/pipeline/internal/tasks/command"
)

// peerMegabytes limits a peer's memory to many times what our methods need.
const peerMegabytes = "8000"

// bandwidthRow is the one row that is no group of the bench profile. It times
// kernels that are internal to the solver, so it is a benchmark of their package.
const bandwidthRow = "bandwidth"

// bench builds lapbench and the peers, and runs the bench profile.
func bench(ctx context.Context, args []string) error {
	flags := flag.NewFlagSet("bench", flag.ContinueOnError)
	rows := flags.String("rows", "targets,"+bandwidthRow, "the `groups` of targets to measure, or bandwidth")
	reps := flags.Int("reps", 3, "repetitions of each run")
	results := flags.String("results", filepath.Join("results", time.Now().Format("bench-20060102-150405")),
		"the `folder` for the records; what it holds of this build is not measured again")
	if err := flags.Parse(args); err != nil {
		return err
	}
	if flags.NArg() > 0 {
		return fmt.Errorf("unexpected argument %q: the flags are -rows, -reps and -results", flags.Arg(0))
	}
	if *reps < 1 {
		return errors.New("-reps must be at least 1")
	}

	wanted := strings.Split(*rows, ",")
	groups := slices.DeleteFunc(slices.Clone(wanted), func(row string) bool { return row == bandwidthRow })
	if len(groups) > 0 {
		run := []string{"run", "--profile", "bench", "--only", strings.Join(groups, ","), "--results", *results}
		flags.Visit(func(f *flag.Flag) {
			if f.Name == "reps" { // otherwise the profile repeats only what is likely to win
				run = append(run, "--reps", f.Value.String())
			}
		})
		if err := runWithPeers(ctx, run); err != nil {
			return fmt.Errorf("%w; \"-results %s\" goes on with this measurement", err, *results)
		}
	}
	if !slices.Contains(wanted, bandwidthRow) {
		return nil
	}
	return measureBandwidth(ctx, *reps, *results)
}

// runWithPeers builds lapbench, and the peers unless the user has others, and
// runs it with args.
func runWithPeers(ctx context.Context, args []string) error {
	if err := build(ctx); err != nil {
		return err
	}
	if os.Getenv(peers.FolderVariable) == "" {
		if err := buildPeers(ctx); err != nil {
			return err
		}
	}
	cmd := command.New(ctx, binary, args...)
	if os.Getenv(peers.MemoryVariable) == "" {
		cmd.Env = append(cmd.Environ(), peers.MemoryVariable+"="+peerMegabytes)
	}
	return command.Finish(cmd)
}

// measureBandwidth prints the benchmark of the product Lx, and keeps it in folder.
func measureBandwidth(ctx context.Context, reps int, folder string) error {
	command.Say("Measuring the product Lx against the memory's bandwidth.")
	text, err := command.Output(ctx, "go", "test", "-run", "^$", "-bench", "^BenchmarkBandwidth$", "-cpu", "1",
		"-count", strconv.Itoa(reps), "./solver/internal/kernel")
	fmt.Println(text)
	if err != nil {
		return err
	}
	return owned.Put(folder, owned.Files{"bandwidth.txt": []byte(text + "\n")})
}
