package naming

import (
	"slices"
	"testing"

	"github.com/lapbench/lapbench/graph/graphio/internal/arcs"
)

func TestNamesThatShareAHashStayApart(t *testing.T) {
	var n Namer
	var list arcs.List
	for _, ends := range [][2]string{{"first", "second"}, {"third", "first"}, {"second", "third"}} {
		a := list.Add(0, 0, 1, 0)
		for i, token := range []*int32{&a.From, &a.To} {
			n.waitHashed(0, token, []byte(ends[i]))
		}
	}
	n.Flush()
	written := n.byAppearance(&list)
	var ends []int32
	for a := range list.All() {
		ends = append(ends, a.From, a.To)
	}
	if !slices.Equal(written, []string{"first", "second", "third"}) || !slices.Equal(ends, []int32{0, 1, 2, 0, 1, 2}) {
		t.Errorf("got %q and %v", written, ends)
	}
}
