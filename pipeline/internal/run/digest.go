package run

import (
	"crypto/sha256"
	"encoding/hex"
	"io"
	"io/fs"
	"os"
)

// DigestFile returns a file's state before it was read, and its digest as
// Run.Digest and Run.Program hold it.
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
