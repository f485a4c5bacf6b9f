package slurm

import (
	"fmt"
	"testing"
	"testing/fstest"
)

func TestUnconfined(t *testing.T) {
	// Four cores, of which core i has the threads i and i+4.
	node := fstest.MapFS{}
	for cpu := range 8 {
		name := fmt.Sprintf("sys/devices/system/cpu/cpu%d/topology/thread_siblings_list", cpu)
		node[name] = &fstest.MapFile{Data: fmt.Appendf(nil, "%d,%d\n", cpu%4, cpu%4+4)}
	}
	all := []int{0, 1, 2, 3, 4, 5, 6, 7}
	for _, test := range []struct {
		name, given string
		allowed     []int
		root        fstest.MapFS
		want        bool
	}{
		{"one core, counted as one CPU", "1", []int{1, 5}, node, false},
		{"one core, counted as two CPUs", "2", []int{1, 5}, node, false},
		{"the whole node, counted in cores", "4", all, node, false},
		{"one core given, two allowed", "1", []int{0, 1}, node, true},
		{"one core given, the node allowed", "2", all, node, true},
		{"no topology", "1", []int{1, 5}, nil, true},
		{"no word from Slurm", "", all, node, false},
	} {
		if got := unconfined(test.given, test.allowed, test.root); got != test.want {
			t.Errorf("%s: got %t", test.name, got)
		}
	}
}
