package contract

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"
)

// scanSeries reads the list of numbers and nulls that text starts with, after any separator, much
// faster than a decoder's tokens do. It gives up on anything else, and leaves it to the caller to
// check that the list is well-formed JSON.
func scanSeries(text []byte) (values Series, ok bool) {
	text, ok = bytes.CutPrefix(bytes.TrimLeft(text, ":, \t\r\n"), []byte("["))
	end := bytes.IndexByte(text, ']')
	if !ok || end < 0 {
		return nil, false
	}
	text = text[:end]
	count := bytes.Count(text, []byte(",")) + 1
	if count > maxEntries {
		return nil, false
	}
	values = make(Series, 0, count)
	for len(text) > 0 {
		if text[0] == ',' || text[0] <= ' ' {
			text = text[1:]
			continue
		}
		x := math.NaN()
		length := len("null")
		if text[0] != 'n' {
			x, length = scanNumber(text)
		}
		if length == 0 || length > len(text) || len(values) == count {
			return nil, false
		}
		values = append(values, x)
		text = text[length:]
	}
	return values, true
}

// scanNumber returns the float nearest to the number that text starts with, and its length in
// bytes. That is 0 if there is no number, or it is out of range.
func scanNumber(text []byte) (x float64, length int) {
	sign, start := 1.0, 0
	if text[0] == '-' {
		sign, start = -1, 1
	}
	mantissa, end := scanDigits(0, text, start)
	digits, decimals := end-start, 0
	if digits == 0 {
		return 0, 0
	}
	if end < len(text) && text[end] == '.' {
		point := end + 1
		for end = point; mantissa == 0 && digits == 1 && end < len(text) && text[end] == '0'; {
			end++
		}
		significant := end
		if mantissa == 0 && digits == 1 {
			digits = 0
		}
		mantissa, end = scanDigits(mantissa, text, end)
		digits, decimals = digits+end-significant, end-point
	}
	const digitsInUint64 = 19
	hasExponent := end < len(text) && (text[end] == 'e' || text[end] == 'E')
	if !hasExponent && digits <= digitsInUint64 && decimals < len(powersOfFive) {
		return sign * overPowerOfTen(mantissa, decimals), end
	}
	for end < len(text) && text[end] != ',' && text[end] > ' ' {
		end++
	}
	x, err := strconv.ParseFloat(string(text[:end]), 64)
	if err != nil {
		return 0, 0
	}
	return x, end
}

// scanDigits appends to n the digits from text[at] on, and says where they end. n may wrap around.
func scanDigits(n uint64, text []byte, at int) (value uint64, end int) {
	const eachByte = 0x0101010101010101
	for ; at+8 <= len(text); at += 8 {
		eight := binary.LittleEndian.Uint64(text[at:]) ^ '0'*eachByte
		if (eight|(eight+6*eachByte))&(0xf0*eachByte) != 0 { // A byte is above 9.
			break
		}
		// Neighbours join into numbers of two digits, then of four, then of eight.
		eight = (eight*10 + eight>>8) & 0x00ff00ff00ff00ff
		eight = (eight*100 + eight>>16) & 0x0000ffff0000ffff
		n = n*1e8 + (eight*1e4+eight>>32)&0xffffffff
	}
	for ; at < len(text) && text[at]-'0' <= 9; at++ {
		n = n*10 + uint64(text[at]-'0')
	}
	return n, at
}

// powersOfFive are all that fit in 64 bits.
var powersOfFive = func() (powers [28]uint64) {
	powers[0] = 1
	for k := 1; k < len(powers); k++ {
		powers[k] = 5 * powers[k-1]
	}
	return powers
}()

// overPowerOfTen returns m / 10^k = m / 5^k / 2^k, correctly rounded. The division is exact to 62
// bits or more, and a remainder sets the last of them, so the one rounding to 53 sees no false tie.
func overPowerOfTen(m uint64, k int) float64 {
	up := bits.LeadingZeros64(m)
	down := bits.LeadingZeros64(powersOfFive[k])
	m <<= up
	quotient, remainder := bits.Div64(m>>2, m<<62, powersOfFive[k]<<down)
	const bias, fractionBits = 1023, 52
	scale := math.Float64frombits(uint64(bias+down-up-62-k) << fractionBits) // The exponent is within ±130.
	return float64(int64(quotient|min(remainder, 1))) * scale                // The quotient is below 2^63.
}
