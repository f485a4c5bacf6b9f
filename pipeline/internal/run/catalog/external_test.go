package catalog

import "testing"

func TestIsExternal(t *testing.T) {
	for method, want := range map[string]bool{
		"exec:./a": true, "exec": true, "hypre": true, "eigen-cg:precond=jacobi": true, "cholmod:nonsense": true,
		"cg": false, "kosz:tree=special": false, "": false, "executor": false,
	} {
		if got := IsExternal(method); got != want {
			t.Errorf("IsExternal(%q) = %v", method, got)
		}
	}
}
