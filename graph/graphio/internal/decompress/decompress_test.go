package decompress

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"encoding/hex"
	"hash/crc32"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
)

const text = "1 2\n"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func pack[W io.WriteCloser](open func(io.Writer) W) []byte {
	var packed bytes.Buffer
	w := open(&packed)
	must(io.WriteString(w, text))
	must(0, w.Close())
	return packed.Bytes()
}

type opener = func(*bufio.Reader) (io.Reader, error)

var formats = map[string]struct {
	open   opener
	packed []byte
}{
	"gzip":  {Gzip, pack(gzip.NewWriter)},
	"bzip2": {Bzip2, must(hex.DecodeString("425a68393141592653597df4a66d00000158000010400030002000219a68334d173c5dc914e14241f7d299b4"))},
	"zstd":  {Zstd, pack(func(w io.Writer) *zstd.Encoder { return must(zstd.NewWriter(w)) })},
	"xz":    {XZ, pack(func(w io.Writer) *xz.Writer { return must(xz.WriterConfig{DictCap: 1 << 12}.NewWriter(w)) })},
}

func unpack(open opener, pieces ...[]byte) (string, error) {
	out, err := open(bufio.NewReader(bytes.NewReader(slices.Concat(pieces...))))
	if err != nil {
		return "", err
	}
	got, err := io.ReadAll(io.LimitReader(out, 1<<24))
	return string(got), err
}

func TestEnds(t *testing.T) {
	zeros := make([]byte, 10_000)
	for name, f := range formats {
		for _, padding := range [][]byte{nil, zeros[:8], zeros} {
			if got, err := unpack(f.open, f.packed, f.packed, padding); got != text+text || err != nil {
				t.Errorf("%s with %d zeros: got %q, %v", name, len(padding), got, err)
			}
		}
		if _, err := unpack(f.open, f.packed, zeros, []byte("3 4\n")); err == nil {
			t.Errorf("%s: text after the padding was passed over", name)
		}
		if _, err := unpack(f.open, f.packed[:len(f.packed)/2], zeros); err == nil {
			t.Errorf("%s: zeros passed for the second half", name)
		}
	}
}

func TestLaterDictionaryOfXZ(t *testing.T) {
	packed := formats["xz"].packed
	greedy := slices.Clone(packed)
	header := greedy[12:24]
	header[4] = 39 // 3 GiB
	binary.LittleEndian.PutUint32(header[8:], crc32.ChecksumIEEE(header[:8]))
	for _, before := range []int{0, 1, 500} {
		_, err := unpack(XZ, bytes.Repeat(packed, before), greedy)
		if err == nil || !strings.Contains(err.Error(), "3072 MiB") {
			t.Errorf("after %d streams: got %v", before, err)
		}
	}
}

func FuzzStreams(f *testing.F) {
	for _, format := range formats {
		f.Add(format.packed)
	}
	f.Fuzz(func(t *testing.T, packed []byte) {
		for name, format := range formats {
			want, err := unpack(format.open, packed)
			if err != nil || len(packed) == 0 {
				continue
			}
			if got, err := unpack(format.open, packed, make([]byte, 16)); got != want || err != nil {
				t.Errorf("%s: padding turned %q into %q, %v", name, want, got, err)
			}
		}
	})
}
