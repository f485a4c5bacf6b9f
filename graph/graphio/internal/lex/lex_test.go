package lex

import (
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"

	"pgregory.net/rapid"
)

func TestLinesAcrossChunks(t *testing.T) {
	long := strings.Repeat("x", 3*chunkSize)
	text := "1\r\n\r\n" + long + "\r" + strings.Repeat("\r\n", chunkSize) + "end"
	for _, r := range []io.Reader{strings.NewReader(text), iotest.OneByteReader(strings.NewReader(text))} {
		l := NewLines(r)
		l.Commit()
		var got []string
		for line, ok := l.Next(); ok; line, ok = l.Next() {
			got = append(got, string(line))
		}
		if !slices.Equal(got, slices.Concat([]string{"1", "", long}, make([]string, chunkSize), []string{"end"})) {
			t.Errorf("got %d lines", len(got))
		}
	}
}

func TestParseValueMatchesStrconv(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		word := rapid.StringMatching(`-?[0-9]{0,10}\.?[0-9]{0,10}`).Draw(t, "word")
		want, wantErr := strconv.ParseFloat(word, 64)
		if got, err := ParseValue([]byte(word)); (err == nil) != (wantErr == nil) || math.Float64bits(got) != math.Float64bits(want) {
			t.Fatalf("got %v, %v; want %v, %v", got, err, want, wantErr)
		}
	})
	for _, word := range []string{"0x10p0", "-0X1p0", "1_000", "1e", "1.2.3", "d", "12%"} {
		if got, err := ParseValue([]byte(word)); !errors.Is(err, ErrNotNumber) {
			t.Errorf("%s: got %v, %v", word, got, err)
		}
	}
}

func checkDecimal(t *testing.T, word string) {
	t.Helper()
	want, wantErr := strconv.ParseFloat(word, 64)
	got, end, _, ok := ScanDecimal([]byte(word+" 12345678"), 0)
	if ok && end == len(word) && (wantErr != nil || math.Float64bits(got) != math.Float64bits(want)) {
		t.Fatalf("%s: got %v; want %v, %v", word, got, want, wantErr)
	}
}

func TestScanDecimalRoundsAsStrconv(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 50_000 {
		word := fmt.Sprintf("%de%d", rng.Uint64()>>rng.IntN(64), rng.IntN(61)-30)
		if _, end, _, ok := ScanDecimal([]byte(word), 0); end != len(word) || !ok && word[0] != '0' {
			t.Fatalf("%s was refused", word)
		}
		checkDecimal(t, word)
		// The hardest numbers lie on or next to the middle between two doubles.
		middle := new(big.Float).SetUint64(1<<53 | rng.Uint64()>>11 | 1)
		checkDecimal(t, middle.SetMantExp(middle, rng.IntN(20)-10).Text('e', 18))
		checkDecimal(t, middle.SetMantExp(middle, rng.IntN(160)-80).Text('e', 18))
	}
}

func FuzzDecimal(f *testing.F) {
	for _, word := range []string{"-0", "1.5e-3", ".5E+27", "9007199254740993", "0.000000000000000000001", "1e"} {
		f.Add(word)
	}
	f.Fuzz(checkDecimal)
}
