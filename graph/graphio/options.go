package graphio

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"strings"

	"github.com/lapbench/lapbench/graph/graphio/internal/arcs"
	"github.com/lapbench/lapbench/graph/graphio/internal/lex"
	"github.com/lapbench/lapbench/graph/graphio/internal/table"
)

// Options settle what a file leaves open. The zero value decides all from the
// file's content and name. A column is given by its name, or its number from 1.
//
// The tags make the fields flags of the lapbench command, and part of the identity
// of a measured run. So their order is fixed, and a new one goes last.
type Options struct {
	// Format is a name from the table in docs/formats.md, such as "mtx" or "csv".
	Format string `json:"format,omitempty" placeholder:"NAME" help:"The file's format: mtx, metis, dimacs, konect, edges, csv, dense, adjlist, graphml, gml, pajek, hb, npz, mat or xlsx. By default its content and name decide."`
	// As is "graph" or "matrix".
	As string `json:"as,omitempty" placeholder:"graph|matrix" help:"Take the file as a graph or as a matrix."`
	// Weight is the column or attribute that holds the weights, or "none".
	Weight string `json:"weight,omitempty" placeholder:"COLUMN" help:"The column or attribute that holds the conductances: a name, a number or none."`
	// Ends is the two columns that hold the ends of the edges, as in "from,to".
	Ends string `json:"ends,omitempty" placeholder:"A,B" help:"The two columns of a table that hold the ends of the edges, by name or number."`
	// Resistance is the column or attribute that holds 1/weight, where 0 is a
	// short circuit. It excludes Weight.
	Resistance string `json:"resistance,omitempty" placeholder:"COLUMN" help:"The column or attribute that holds resistances or lengths. The weight is 1/value, and 0 is a short circuit."`
	// Header is "yes" or "no": whether a table's first row names its columns.
	Header string `json:"header,omitempty" placeholder:"yes|no" help:"Whether the first row of a table names its columns."`
	// Member is a file of an archive, a MATLAB variable or a workbook's sheet.
	Member string `json:"member,omitempty" placeholder:"NAME" help:"The file of an archive, the MATLAB variable or the sheet to read."`
	// Repeats says what a pair is that is listed more than once. With "sum", each
	// listing is an edge of its own. With "merge", the pair has weight 1 in a file
	// without weights, and else the mean of the sums in its two directions.
	Repeats string `json:"repeats,omitempty" placeholder:"sum|merge" help:"For a pair that is listed more than once: add up all its listings, or take its two directions as one edge."`
	// IDs is "text" to take each id exactly as it is written.
	IDs string `json:"ids,omitempty" name:"ids" placeholder:"text" help:"Take each id exactly as it is written, so that 7 and 007 are two vertices."`
}

// The values of the options.
const (
	asGraph      = "graph"
	asMatrix     = "matrix"
	noWeight     = "none"
	headerYes    = "yes"
	headerNo     = "no"
	sumRepeats   = "sum"
	mergeRepeats = "merge"
	textIDs      = "text"
)

// Check reports options that are unknown or at odds with each other, as Read would.
func (o Options) Check() error {
	_, knownFormat := formatNamed(strings.ToLower(o.Format))
	switch {
	case o.Format != "" && !knownFormat:
		return fmt.Errorf("unknown format %q; the formats are %s", o.Format, formatNames())
	case o.As != "" && o.As != asGraph && o.As != asMatrix:
		return fmt.Errorf("--as takes %s or %s, not %q", asGraph, asMatrix, o.As)
	case o.Header != "" && o.Header != headerYes && o.Header != headerNo:
		return fmt.Errorf("--header takes %s or %s, not %q", headerYes, headerNo, o.Header)
	case o.Repeats != "" && o.Repeats != sumRepeats && o.Repeats != mergeRepeats:
		return fmt.Errorf("--repeats takes %s or %s, not %q", sumRepeats, mergeRepeats, o.Repeats)
	case o.IDs != "" && o.IDs != textIDs:
		return fmt.Errorf("--ids takes %s, not %q", textIDs, o.IDs)
	case o.Ends != "" && o.ends() == nil:
		return fmt.Errorf("--ends takes two different columns, as in from,to or 2,3, not %q", o.Ends)
	case o.Resistance != "" && o.Weight != "":
		return errors.New("give either --weight or --resistance, not both")
	case o.Resistance != "" && o.As == asMatrix:
		return errors.New("--resistance makes a graph, so --as matrix does not apply")
	}
	return nil
}

// ends returns the two columns of Ends, or nil. A name with a comma stands in quotes.
func (o Options) ends() []string {
	if o.Ends == "" {
		return nil
	}
	ends, err := csv.NewReader(strings.NewReader(o.Ends)).Read()
	if err != nil || len(ends) != 2 {
		return nil
	}
	from, to := strings.TrimSpace(ends[0]), strings.TrimSpace(ends[1])
	if from == "" || to == "" || from == to {
		return nil
	}
	return []string{from, to}
}

// forTable returns the options that concern a table or attributes.
func (r *reader) forTable() table.Options {
	o := r.options
	return table.Options{
		Format: o.Format, Header: o.Header, Ends: o.ends(), Weight: o.Weight, Resistance: o.Resistance,
		TextIDs: o.IDs == textIDs, AsMatrix: o.As == asMatrix, FileName: r.path, Sheet: r.binary.format == "xlsx",
	}
}

// thirdColumn returns what the one value of an edge is, in a format that has no
// names for it.
func (o Options) thirdColumn(format string) (arcs.Meaning, error) {
	switch chosen := cmp.Or(o.Resistance, o.Weight); {
	case o.Weight == noWeight:
		return arcs.Unweighted, nil
	case chosen != "" && chosen != "3" && chosen != "weight":
		return 0, fmt.Errorf("%s is no column: in %s the value of an edge is column 3", lex.Quote(chosen), format)
	case o.Resistance != "":
		return arcs.Resistance, nil
	}
	return arcs.Conductance, nil
}
