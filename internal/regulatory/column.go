package regulatory

import (
	"encoding/base64"
	"encoding/binary"
	"errors"
	"math"
	"slices"
)

// Column has one value a day, or NaN for none. In JSON it is one string, the base64 of the values'
// little-endian IEEE 754 bits, which is exact and half the size of digits.
type Column []float64

// MarshalText returns the base64 form, in which all NaNs are the same.
func (c Column) MarshalText() ([]byte, error) {
	return base64.StdEncoding.AppendEncode(nil, c.appendBits(make([]byte, 0, 8*len(c)))), nil
}

// UnmarshalText reads the base64 form.
func (c *Column) UnmarshalText(text []byte) error {
	raw, err := base64.StdEncoding.AppendDecode(nil, text)
	if err != nil || len(raw)%8 != 0 {
		return errors.New("not the base64 of 64-bit numbers")
	}
	*c = slices.Grow(Column(nil), len(raw)/8)
	for bits := range slices.Chunk(raw, 8) {
		*c = append(*c, math.Float64frombits(binary.LittleEndian.Uint64(bits)))
	}
	return nil
}

func (c Column) appendBits(raw []byte) []byte {
	for _, v := range c {
		if math.IsNaN(v) {
			v = math.NaN()
		}
		raw = binary.LittleEndian.AppendUint64(raw, math.Float64bits(v))
	}
	return raw
}

// At is NaN outside the column, as it is for any day of an empty one.
func (c Column) At(i int) float64 {
	if i < 0 || i >= len(c) {
		return math.NaN()
	}
	return c[i]
}

func (c Column) last() float64 { return c[len(c)-1] }

func (c Column) mean() (sum float64) {
	for _, v := range c {
		sum += v
	}
	return sum / float64(len(c))
}

func blank(days int) Column { return slices.Repeat(Column{math.NaN()}, days) }

func known(v float64) bool { return !math.IsNaN(v) }
