package regulatory

import (
	"encoding/base64"
	"errors"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/num/floatbytes"
)

// Column has one value a day, or NaN for none. In JSON it is one string, the base64 of the values'
// little-endian IEEE 754 bits, which is exact and half the size of digits.
type Column []float64

// MarshalText returns the base64 form, in which all NaNs are the same.
func (c Column) MarshalText() ([]byte, error) {
	raw := make([]byte, 0, floatbytes.Size*len(c))
	for _, v := range c {
		if math.IsNaN(v) {
			v = math.NaN()
		}
		raw = floatbytes.Append(raw, v)
	}
	return base64.StdEncoding.AppendEncode(nil, raw), nil
}

// UnmarshalText reads the base64 form.
func (c *Column) UnmarshalText(text []byte) error {
	raw, err := base64.StdEncoding.AppendDecode(nil, text)
	values, ok := floatbytes.Decode(raw)
	if err != nil || !ok {
		return errors.New("not the base64 of 64-bit numbers")
	}
	*c = values
	return nil
}

// At returns a value, or NaN outside the column, and so for any day of an empty one.
func (c Column) At(i int) float64 {
	if i < 0 || i >= len(c) {
		return math.NaN()
	}
	return c[i]
}

func (c Column) last() float64 { return c[len(c)-1] }

// meanDays returns the last 60 values.
func (c Column) meanDays() Column { return c[len(c)-MeanDays:] }

// blank returns a column without values.
func blank(days int) Column { return slices.Repeat(Column{math.NaN()}, days) }

// known reports whether a value of a column is there.
func known(v float64) bool { return !math.IsNaN(v) }
