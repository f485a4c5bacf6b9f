package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"context"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"runtime"
	"time"

	"github.com/lapbench/lapbench/pipeline/internal/record/atomicfile"
	"github.com/lapbench/lapbench/pipeline/internal/record/owned"
	"github.com/lapbench/lapbench/pipeline/internal/tasks/command"
)

// A platform is an operating system and an architecture, as Go names them.
type platform struct{ os, arch string }

// env returns the variables that make the go command build for p.
func (p platform) env() []string { return []string{"GOOS=" + p.os, "GOARCH=" + p.arch} }

var thisPlatform = platform{runtime.GOOS, runtime.GOARCH}

var platforms = []platform{
	{"linux", "amd64"}, {"linux", "arm64"}, {"darwin", "amd64"}, {"darwin", "arm64"}, {"windows", "amd64"},
}

// companions match the files that go into an archive beside the binary.
var companions = []string{"README.md", "LICENSE*", "CITATION.cff", "docs/*"}

// archiveTime is the time of every file in an archive, so that equal sources
// give equal archives. ZIP cannot go further back.
var archiveTime = time.Date(1980, time.January, 1, 0, 0, 0, 0, time.UTC)

// A member is a file in an archive.
type member struct {
	name string
	mode fs.FileMode
	data []byte
}

// dist writes an archive for each platform, and their checksums. Its one
// argument after the flags is the version, which is otherwise Git's name for
// the commit.
func dist(ctx context.Context, args []string) error {
	flags := flag.NewFlagSet("dist", flag.ContinueOnError)
	folder := flags.String("out", "dist", "the `folder` for the archives")
	native := flags.Bool("native", false, "build for this host's platform alone")
	if err := flags.Parse(args); err != nil {
		return err
	}
	version, err := versionOf(ctx, flags.Args())
	if err != nil {
		return err
	}
	if err := os.MkdirAll(*folder, 0o777); err != nil {
		return err
	}
	wanted := platforms
	if *native {
		wanted = []platform{thisPlatform}
	}
	var sums []byte
	for _, p := range wanted {
		name, data, err := pack(ctx, p, version)
		if err != nil {
			return err
		}
		file := filepath.Join(*folder, name)
		if err := os.WriteFile(file, data, 0o666); err != nil {
			return err
		}
		command.Say("Wrote %s.", file)
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(data), name)
	}
	return owned.Put(*folder, owned.Files{"SHA256SUMS": sums})
}

func versionOf(ctx context.Context, args []string) (version string, err error) {
	switch len(args) {
	case 0:
		version, err = command.Output(ctx, "git", "describe", "--tags", "--always", "--dirty", "--abbrev=12")
		if err != nil {
			return "", fmt.Errorf("give the version as an argument, since Git cannot: %w", err)
		}
	case 1:
		version = args[0]
	default:
		return "", errors.New("the only argument is the version")
	}
	if !regexp.MustCompile(`^[0-9A-Za-z][0-9A-Za-z.+_-]*$`).MatchString(version) {
		return "", fmt.Errorf("the version %q may hold only letters, digits and . + _ -", version)
	}
	return version, nil
}

// pack builds the archive for a platform, and returns its file name and bytes.
// All that it holds lies in one folder, named like the archive.
func pack(ctx context.Context, p platform, version string) (name string, data []byte, err error) {
	dir, release, err := atomicfile.TempDir("dist")
	if err != nil {
		return "", nil, err
	}
	defer release()
	defer command.Remove(dir)
	file := filepath.Join(dir, executable(p.os))
	// The binary must not depend on the user's settings for the go command.
	env := append(p.env(), "GOAMD64=v1", "GOARM64=v8.0", "GOFLAGS=-mod=readonly")
	if err := compile(ctx, file, env, "-s -w -X main.version="+version, "-buildvcs=false"); err != nil {
		return "", nil, err
	}
	program, err := os.ReadFile(file)
	if err != nil {
		return "", nil, err
	}
	folder := fmt.Sprintf("lapbench-%s-%s-%s", version, p.os, p.arch)
	members := []member{{path.Join(folder, executable(p.os)), 0o755, program}}
	for _, pattern := range companions {
		names, err := fs.Glob(os.DirFS("."), pattern)
		if err != nil {
			return "", nil, err
		}
		for _, name := range names {
			if info, err := os.Stat(name); err == nil && info.IsDir() {
				continue
			}
			text, err := os.ReadFile(name)
			if err != nil {
				return "", nil, err
			}
			members = append(members, member{path.Join(folder, name), 0o644, text})
		}
	}
	name, write := folder+".tar.gz", writeTar
	if p.os == "windows" {
		name, write = folder+".zip", writeZip
	}
	var archive bytes.Buffer
	err = write(&archive, members)
	return name, archive.Bytes(), err
}

func writeTar(w io.Writer, members []member) error {
	compressed := gzip.NewWriter(w)
	archive := tar.NewWriter(compressed)
	for _, m := range members {
		header := tar.Header{Name: m.name, Mode: int64(m.mode), Size: int64(len(m.data)), ModTime: archiveTime}
		if err := archive.WriteHeader(&header); err != nil {
			return err
		}
		if _, err := archive.Write(m.data); err != nil {
			return err
		}
	}
	return errors.Join(archive.Close(), compressed.Close())
}

func writeZip(w io.Writer, members []member) error {
	archive := zip.NewWriter(w)
	for _, m := range members {
		header := zip.FileHeader{Name: m.name, Method: zip.Deflate, Modified: archiveTime}
		header.SetMode(m.mode)
		file, err := archive.CreateHeader(&header)
		if err != nil {
			return err
		}
		if _, err := file.Write(m.data); err != nil {
			return err
		}
	}
	return archive.Close()
}
