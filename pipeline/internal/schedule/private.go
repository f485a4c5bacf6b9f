package schedule

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/run"
)

// hostSecret returns random text that stays the same on this host and is never
// recorded: the ID of its installation or else, as in a container, of its boot.
func hostSecret() string {
	for _, name := range []string{"/etc/machine-id", "/proc/sys/kernel/random/boot_id"} {
		text, _ := os.ReadFile(name) // other systems have neither
		if text = bytes.TrimSpace(text); len(text) > 0 {
			return string(text)
		}
	}
	return ""
}

// private returns what the record of a job must not show. What cannot be found
// out stays empty.
func private(job run.Job) record.Private {
	var p record.Private
	p.Hostname, _ = os.Hostname()
	here, _ := os.Getwd()
	p.WorkDir, _ = filepath.EvalSymlinks(here) // as other programs print it
	home, _ := os.UserHomeDir()
	dirs := []string{here, home, os.TempDir()}
	for _, file := range job.Files() {
		path, _ := filepath.Abs(file)
		dirs = append(dirs, filepath.Dir(path))
	}
	for _, dir := range dirs {
		target, _ := filepath.EvalSymlinks(dir)
		p.Folders = append(p.Folders, dir, target)
	}
	return p
}

// announceNames says under which name each file and program is recorded, where
// that is not the one given.
func announceNames(log io.Writer, jobs []run.Job) {
	said := make(map[string]bool)
	announce := func(given, public string) {
		if given != public && !said[given] {
			said[given] = true
			fmt.Fprintf(log, "note: records and reports name %s as %s\n", given, public)
		}
	}
	for _, job := range jobs {
		public := job.Run.Public()
		announce(job.Run.System, public.System)
		announce(job.Run.MethodName(), public.MethodName())
	}
}
