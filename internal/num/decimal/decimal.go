// Package decimal turns decimal text into the nearest float64, for the two places where that is most
// of the work: the lists of numbers in a request, and the cells of a file. Everything else uses strconv.
//
// It imports nothing of riskd.
package decimal

import (
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"
)

// Scan returns the float nearest to the number that text starts with, and the number's length in bytes.
// The length is 0 if text starts with neither a digit nor a minus and a digit, or if the number is out of range.
// A number with an exponent or over 19 significant digits must be followed by a comma, a space or nothing.
//
// The result has the same bits as that of strconv.ParseFloat. Scan exists because it is about 2.5 times as
// fast: in BenchmarkScan a price of four decimals took 18 ns against 48, and a return of 17 digits 29 against 73.
func Scan(text []byte) (x float64, length int) {
	sign, start := 1.0, 0
	if len(text) > 0 && text[0] == '-' {
		sign, start = -1, 1
	}
	mantissa, end := scanDigits(0, text, start)
	digits := end - start
	if digits == 0 {
		return 0, 0
	}
	decimals := 0
	if end < len(text) && text[end] == '.' {
		afterPoint := end + 1
		significant := afterPoint
		if mantissa == 0 && digits == 1 { // The zeros of 0.00123 take no room in the mantissa.
			digits = 0
			for significant < len(text) && text[significant] == '0' {
				significant++
			}
		}
		mantissa, end = scanDigits(mantissa, text, significant)
		digits += end - significant
		decimals = end - afterPoint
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

// scanDigits appends to n the digits from text[at] on, eight at a time where it can, and says where they end.
// n may wrap around.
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

// powersOfFive holds 5^k for every k at which that fits in 64 bits.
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
