package worker

import (
	"testing"

	"github.com/lapbench/lapbench/pipeline/internal/run"
)

func TestTreeRunsCountCones(t *testing.T) {
	for tree, hasCones := range map[string]bool{"dijkstra": false, "elkin": true, "abn": true} {
		w := workerOnGrid(t, run.Run{Kind: run.Tree})
		w.run.Method = tree
		if err := w.tree(t.Context()); err != nil {
			t.Fatal(err)
		}
		// Each cone adds one edge to the tree.
		cones := w.rec.Tree.Cones
		if (cones != nil) != hasCones || hasCones && (cones.Cut >= w.sys.Graph.Vertices() || cones.Grown > cones.Cut) {
			t.Errorf("%s has the cones %+v", tree, cones)
		}
	}
}
