package run

import (
	"strings"
	"testing"
	"unicode/utf8"

	"pgregory.net/rapid"
)

func TestPublicRunsHideFoldersAndStayApart(t *testing.T) {
	path := rapid.Custom(func(t *rapid.T) string {
		start := rapid.SampledFrom([]string{"", "./", "/secret/", "../secret/", "a/../../secret/", `C:\secret\`}).Draw(t, "start")
		names := rapid.SliceOfN(rapid.SampledFrom([]string{"a", "b c", "é", "\xe9", "\xe8"}), 1, 3).Draw(t, "names")
		return start + strings.Join(names, "/")
	})
	public := func(path string) Run {
		return Run{Family: path, System: path, Digest: "d", Method: "exec:" + path}.Public()
	}
	rapid.Check(t, func(t *rapid.T) {
		a, b := path.Draw(t, "a"), path.Draw(t, "b")
		r := public(a)
		if text := r.String(); strings.Contains(text, "secret") || !utf8.ValidString(text) || r.Public() != r {
			t.Errorf("%q is recorded as %q", a, text)
		}
		if other := public(b); (a == b) != (r.System == other.System) || (a == b) != (r.Method == other.Method) {
			t.Errorf("%q and %q are recorded as %v and %v", a, b, r, other)
		}
		if !strings.Contains(a, "secret") && utf8.ValidString(a) && r.System != a {
			t.Errorf("%q was renamed %q", a, r.System)
		}
	})
}
