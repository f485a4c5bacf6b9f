package main

import (
	"context"
	"os/exec"
	"path/filepath"

	"github.com/lapbench/lapbench/pipeline/internal/tasks/command"
)

// buildPeers compiles the peers' drivers for this host, into the folder where
// the built program looks for them.
func buildPeers(ctx context.Context) error {
	if _, err := exec.LookPath("sh"); err != nil {
		command.Say("Skipped the peers: building them needs a POSIX shell.")
		return nil //nolint:nilerr // the peers are optional
	}
	return command.Run(ctx, "sh", "pipeline/internal/peers/drivers/build.sh", peersFolder)
}

var peersFolder = filepath.Join(filepath.Dir(binary), "peers")
