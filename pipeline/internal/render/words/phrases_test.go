package words

import (
	"testing"
	"testing/fstest"
)

func load(text string) Phrases { return MustLoad(fstest.MapFS{"a.txt": {Data: []byte(text)}}) }

func TestSay(t *testing.T) {
	p := load("# comment\nunit: log~n\n\nruns: {{plural .n \"run\"}} of\n    {{list .names}}: {{template \"unit\"}}\n")
	got := p.Say("runs", "n", 1200, "names", []string{"a~", "{{b}}", "c"})
	if want := "1,200 runs of a~, {{b}} and c: log\u00a0n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestFaultsPanic(t *testing.T) {
	for name, fault := range map[string]func(){
		"a key twice":     func() { load("a: x\na: y\n").Has("a") },
		"no key":          func() { load("just words\n").Has("a") },
		"a missing key":   func() { load("a: x\n").Say("b") },
		"a missing value": func() { load("a: {{.x}}\n").Say("a", "y", 1) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			fault()
		})
	}
}

func TestRough(t *testing.T) {
	for want, value := range map[string]any{
		"19": 19.1, "150,000": 146_000.0, "0.40": 0.399, "0.4": 0.4, "1.0": 0.998, "1": 1.0, "−0.030": -0.0301,
		"5.8 to 100": []float64{99.6, 5.77}, "2.0": []float64{2.01, 1.99},
	} {
		if got := Rough(value); got != want {
			t.Errorf("Rough(%v) = %q, want %q", value, got, want)
		}
	}
}
