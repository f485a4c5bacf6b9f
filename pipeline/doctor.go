package pipeline

import (
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/lapbench/lapbench/pipeline/internal/host"
)

// Doctor prints what about this host bears on measurements and on the report,
// each with its remedy. No finding is an error: the study runs on any host.
func Doctor(ctx context.Context, s Streams) error {
	checks := host.Examine(ctx)
	if err := ctx.Err(); err != nil {
		return err
	}
	var text strings.Builder
	warned := false
	for _, c := range checks {
		mark := ""
		if c.Warning != "" {
			mark = "!"
			warned = true
		}
		fmt.Fprintf(&text, "%1s %-15s %s\n", mark, c.Topic, c.Finding)
		if c.Remedy != "" {
			fmt.Fprintf(&text, "%17s Remedy: %s\n", "", c.Remedy)
		}
	}
	if warned {
		text.WriteString("\nEach line marked ! is kept as a warning in the records and shown in the report.\n")
	}
	_, err := io.WriteString(s.Out, text.String())
	return err
}
