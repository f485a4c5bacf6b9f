package record

import (
	"encoding/json"
	"runtime"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/lapbench/lapbench/pipeline/internal/run"
)

func TestRedactedErrors(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the known folders are those of Unix")
	}
	p := Private{Hostname: "node7.lab.example", WorkDir: "/data/Ann Lee/work", Folders: []string{"/opt/my big tools/bin"}}
	for text, want := range map[string]string{
		`File "/srv/Some One/lib/x.py", line 3`:        `File "…/x.py", line 3`,
		"open /data/Ann Lee/work/g.mtx: denied":        "open ./g.mtx: denied",
		"in /data/Ann Lee/work /data/Ann Lee/work.":    "in . ..",
		"in /data/Ann Lee, /data/Ann Lee/other/g.mtx":  "in …, …/g.mtx",
		"/opt/my big tools/lib/a.so: not found":        "…/a.so: not found",
		"../up/g.mtx and ./a/../../g.mtx and ~/p/g":    "…/g.mtx and …/g.mtx and …/g",
		"HOME=/home/bob PATH=/a/bin:/b/c -I/usr/x/inc": "HOME=… PATH=…/bin:…/c …/inc",
		"…ob/secret.d/x.c:12 [35m/srv/bob/x.py [0m":    "…/x.c:12 […/x.py [0m",
		`C:\Users\bob\x.py and ..\up\y.py`:             "…/x.py and …/y.py",
		"[node7:123] NODE7.lab.example bob@node7_0":    "[HOST:123] HOST bob@HOST_0",
		"node70 anode7 [1mnode7":                       "node70 anode7 HOST",
		"‖b − Ax‖₂/‖b‖₂, 1/value, a / b, st(T)/m":      "‖b − Ax‖₂/‖b‖₂, 1/value, a / b, st(T)/m",
		"./sub/dir/g.mtx, sub/g.mtx on 1/2/2020":       "./sub/dir/g.mtx, sub/g.mtx on 1/2/2020",
	} {
		r := Record{Run: run.Run{Method: "cg"}, Error: text, Notes: []string{text}}
		for range 2 { // when it is written, and when it is read
			r.Redact(p)
			if r.Error != want || r.Notes[0] != want {
				t.Errorf("%q became %q, want %q", text, r.Error, want)
			}
		}
	}
}

// The first releases recorded the host's name, and paths as they were given.
func TestReadRedactsReleasedRecords(t *testing.T) {
	planned := run.Run{
		Profile: "compare", Family: "../secret/g.mtx", System: "../secret/g.mtx", Digest: "d",
		Method: "exec:/srv/top secret/s.py", Program: "p",
	}
	line, err := json.Marshal(Record{
		Format: 1, ID: planned.ID(), Run: planned, Status: Crashed, Used: planned.Method,
		Error: planned.Method + " ended: secret-box cannot run /srv/top secret/s.py",
		Build: Build{ID: "b", Image: "/srv/secret/image.sif"}, Host: Host{Hostname: "secret-box"},
	})
	if err != nil {
		t.Fatal(err)
	}
	records, _, err := Read(fstest.MapFS{"a.jsonl": {Data: line}})
	if err != nil || len(records) != 1 {
		t.Fatal(records, err)
	}
	r := records[0]
	if again, _ := json.Marshal(r); strings.Contains(string(again), "secret") || r.ID != r.Run.ID() || r.Host.Name == "" {
		t.Errorf("read as %s", again)
	}
	other := planned
	other.Method = "exec:/srv/other/s.py"
	missing, _ := Missing(records, []run.Job{{Run: planned}, {Run: other}}, "b", func(run.Family) string { return "" })
	if len(missing) != 1 || missing[0].Run != other {
		t.Errorf("missing: %v", missing)
	}
}
