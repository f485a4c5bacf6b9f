//go:build !linux

package proc

import "os/exec"

// Only Linux lets us adopt orphans and watch their memory.

// Shed does nothing, since only Linux tells a peak that it could lower.
func Shed() {}

func startAdopted(cmd *exec.Cmd) error { return cmd.Start() }
func reapDescendants()                 {}
func descendants() []int               { return nil }
