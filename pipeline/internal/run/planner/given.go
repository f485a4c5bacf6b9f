package planner

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"

	"github.com/lapbench/lapbench/pipeline/internal/run"
	"github.com/lapbench/lapbench/pipeline/internal/run/system"
)

// Given is a right-hand side from a file, for which there is a solution.
type Given struct {
	Path    string // empty if the system's own file holds it
	Digest  string
	Columns int
}

// Own returns the b that the file of s holds, or nil if it holds none. It is an
// error if that b is unfit, since a random one must not take its place.
func (p *Planner) Own(s Subject, loaded *system.System) (*Given, error) {
	if loaded.RightHandSides == nil || loaded.RightHandSidesErr != nil {
		return nil, loaded.RightHandSidesErr
	}
	if err := loaded.CheckSolvable(p.ctx, loaded.RightHandSides); err != nil {
		return nil, fmt.Errorf("%s holds its own b: %w", s.Path, err)
	}
	return &Given{Digest: s.Digest, Columns: len(loaded.RightHandSides)}, nil
}

// Given returns the b that lies beside the file of s, or else the file's own.
func (p *Planner) Given(s Subject, loaded *system.System) (*Given, error) {
	path := system.RightHandSideFile(s.Path)
	b, _, err := loaded.LoadRightHandSides(p.ctx, path, nil)
	if errors.Is(err, fs.ErrNotExist) {
		if own, err := p.Own(s, loaded); own != nil || err != nil {
			return own, err
		}
		return nil, fmt.Errorf("b is to be given, but there is no %s beside %s", filepath.Base(path), s.Path)
	}
	if err != nil {
		return nil, err
	}
	if err := loaded.CheckSolvable(p.ctx, b); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	_, digest, err := run.DigestFile(path)
	if err != nil {
		return nil, err
	}
	return &Given{Path: path, Digest: digest, Columns: len(b)}, nil
}
