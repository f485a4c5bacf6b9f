//go:build !linux

package proc

import "os/exec"

// Only Linux lets us adopt orphans and watch their memory.

func startAdopted(cmd *exec.Cmd) error { return cmd.Start() }
func reapDescendants()                 {}
func descendants() []int               { return nil }
