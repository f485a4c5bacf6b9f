package provenance

import (
	"strings"
	"testing"

	"github.com/lapbench/lapbench/pipeline/internal/record"
	"github.com/lapbench/lapbench/pipeline/internal/stats/query"
)

func TestImagesOfOneBuildAreCounted(t *testing.T) {
	image := func(digit string) string { return "lapbench:latest (sha256:" + strings.Repeat(digit, 64) + ")" }
	for want, images := range map[string][]string{
		"":                                     {""},
		"image lapbench:latest (aaaaaaaaaaaa)": {image("a"), image("a")},
		"3 images of lapbench:latest":          {image("a"), image("b"), image("c")},
		"image own, but for 1 run outside a container": {"own", ""},
	} {
		var rs query.Records
		for _, image := range images {
			rs = append(rs, &record.Record{Build: record.Build{Image: image}})
		}
		if got := imagesText(rs); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
