package proc

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"golang.org/x/sys/unix"
)

// mapFile maps a file of ones privately, and reads every page of it.
func mapFile(t *testing.T, size int) []byte {
	t.Helper()
	name := filepath.Join(t.TempDir(), "ones")
	if err := os.WriteFile(name, slices.Repeat([]byte{1}, size), 0o600); err != nil {
		t.Fatal(err)
	}
	f, err := os.Open(name)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	pages, err := unix.Mmap(int(f.Fd()), 0, size, unix.PROT_READ, unix.MAP_PRIVATE)
	if err != nil || slices.Contains(pages, 0) {
		t.Fatalf("mapping the ones: %v", err)
	}
	t.Cleanup(func() { _ = unix.Munmap(pages) })
	return pages
}

func TestShedLowersThePeakAndLosesNothing(t *testing.T) {
	const size = 32 << 20
	constant, relocated := mapFile(t, size), mapFile(t, os.Getpagesize())
	// As a loader does, write to a page and then protect it.
	if err := unix.Mprotect(relocated, unix.PROT_READ|unix.PROT_WRITE); err != nil {
		t.Fatal(err)
	}
	relocated[0] = 2
	if err := unix.Mprotect(relocated, unix.PROT_READ); err != nil {
		t.Fatal(err)
	}
	before := PeakBytes()
	Shed()
	if !ResetPeak() {
		t.Skip("no peak to reset")
	}
	if after := PeakBytes(); before-after < size/2 {
		t.Errorf("the peak fell from %d bytes only to %d", before, after)
	}
	if constant[size-1] != 1 || relocated[0] != 2 {
		t.Errorf("the pages hold %d and %d, want 1 and 2", constant[size-1], relocated[0])
	}
}
