package peers

import (
	"testing"

	"github.com/lapbench/lapbench/pipeline/internal/host/proc"
)

func TestMain(m *testing.M) {
	proc.Commands{proc.Guard: ServeGuard}.Serve()
	m.Run()
}
