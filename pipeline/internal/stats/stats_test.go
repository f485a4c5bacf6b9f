package stats

import (
	"strings"
	"testing"
)

func TestNumbers(t *testing.T) {
	for want, s := range map[string]Stat{
		"–":                    {},
		"0":                    Single(0),
		"0.25":                 Single(0.25),
		"6×10⁶":                Single(6e6),
		"286,000 ± 18,000":     {285867, 17551, 3},
		"1,290 ± 3":            {1290.2, 3.1, 3},
		"168.2 ± 0.3":          {168.21, 0.3, 2},
		"276":                  Single(276),
		"6.95":                 Single(6.9512),
		"10.0":                 Single(9.996),
		"−0.0123":              Single(-0.01234),
		"25,000":               Single(25000),
		"5.31×10⁶":             Single(5.31e6),
		"10⁻⁴":                 Single(1e-4),
		"17.2 ± 0.4":           {17.23, 0.41, 5},
		"2,510 ± 120":          {2510.2, 120, 2},
		"(1.40 ± 0.05)×10⁶":    {1.4e6, 5e4, 3},
		"0.0000 ± 0.0500":      {-1e-7, 0.05, 3},
		"(1.00 ± 0.10)×10⁻³⁰⁰": {1e-300, 1e-301, 3},
	} {
		if got := strings.ReplaceAll(s.String(), "\u00a0", " "); got != want {
			t.Errorf("%#v: got %q, want %q", s, got, want)
		}
	}
}
