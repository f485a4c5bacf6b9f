package main

import (
	"context"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/record/atomicfile"
	"github.com/lapbench/lapbench/pipeline/internal/record/owned"
	"github.com/lapbench/lapbench/pipeline/internal/render"
	"github.com/lapbench/lapbench/pipeline/internal/tasks/command"
)

// packResults stores a folder's records as one file for each profile and experiment,
// and puts their report beside them.
func packResults(ctx context.Context, args []string) error {
	flags := flag.NewFlagSet("pack", flag.ContinueOnError)
	results := flags.String("results", filepath.Join("results", "local"), "the `folder` of records")
	if err := flags.Parse(args); err != nil {
		return err
	}
	if flags.NArg() > 0 {
		return fmt.Errorf("unexpected argument %q: the only flag is -results", flags.Arg(0))
	}
	if err := record.Pack(ctx, *results, os.Stderr); err != nil {
		return err
	}

	paper, release, err := atomicfile.TempDir("paper")
	if err != nil {
		return err
	}
	defer release()
	defer command.Remove(paper)
	if err := build(ctx); err != nil {
		return err
	}
	// Its messages name files in the scratch folder, so they show only with an error.
	summary, err := command.Output(ctx, binary, "report", "--results="+*results, "--paper="+paper)
	if err != nil {
		return fmt.Errorf("the records are packed, but their report is not renewed: %w", err)
	}
	fmt.Println(summary)
	if err := keepReport(paper, *results); err != nil {
		return fmt.Errorf("the records are packed, but their report is not renewed: %w", err)
	}
	command.Say("The report is in %s.", *results)
	return nil
}

// The files of a report that a reader needs, as against those that TeX does.
var (
	reportTexts = []string{"*.md", "*.pdf", "*.csv"}
	reportParts = []string{"generated/*.png", "generated/*.csv"}
)

// keepReport copies the report in paper to dir, and removes the pictures and tables
// of an earlier one. It refuses to leave an old PDF of ours beside a new text.
func keepReport(paper, dir string) error {
	folder, err := owned.Open(dir)
	if err != nil {
		return err
	}
	files := owned.Files{}
	for _, name := range matching(paper, slices.Concat(reportTexts, reportParts)...) {
		if files[name], err = os.ReadFile(filepath.Join(paper, name)); err != nil {
			return err
		}
	}
	if folder.Owns(render.PDF) && files[render.PDF] == nil {
		return fmt.Errorf("renewing %s takes TeX", filepath.Join(dir, render.PDF))
	}
	return folder.Put(files, reportParts...)
}

// matching returns the names, below dir, of the files that match the patterns.
func matching(dir string, patterns ...string) (names []string) {
	for _, pattern := range patterns {
		found, _ := fs.Glob(os.DirFS(dir), pattern) // only a bad pattern is an error
		names = append(names, found...)
	}
	return names
}
