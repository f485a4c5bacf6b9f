//go:build !unix

package atomicfile

import "os"

// Without flock(2), a leftover cannot be told from a file in use, and stays.

func hold(*os.File) (release func()) { return func() {} }

func removeUnheld(string) {}
