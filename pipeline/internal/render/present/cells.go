// Package present turns records and findings into the cells, tables and
// paragraphs of a document.
package present

import (
	"github.com/lapbench/lapbench/pipeline/internal/render"
	"github.com/lapbench/lapbench/pipeline/internal/stats"
	"github.com/lapbench/lapbench/pipeline/internal/stats/query"
)

// Cell returns m with the count and kind of the runs that fell short.
func Cell(rs query.Records, m query.Metric) render.Cell {
	return render.Cell{Stat: rs.Stat(m), Text: rs.Shortfall()}
}

// Brief returns m as a cell that leaves the deviation to the CSV file.
func Brief(rs query.Records, m query.Metric) render.Cell {
	return render.Cell{Stat: rs.Stat(m), Brief: true}
}

// Runs returns the number of records as a cell.
func Runs(rs query.Records) render.Cell { return render.Value(stats.Single(float64(len(rs)))) }
