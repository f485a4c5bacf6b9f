package catalog

import (
	"errors"
	"slices"
	"testing"

	"github.com/lapbench/lapbench/internal/spec"
	"github.com/lapbench/lapbench/solver"
)

func TestCanonical(t *testing.T) {
	for text, want := range map[string]string{
		"cg:kernel=simd": "cg",
		"kosz:tree=elkin,select=stretch,sampler=roulette,flow=log": "kosz:tree=elkin",
		"kosz:flow=fast,tree=dijkstra:root=hub,ties=order":         "kosz:tree=dijkstra:ties=order,root=hub,flow=fast",
		"hypre:seconds=60.0,threshold=.25,aggressive=1":            "hypre:aggressive=1,seconds=60",
		"petal:swaps=on":  "petal",
		"exec:./a b,c=d:": "exec:./a b,c=d:",
		"of-tomorrow:a=b": "of-tomorrow:a=b",
	} {
		if got := Canonical(text); got != want {
			t.Errorf("%q is spelt %q, want %q", text, got, want)
		}
	}
}

func TestParts(t *testing.T) {
	m := Of("kosz-accel:tree=dijkstra:root=hub")
	if m.Class != spec.CycleRepair || m.External() || m.Get("flow") != "fast" || m.Tree().Get("root") != "hub" {
		t.Errorf("got %+v", m)
	}
	m = Of("eigen-cg:seconds=5,precond=jacobi")
	if !m.Peer || m.WithoutLimit().String() != "eigen-cg:precond=jacobi" || m.Tree().Name() != "" {
		t.Errorf("got %+v", m)
	}
	for _, bad := range []string{"", "exec:", "hypre:threshold=1", "cholmod:seconds=0"} {
		if _, err := Parse(bad); !errors.Is(err, solver.ErrMethod) {
			t.Errorf("%q gives %v", bad, err)
		}
	}
}

// The canonical form reads back only if names are distinct, defaults are
// canonical, and no tree has a key of a method that takes a tree.
func TestTablesAreUnambiguous(t *testing.T) {
	var treeKeys, names []string
	for _, tree := range Trees {
		for _, o := range tree.Options {
			treeKeys = append(treeKeys, o.Key)
		}
	}
	for _, a := range All {
		if slices.Contains(names, a.Name) || a.Class == 0 {
			t.Errorf("%s needs a name of its own, and a class", a.Name)
		}
		names = append(names, a.Name)
		for _, o := range a.Options {
			if a.Default().Get("tree") != "" && slices.Contains(treeKeys, o.Key) {
				t.Errorf("the option %s of %s is also a tree's", o.Key, a.Name)
			}
			if canonical, err := o.Read(o.Default); o.Default != "" && (err != nil || canonical != o.Default) {
				t.Errorf("the default of %s in %s is not canonical", o.Key, a.Name)
			}
		}
	}
}
