package main

import (
	"context"

	"github.com/lapbench/lapbench/pipeline"
)

type suiteCommands struct {
	Suite suiteCommand `cmd:"" help:"Print a built-in suite, to copy and edit."`
}

type suiteCommand struct {
	Name string `arg:"" help:"sddm2023 or contenders."`
}

func (*suiteCommand) Help() string {
	return `"lapbench compare --suite FILE" runs the copy.

Example:

  lapbench suite sddm2023 > mine.toml`
}

func (c *suiteCommand) Run(_ context.Context, s pipeline.Streams) error {
	return pipeline.PrintSuite(c.Name, s)
}
