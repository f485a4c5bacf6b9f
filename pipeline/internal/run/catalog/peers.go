package catalog

import (
	"fmt"
	"strconv"

	"github.com/lapbench/lapbench/internal/spec"
)

// Peers lists the drivers in peers/drivers. A driver is passed only the options
// that are changed, so the defaults here must be its own.
var Peers = []spec.Algorithm{
	peer("eigen-cg", spec.PlainCG, spec.Choice("precond", "none", "jacobi"), spec.Choice("storage", "lower", "full")),
	peer("rocalution-cg", spec.PlainCG),
	peer("cholmod", spec.Direct,
		spec.Choice("ordering", "auto", "amd", "metis"), spec.Choice("factor", "auto", "simplicial", "supernodal")),
	peer("hypre", spec.Preconditioned, spec.Choice("aggressive", "0", "1", "2"), between("threshold", "0.25", 1)),
	peer("petsc", spec.Preconditioned, spec.Choice("precond", "gamg", "icc"),
		spec.Choice("aggregation", "smoothed", "plain"), between("threshold", "", 1)),
}

// limit bounds a driver's set-up and solve, without its reading and writing.
var limit = between("seconds", "", 1e7)

func peer(name string, class spec.Class, options ...spec.Option) spec.Algorithm {
	return spec.Algorithm{Schema: spec.Schema{Name: name, Options: append(options, limit)}, Class: class}
}

// between returns an option that takes a number above 0 and below top.
func between(key, usual string, top float64) spec.Option {
	closed := spec.Number(key, 0, 0, top)
	read := func(text string) (string, error) {
		x, err := strconv.ParseFloat(text, 64)
		if err != nil || !(0 < x && x < top) {
			return "", fmt.Errorf("%s must be a number above 0 and below %g, not %q", key, top, text)
		}
		return closed.Read(text)
	}
	return spec.Option{Key: key, Default: usual, Read: read}
}
