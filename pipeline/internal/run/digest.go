package run

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Version returns Run.Program for an executable with that digest. It is the digest
// itself, or with watched files the SHA-256 of it and of their names and digests.
func Version(executable string, watch []string) (string, error) {
	if len(watch) == 0 {
		return executable, nil
	}
	text := fmt.Appendln(nil, executable)
	for _, path := range watch {
		_, digest, err := DigestFile(path)
		if err != nil {
			return "", fmt.Errorf("reading a watched file: %w", err)
		}
		text = fmt.Appendln(text, digest, filepath.Base(path))
	}
	return fmt.Sprintf("%x", sha256.Sum256(text)), nil
}

// DigestFile returns a file's state before it was read, and its digest as
// Run.Digest holds it.
func DigestFile(name string) (fs.FileInfo, string, error) {
	file, err := os.Open(name)
	if err != nil {
		return nil, "", err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, "", err
	}
	h := sha256.New()
	_, err = io.Copy(h, file)
	return info, hex.EncodeToString(h.Sum(nil)), err
}
