// Package graphio reads graphs, matrices and right-hand sides from the files
// that people have, and writes Laplacians and vectors.
//
// docs/formats.md lists the formats and their rules. A file may be compressed or
// in an archive, in UTF-8, UTF-16 or Windows-1252, with any line ends. Memory
// follows what was read, never what a header claims. Errors give file, line and
// cause, and name an option as the lapbench command spells it.
package graphio

// A file passes through these steps:
//
//	unpack.go, archive.go    undo compression, and pick a file of an archive
//	lines.go                 make lines of UTF-8
//	formats.go               tell the format
//	one file for each format list the arcs; layout.go finds them in a table
//	labels.go                turn ids into vertices
//	pairs.go                 bring the listings of each pair of vertices together
//	network.go, matrix.go    merge them into a graph or a matrix

import (
	"errors"
	"io"

	"github.com/lapbench/lapbench/graph"
)

// ErrNotFinite is wrapped by errors about NaN, infinity and overflow.
var ErrNotFinite = errors.New("not finite")

// System is a graph or a matrix with the ids that its file gave the vertices.
// In a System that was not read but made, the ids count from 1.
type System struct {
	// Exactly one of Graph and Matrix is set. A Matrix is symmetric; whether
	// it is diagonally dominant is for a solver to check.
	Graph  *graph.Graph
	Matrix *graph.Matrix
	// Format is what the file was read as, in the words of Options.Format.
	Format string
	// Notes say how the file was understood, and what in it was doubtful.
	// Show them to whoever chose the file.
	Notes []string
	// RightHandSides are those that the file itself holds, if any, each with a
	// value for each vertex. If it holds some that cannot be used,
	// RightHandSidesErr says why.
	RightHandSides    [][]float64
	RightHandSidesErr error

	ids    labels
	shorts *shorts // nil unless several ids share a vertex
}

// Read reads one system from r. The name, which may be a path, stands in
// errors and helps to tell the format.
//
// Read takes O(b + m log Δ) time and O(b) memory for b bytes of text, m edges
// and largest degree Δ. It also sorts ids that are numbers far apart.
func Read(r io.Reader, name string, options Options) (*System, error) {
	if err := options.Check(); err != nil {
		return nil, err
	}
	in, err := newReader(r, name, options)
	if err != nil {
		return nil, err
	}
	s, err := in.system()
	if err := in.cause(err); err != nil {
		return nil, err
	}
	s.Notes = in.allNotes()
	return s, nil
}

// vertices returns the number of unknowns.
func (s *System) vertices() int {
	if s.Matrix != nil {
		return s.Matrix.Size()
	}
	return s.Graph.Vertices()
}

// Len returns the number of ids. It is the number of vertices, unless edges of
// resistance zero have made one vertex of several.
func (s *System) Len() int {
	if s.shorts != nil {
		return len(s.shorts.vertex)
	}
	return s.vertices()
}

// ID returns the id of a vertex or row as the file first wrote it; the lowest,
// if it has several.
func (s *System) ID(vertex int) string {
	if s.shorts != nil {
		vertex = int(s.shorts.lowest[vertex])
	}
	return s.ids.name(vertex)
}
