package pipeline

import (
	"cmp"
	"fmt"
	"path/filepath"

	"github.com/lapbench/lapbench/pipeline/internal/bench"
)

// writeTargets prints the table of the speed targets, and keeps it beside the
// records unless o names a folder.
func (o ReportOptions) writeTargets(r *bench.Report, s Streams) error {
	dir := cmp.Or(o.Paper, o.Results[0])
	if err := r.Write(dir); err != nil {
		return o.unwritten(err)
	}
	if err := r.Print(s.Out); err != nil {
		return err
	}
	fmt.Fprintf(s.Err, "The table is %s, and its numbers are in %s.\n",
		filepath.Join(dir, bench.Markdown), filepath.Join(dir, bench.CSV))
	return nil
}
