package system

import "testing"

func TestRightHandSideFile(t *testing.T) {
	for path, want := range map[string]string{
		"a.mtx": "a_b.mtx", "v1.2/a.3.mtx": "v1.2/a.3_b.mtx", "a.mtx.gz": "a_b.mtx", "a.csv": "a_b.mtx", "v1.2/a": "v1.2/a_b.mtx",
	} {
		if got := RightHandSideFile(path); got != want {
			t.Errorf("the b of %s is %s, want %s", path, got, want)
		}
	}
}
