package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lapbench/lapbench"
	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/record/owned"
	"github.com/lapbench/lapbench/pipeline/internal/render"
	"github.com/lapbench/lapbench/pipeline/internal/study"
	"github.com/lapbench/lapbench/pipeline/internal/suite"
	"github.com/lapbench/lapbench/pipeline/internal/suite/targets"
)

// ReportOptions say which records to report, and where.
type ReportOptions struct {
	// Results are folders of records, perhaps from several hosts.
	Results []string
	// Paper is the folder that takes the report. If empty it is "paper" for
	// the study, and otherwise the first folder of records. That also takes a
	// report on a part of the study, if "paper" holds one on more of it.
	Paper string
	// Profile is "full", "quick", "compare" or "bench". If empty it is the first
	// of these that has records.
	Profile string
	// Suite, unless empty, is a file or a built-in suite that gives a comparison its
	// title and labels.
	Suite string
	// Versions shows every version of each method in a comparison, and not just one.
	Versions bool
	// Against, unless empty, is the folder of an earlier comparison to set this one against.
	Against string
	// Partial says that the report follows a command that asked for only some experiments.
	Partial bool
}

// arguments returns the arguments that give o to "lapbench report".
func (o ReportOptions) arguments() []string {
	arguments := []string{"report", "--profile=" + o.Profile, "--paper=" + o.Paper}
	if o.Suite != "" {
		arguments = append(arguments, "--suite="+o.Suite)
	}
	if o.Versions {
		arguments = append(arguments, "--versions")
	}
	if o.Against != "" {
		arguments = append(arguments, "--against="+o.Against)
	}
	if o.Partial {
		arguments = append(arguments, "--partial")
	}
	for _, dir := range o.Results {
		arguments = append(arguments, "--results="+dir)
	}
	return arguments
}

// Report writes tables, figures and text from records alone, and prints the
// main table. It typesets the report where TeX is installed, and says
// how to get the PDF elsewhere. It replaces no file but lapbench's own: one of
// the user's that is in the way is an error, and nothing is written. Only a user's
// PDF of a comparison is no error: it stays, and the rest is written.
func Report(ctx context.Context, o ReportOptions, s Streams) error {
	if o.Versions {
		return o.write(ctx, record.SelectVersions, s)
	}
	return o.write(ctx, record.Select, s)
}

// A selector chooses among the records of one profile, as record.Select does.
// It may change its argument.
type selector func([]record.Record) (kept []record.Record, warnings []string)

// write is Report for the records that choose keeps.
func (o ReportOptions) write(ctx context.Context, choose selector, s Streams) error {
	if o.Suite != "" || o.Versions || o.Against != "" {
		if o.Profile = cmp.Or(o.Profile, suite.Compare); o.Profile != suite.Compare {
			return usage(fmt.Errorf("--suite, --versions and --against are for the profile %s, not %s", suite.Compare, o.Profile))
		}
	}
	wanted := profiles
	if o.Profile != "" {
		p, err := findProfile(o.Profile, profiles)
		if err != nil {
			return err
		}
		wanted = []profile{p}
	}
	earlier, err := o.readEarlier(ctx, s)
	if err != nil {
		return err
	}
	all, damage, unlock, err := readLocked(ctx, o.Results, s)
	defer unlock()
	if err != nil {
		return err
	}
	for _, p := range wanted {
		o.Profile = p.name
		otherProfile := func(r record.Record) bool { return r.Run.Profile != p.name }
		records, dropped := choose(slices.DeleteFunc(slices.Clone(all), otherProfile))
		if len(records) == 0 {
			continue
		}
		warnings := slices.Concat(damage, dropped, earlier.warnings)
		for _, warning := range warnings {
			fmt.Fprintln(s.Err, "warning:", warning)
		}
		return p.write(o, ctx, selection{records, all, earlier.records, warnings}, s)
	}
	return fmt.Errorf("there are no records of the profile %s in %s; \"lapbench run\" makes some",
		namesOf(wanted, " or "), strings.Join(o.Results, " or "))
}

// readEarlier returns the comparisons in the folder Against, or nothing if o names none.
func (o ReportOptions) readEarlier(ctx context.Context, s Streams) (selection, error) {
	if o.Against == "" {
		return selection{}, nil
	}
	folder, err := os.Stat(o.Against)
	if err != nil {
		return selection{}, fmt.Errorf("--against: %w", err)
	}
	for _, dir := range o.Results {
		if own, err := os.Stat(dir); err == nil && os.SameFile(own, folder) {
			return selection{}, usage(errors.New("--against needs another folder than --results; " +
				"--versions shows the earlier versions within one"))
		}
	}
	all, damage, unlock, err := readLocked(ctx, []string{o.Against}, s)
	defer unlock()
	if err != nil {
		return selection{}, err
	}
	records, dropped := record.Select(slices.DeleteFunc(all, func(r record.Record) bool { return r.Run.Profile != suite.Compare }))
	if len(records) == 0 {
		return selection{}, fmt.Errorf("--against: %s holds no records of \"lapbench compare\"", o.Against)
	}
	earlier := selection{records: records}
	for _, warning := range slices.Concat(damage, dropped) {
		earlier.warnings = append(earlier.warnings, "in the earlier folder: "+warning)
	}
	return earlier, nil
}

// defaultPaper is the folder of the study's report.
const defaultPaper = "paper"

// displaces reports whether a report on the chosen records would take an experiment out
// of the one in defaultPaper by accident: because it is partial, or because the
// experiment's records, which are among all, are of the other profile.
func displaces(chosen, all []record.Record, partial bool) bool {
	return slices.ContainsFunc(study.Presented(defaultPaper), func(experiment string) bool {
		isOf := func(r record.Record) bool { return r.Run.Experiment == experiment }
		return !slices.ContainsFunc(chosen, isOf) && (partial || slices.ContainsFunc(all, isOf))
	})
}

// readLocked reads the folders, and keeps measurements out of them until
// unlock is called, which the caller must do even after an error.
func readLocked(ctx context.Context, dirs []string, s Streams) (records []record.Record, warnings []string, unlock func(), err error) {
	unlock = func() {}
	var folders []string
	for _, dir := range dirs {
		folder, err := filepath.EvalSymlinks(dir)
		if err == nil {
			folder, err = filepath.Abs(folder)
		}
		if err != nil {
			return nil, nil, unlock, fmt.Errorf("no records to report (\"lapbench run\" makes some): %w", err)
		}
		folders = append(folders, folder)
	}
	// One order of locking for all commands, and no lock twice.
	slices.Sort(folders)
	for _, folder := range slices.Compact(folders) {
		release, err := record.Lock(ctx, folder, s.Err)
		if err != nil {
			return nil, nil, unlock, err
		}
		earlier := unlock
		unlock = func() { release(); earlier() }
		read, damage, err := record.Read(record.Folder(folder))
		if err != nil {
			return nil, nil, unlock, fmt.Errorf("reading %s: %w", folder, err)
		}
		records, warnings = append(records, read...), append(warnings, damage...)
	}
	return records, warnings, unlock, nil
}

// unwritten adds to the cause of a missing report that no measurement is lost.
func (o ReportOptions) unwritten(cause error) error {
	return fmt.Errorf("%w\nThe records are kept: "+
		"\"lapbench report --profile %s --results %s --paper DIR\" writes their report to DIR",
		cause, o.Profile, strings.Join(o.Results, " --results "))
}

func (o ReportOptions) writeStudy(ctx context.Context, chosen selection, s Streams) error {
	if o.Paper == "" && displaces(chosen.records, chosen.all, o.Partial) {
		o.Paper = o.Results[0]
		fmt.Fprintf(s.Err, "note: the report in %[1]s has experiments that this one lacks, so it stays, "+
			"and this one goes to %[2]s; \"--paper %[1]s\" replaces it\n", defaultPaper, o.Paper)
	}
	r := study.NewReport(chosen.records, o.Profile, chosen.warnings)
	dir := cmp.Or(o.Paper, defaultPaper)
	sources, err := fs.Sub(lapbench.Files(), "paper")
	if err != nil {
		return err
	}
	kept, err := r.WritePaper(dir, sources)
	if err != nil {
		return o.unwritten(err)
	}
	if len(kept) > 0 {
		fmt.Fprintf(s.Err, "note: using your own %s in %s; remove a file to get lapbench's\n",
			strings.Join(kept, ", "), dir)
	}
	return typesetAndPrint(ctx, r, dir, s)
}

// typesetAndPrint adds the PDF to the report in dir where TeX is installed, prints the
// outcome, and says where the report is.
func typesetAndPrint(ctx context.Context, r *render.Report, dir string, s Streams) error {
	texErr := render.Typeset(ctx, dir, r.Date)
	if err := r.Print(s.Out); err != nil {
		return err
	}
	markdown := filepath.Join(dir, render.Markdown)
	switch {
	case texErr == nil:
		fmt.Fprintf(s.Err, "The report is %s, and in Markdown %s.\n", filepath.Join(dir, render.PDF), markdown)
	case errors.Is(texErr, render.ErrNoTeX):
		fmt.Fprintf(s.Err, "The report is %s. It has no PDF, as %v.\n"+
			"To get one, install TeX (on Debian: apt-get install texlive-latex-recommended lmodern) "+
			"and repeat this command; nothing is measured twice.\n", markdown, texErr)
	case errors.Is(texErr, owned.ErrForeign): // a comparison that the user has typeset
		fmt.Fprintf(s.Err, "The report is %s. %s is your own, and was not renewed: remove it and repeat this command, "+
			"or run pdflatex %s there.\n", markdown, filepath.Join(dir, render.PDF), render.Source)
	default:
		return texErr
	}
	return nil
}

func (o ReportOptions) writeComparison(ctx context.Context, chosen selection, s Streams) error {
	described, err := openSuite(o.Suite)
	if err != nil {
		return err
	}
	r := described.Report(chosen.records, chosen.earlier, chosen.warnings)
	dir := cmp.Or(o.Paper, o.Results[0])
	if err := r.WriteArticle(dir); err != nil {
		return o.unwritten(err)
	}
	return typesetAndPrint(ctx, r, dir, s)
}

// writeTargets prints the table of the speed targets, and keeps it beside the
// records unless o names a folder.
func (o ReportOptions) writeTargets(_ context.Context, chosen selection, s Streams) error {
	r := targets.NewReport(chosen.records, chosen.warnings)
	dir := cmp.Or(o.Paper, o.Results[0])
	if err := r.Write(dir); err != nil {
		return o.unwritten(err)
	}
	if err := r.Print(s.Out); err != nil {
		return err
	}
	fmt.Fprintf(s.Err, "The table is %s, and its numbers are in %s.\n",
		filepath.Join(dir, targets.Markdown), filepath.Join(dir, targets.CSV))
	return nil
}
