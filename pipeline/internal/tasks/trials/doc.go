// Package trials tries lapbench from outside: installed, in its container, and
// on a Slurm cluster. These tests take minutes and need a container engine or
// root, so they lie behind the build tag "trials":
//
//	go test -tags trials -timeout 0 -v -run TestInstall ./pipeline/internal/tasks/trials
//
// The Mage targets testInstall, testContainer and testSlurm run one each.
package trials
