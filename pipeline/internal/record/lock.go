package record

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
)

// Lock takes the folder's lock, waiting while another command holds it, and
// saying so on log. The system releases the lock when its holder dies.
//
// The lock keeps commands from measuring the same runs, and from disturbing
// each other's timings. The records are safe without it, so where there can be
// none (a missing or read-only folder, a file system without locks) Lock
// succeeds all the same. It fails only when ctx ends. It is not reentrant.
func Lock(ctx context.Context, dir string, log io.Writer) (unlock func(), err error) {
	name := filepath.Join(dir, ".lock")
	// NFS locks only files that are open for writing. A reader of someone
	// else's folder can still wait for a lock that exists.
	for _, flag := range []int{os.O_CREATE | os.O_RDWR, os.O_RDONLY} {
		lock := flock.New(name, flock.SetFlag(flag), flock.SetPermissions(0o666))
		var held bool
		held, err = lock.TryLock()
		if err == nil && !held {
			fmt.Fprintf(log, "waiting for another lapbench command that is using %s\n", dir)
			_, err = lock.TryLockContext(ctx, 100*time.Millisecond)
		}
		if err == nil {
			return func() { _ = lock.Unlock() }, nil
		}
		if ctx.Err() != nil {
			return nil, fmt.Errorf("waiting for %s: %w", dir, ctx.Err())
		}
	}
	// A missing or read-only folder deserves no warning.
	if pathError, ok := errors.AsType[*fs.PathError](err); !ok || pathError.Op != "open" {
		fmt.Fprintf(log, "warning: cannot lock %s (%v), so run one command on it at a time\n", dir, err)
	}
	return func() {}, nil
}
