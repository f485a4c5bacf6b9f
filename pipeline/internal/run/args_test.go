package run

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"
)

func TestArgsSurviveJSON(t *testing.T) {
	ids := map[string]bool{}
	for _, list := range [][]string{nil, {""}, {"", ""}, {"a b"}, {"a", "b"}, {`"é\`, "\n"}} {
		r := Run{Method: "exec:./a", Args: ArgsOf(list...)}
		text, err := json.Marshal(r)
		if err != nil {
			t.Fatal(err)
		}
		var back Run
		if err := json.Unmarshal(text, &back); err != nil || !slices.Equal(back.Args.List(), list) {
			t.Errorf("%q comes back from %s as %q: %v", list, text, back.Args.List(), err)
		}
		if ids[r.ID()] || ids[r.MethodName()] {
			t.Errorf("%q has the ID or the name of other arguments", list)
		}
		ids[r.ID()], ids[r.MethodName()] = true, true
	}
}

func TestPublicArgs(t *testing.T) {
	public := func(arg string) Run { return Run{Method: "exec:./a", Args: ArgsOf(arg)}.Public() }
	for _, arg := range []string{"1/2", "--config=sub/a.json", "./a.json"} {
		if got := public(arg).Args.List(); got[0] != arg {
			t.Errorf("%q becomes %q", arg, got)
		}
	}
	for _, arg := range []string{"/home/ann/a", "--config=/home/ann/a", "-I/home/ann/a", "../ann/a", "x/../../ann/a", "/ann/a:/ann/b"} {
		once := public(arg)
		if strings.Contains(string(once.Args), "ann") || once.Public() != once {
			t.Errorf("%q becomes %q, and then %q", arg, once.Args, once.Public().Args)
		}
	}
}
