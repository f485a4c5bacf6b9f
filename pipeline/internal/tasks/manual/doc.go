// Package manual holds the tests of the Markdown pages: their links lead
// somewhere, and their measured figures are those of the reference results.
// The tests of cmd/lapbench run their examples.
//
// Such figures stand in regions like this one, which nobody edits by hand:
//
//	<!-- generated: findings -->
//	...
//	<!-- end -->
//
// "go test ./pipeline/internal/tasks/manual -update" writes them anew.
package manual
