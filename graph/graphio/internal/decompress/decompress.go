// Package decompress opens compressed streams so that a damaged one is an error,
// none takes more than [MaxWindow] to unpack, and zeros after the end are padding,
// as tar writes it to a pipe. The size of the output is for the caller to limit.
package decompress

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"github.com/ulikunitz/xz/lzma"
)

// MaxWindow is the most memory that xz or zstd may ask for.
const MaxWindow = 128 << 20

type readerFunc func(p []byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

// Gzip unpacks one or more gzip streams.
func Gzip(in *bufio.Reader) (io.Reader, error) {
	out, err := gzip.NewReader(in)
	if err != nil {
		return nil, err
	}
	return readerFunc(func(p []byte) (int, error) {
		for {
			out.Multistream(false)
			n, err := out.Read(p)
			if !errors.Is(err, io.EOF) {
				return n, err
			}
			if n > 0 {
				return n, nil
			}
			if _, err := skipZeros(in); err != nil {
				return 0, err
			}
			if err := out.Reset(in); err != nil {
				return 0, err
			}
		}
	}), nil
}

// skipZeros reads up to the next other byte, or else to io.EOF.
func skipZeros(in *bufio.Reader) (skipped int64, err error) {
	for ; ; skipped++ {
		c, err := in.ReadByte()
		if err != nil {
			return skipped, err
		}
		if c != 0 {
			return skipped, in.UnreadByte()
		}
	}
}

// padded ends out where it fails with noStream, if only zeros are left of in.
func padded(out io.Reader, in *bufio.Reader, noStream error) io.Reader {
	ended := false
	return readerFunc(func(p []byte) (int, error) {
		if ended {
			return 0, io.EOF
		}
		n, err := out.Read(p)
		if errors.Is(err, noStream) {
			if zeros, end := skipZeros(in); zeros > 0 && errors.Is(end, io.EOF) {
				ended = true
				return n, io.EOF
			}
		}
		return n, err
	})
}

// Bzip2 unpacks one or more bzip2 streams.
func Bzip2(in *bufio.Reader) (io.Reader, error) {
	return padded(bzip2.NewReader(in), in, bzip2.StructuralError("bad magic value in continuation file")), nil
}

// Zstd unpacks one or more zstd frames.
func Zstd(in *bufio.Reader) (io.Reader, error) {
	// With a concurrency of 1 the decoder starts no goroutine, and needs no Close.
	out, err := zstd.NewReader(in, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(MaxWindow))
	return padded(out, in, zstd.ErrMagicMismatch), err
}

// XZ unpacks one or more xz streams.
//
// The library allocates whatever dictionary a block asks for, and takes a file that
// ends between two blocks for a whole one. So its input is watched for both.
func XZ(in *bufio.Reader) (io.Reader, error) {
	const step, longestHeader = 2048, 1024
	offset := 0
	footerEnd, dataEnd := 0, 0 // of the last footer, and of the last byte that is no padding
	watched := readerFunc(func(p []byte) (int, error) {
		ahead, err := in.Peek(step + longestHeader)
		if len(ahead) == 0 && errors.Is(err, io.EOF) && footerEnd != dataEnd {
			return 0, io.ErrUnexpectedEOF
		}
		if len(ahead) == 0 || err != nil && !errors.Is(err, io.EOF) {
			return 0, err
		}
		n := min(len(p), len(ahead), step)
		for i := -offset & 3; i < n; i += 4 { // Blocks and footers start at multiples of 4.
			if isXZFooter(ahead[i:]) {
				footerEnd = offset + i + xzFooterSize
			}
			if size := xzDictionary(ahead[i:]); size > MaxWindow {
				return 0, fmt.Errorf("xz asks for %d MiB, more than the limit of %d", size>>20, MaxWindow>>20)
			}
		}
		if data := bytes.TrimRight(ahead[:n], "\x00"); len(data) > 0 {
			dataEnd = offset + len(data)
		}
		offset += n
		return in.Read(p[:n])
	})
	// With padding, a block's header that runs past the footer fails its checksum.
	padding := bytes.NewReader(make([]byte, longestHeader))
	return xz.NewReader(bufio.NewReader(io.MultiReader(watched, padding)))
}

const xzFooterSize = 12

// isXZFooter reports whether data starts with the close of a stream ("The .xz File Format", 2.1.2).
func isXZFooter(data []byte) bool {
	return len(data) >= xzFooterSize && string(data[10:12]) == "YZ" &&
		crc32.ChecksumIEEE(data[4:10]) == binary.LittleEndian.Uint32(data)
}

// xzDictionary returns the size of a block's dictionary, or 0 if data does not
// start with the header of a block ("The .xz File Format", 3.1).
func xzDictionary(data []byte) int64 {
	length := 4 * int(data[0]) // without the checksum
	if length == 0 || len(data) < length+4 || data[1]&0x3f != 0 ||
		crc32.ChecksumIEEE(data[:length]) != binary.LittleEndian.Uint32(data[length:]) {
		return 0
	}
	// Up to two sizes come first, then the filter's id, a length of 1, and the dictionary's code.
	flags, rest := data[1], data[2:length]
	for range flags>>7 + flags>>6&1 + 1 {
		_, n := binary.Uvarint(rest)
		rest = rest[max(n, 0):]
	}
	if len(rest) < 2 {
		return 0
	}
	size, _ := lzma.DecodeDictCap(rest[1]) // The library refuses a bad code.
	return size
}
