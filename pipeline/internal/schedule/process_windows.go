package schedule

import (
	"os"
	"syscall"
)

// detached keeps the console's Ctrl-C from a worker.
func detached() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP}
}

func signalOf(*os.ProcessState) ending { return none }
