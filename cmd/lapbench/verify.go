package main

import "github.com/lapbench/lapbench/pipeline"

type verifyCommand struct {
	Results string `placeholder:"DIR" default:"results/local" help:"The result set to verify (default: ${default})."`
	Against string `placeholder:"DIR" help:"The reference (default: results/reference, or else the copy built into lapbench)."`
}

func (verifyCommand) Help() string {
	return `Graphs and trees must be identical, stretch and iteration counts close, and
verdicts the same. Times may differ, and so may the verdicts that rest on them, except
the main result, that KOSZ is far slower than CG. The conclusion says how many of the
reference's runs and claims were checked. The exit status is 3 if the sets disagree or
have nothing in common, or if most runs failed here and not in the reference.

Examples:

  lapbench run --profile quick && lapbench verify
  lapbench verify --results results/cluster --against results/local`
}

func (c verifyCommand) Run(s pipeline.Streams) error {
	return pipeline.Verify(pipeline.VerifyOptions{Results: c.Results, Against: c.Against}, s)
}
