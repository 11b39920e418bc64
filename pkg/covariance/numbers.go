package covariance

import (
	"encoding/base64"
	"errors"
	"slices"

	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/floatbytes"
)

// Numbers are written in JSON as one string: the base64 of their little-endian IEEE 754 bits.
// That is exact, half the size of digits, and many times faster.
type Numbers []float64

// textChunk is a count of numbers whose bytes fill whole base64 groups.
const textChunk = 3 * 256

// MarshalText returns the base64 form.
func (x Numbers) MarshalText() ([]byte, error) {
	text := make([]byte, 0, base64.StdEncoding.EncodedLen(floatbytes.Size*len(x)))
	raw := make([]byte, 0, floatbytes.Size*textChunk)
	for chunk := range slices.Chunk(x, textChunk) {
		text = base64.StdEncoding.AppendEncode(text, floatbytes.Append(raw, chunk...))
	}
	return text, nil
}

// UnmarshalText reads the base64 form.
func (x *Numbers) UnmarshalText(text []byte) error {
	values := slices.Grow(Numbers(nil), base64.StdEncoding.DecodedLen(len(text))/floatbytes.Size)
	raw := make([]byte, floatbytes.Size*textChunk)
	for chunk := range slices.Chunk(text, base64.StdEncoding.EncodedLen(len(raw))) {
		size, err := base64.StdEncoding.Decode(raw, chunk)
		if err != nil || size%floatbytes.Size != 0 {
			return errors.New("not the base64 of 64-bit numbers")
		}
		for i := range size / floatbytes.Size {
			v := floatbytes.At(raw, i)
			if !num.IsFinite(v) {
				return errors.New("a number is not finite")
			}
			values = append(values, v)
		}
	}
	*x = values
	return nil
}
