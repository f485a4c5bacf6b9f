package lex

import (
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"
)

// Multiplying a byte by eachByte repeats it in all eight bytes of a word.
const (
	eachByte = 0x0101010101010101
	highBits = 0x80 * eachByte
)

// Word64 returns the first eight bytes of text, with the first as the lowest.
func Word64(text []byte) uint64 { return binary.LittleEndian.Uint64(text) }

// bytesEqual returns the high bit of each byte of word that is c.
func bytesEqual(word uint64, c byte) uint64 {
	const lowBits = 0x7f * eachByte
	word ^= uint64(c) * eachByte
	return ^(word&lowBits + lowBits | word) & highBits
}

// PowersOfTen at k shifts a number past the k digits that LeadingDigits has found.
var PowersOfTen = [...]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8}

// ScanDigits appends the digits from text[i:] on to those of value, and returns
// where they end. Past 19 digits in all, the value overflows.
func ScanDigits(text []byte, i int, value uint64) (uint64, int) {
	for i+8 <= len(text) {
		part, digits := LeadingDigits(Word64(text[i:]))
		value = value*PowersOfTen[digits] + part
		if digits < 8 {
			return value, i + digits
		}
		i += 8
	}
	for i < len(text) && text[i]-'0' <= 9 {
		value = 10*value + uint64(text[i]-'0')
		i++
	}
	return value, i
}

// LeadingDigits returns the number that the first bytes of word spell, and how many they are.
func LeadingDigits(word uint64) (value uint64, digits int) {
	// A digit becomes 0 to 9, to which 0x76 can be added without reaching the high bit.
	word ^= '0' * eachByte
	digits = bits.TrailingZeros64((word+0x76*eachByte|word)&highBits) >> 3
	// Shift the other bytes out, then join neighbours into pairs, the pairs into fours, and those two.
	word = word << (64 - 8*uint(digits)) * (10<<8 + 1) >> 8 & 0x00ff00ff00ff00ff
	word = word * (100<<16 + 1) >> 16 & 0x0000ffff0000ffff
	return word * (10000<<32 + 1) >> 32, digits
}

// ScanDecimal reads a number such as -12.5e-3 from text[start:], and rounds it as
// strconv does. It refuses one that overflows or underflows.
func ScanDecimal(text []byte, start int) (value float64, end int, point, ok bool) {
	first := start
	if first < len(text) && text[first] == '-' {
		first++
	}
	mantissa, end := ScanDigits(text, first, 0)
	digits, exponent := end-first, 0
	point = end < len(text) && text[end] == '.'
	if point {
		fraction := end + 1
		mantissa, end = ScanDigits(text, fraction, mantissa)
		digits += end - fraction
		exponent = fraction - end
	}
	if digits == 0 {
		return 0, start, false, false
	}
	if end < len(text) && text[end]|0x20 == 'e' {
		power, after := scanExponent(text, end)
		exponent += power
		end = after
	}
	if digits > 19 || exponent < -maxExactPower || exponent > maxExactPower {
		value, err := strconv.ParseFloat(string(text[start:end]), 64)
		return value, end, point, err == nil && value != 0
	}
	value = ScaleByTen(mantissa, exponent)
	if first > start {
		value = -value
	}
	return value, end, point, true
}

// scanExponent reads up to four digits after the letter at text[letter]. If that
// is not what follows, it returns 0 and letter.
func scanExponent(text []byte, letter int) (power, end int) {
	first, sign := letter+1, 1
	if first < len(text) && text[first] == '-' {
		sign = -1
		first++
	} else if first < len(text) && text[first] == '+' {
		first++
	}
	value, end := ScanDigits(text, first, 0)
	if end == first || end-first > 4 {
		return 0, letter
	}
	return sign * int(value), end
}

// maxExactPower is the largest k for which 5^k fits in 63 bits.
const maxExactPower = 27

var powersOfFive = func() (powers [maxExactPower + 1]uint64) {
	powers[0] = 1
	for k := range maxExactPower {
		powers[k+1] = 5 * powers[k]
	}
	return powers
}()

// ScaleByTen returns mantissa·10^exponent, correctly rounded. As 10^k = 5^k·2^k,
// it multiplies or divides by 5^k in 128 bits, and keeps 62 bits or more. Whatever
// it drops sets the lowest bit, which is all that rounding to 53 needs to know.
func ScaleByTen(mantissa uint64, exponent int) float64 {
	if exponent == 0 || mantissa == 0 {
		return float64(mantissa)
	}
	if mantissa < 1<<53 && exponent < 0 && -exponent < len(PowersOfTen) {
		// Both are exact as doubles, so the division rounds once.
		return float64(int64(mantissa)) / float64(int64(PowersOfTen[-exponent]))
	}
	five := powersOfFive[max(exponent, -exponent)]
	mantissaShift, fiveShift := bits.LeadingZeros64(mantissa), bits.LeadingZeros64(five)
	mantissa <<= mantissaShift & 63
	five <<= fiveShift & 63

	var kept, dropped uint64
	twos := exponent - mantissaShift
	if exponent > 0 {
		high, low := bits.Mul64(mantissa, five)
		kept, dropped = high>>1, low|high&1
		twos += 65 - fiveShift
	} else {
		kept, dropped = bits.Div64(mantissa>>2, mantissa<<62, five)
		twos += fiveShift - 62
	}
	kept |= min(dropped, 1)
	return float64(int64(kept)) * math.Float64frombits(uint64(1023+twos)<<52)
}
