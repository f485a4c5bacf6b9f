//go:build !mage

// Package lapbench holds the files that the lapbench command carries with it.
// The library starts at package solver.
package lapbench

import (
	"embed"
	"io/fs"
)

// The measuring code, which identifies a build. Package schedule/build follows the
// references in it, and its tests say what is missing.
//go:embed go.mod generators graph internal perfcount solver trees
//go:embed pipeline/internal/run/catalog pipeline/internal/run/system pipeline/internal/peers pipeline/internal/worker pipeline/internal/host/proc
//go:embed pipeline/internal/worker/callgrind

// What "report" and "verify" need outside a checkout.
//
//go:embed paper/report.tex paper/sections results/reference/*.jsonl
var files embed.FS

// Files returns the sources of the measuring code and of the report, and the
// reference results, under their paths in the repository. It serves the
// command; which files it holds changes from release to release.
func Files() fs.FS { return files }
