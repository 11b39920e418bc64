package contract

import (
	"math"

	"github.com/go-json-experiment/json/jsontext"
)

// Series is a list of numbers in which a gap, null in JSON, is NaN.
type Series []float64

// MarshalJSONTo writes the series with null for each gap.
func (s Series) MarshalJSONTo(enc *jsontext.Encoder) error {
	if err := enc.WriteToken(jsontext.BeginArray); err != nil {
		return err
	}
	for _, x := range s {
		token := jsontext.Float(x)
		if math.IsNaN(x) {
			token = jsontext.Null
		}
		if err := enc.WriteToken(token); err != nil {
			return err
		}
	}
	return enc.WriteToken(jsontext.EndArray)
}

// UnmarshalJSONFrom reads a list of numbers and nulls.
func (s *Series) UnmarshalJSONFrom(dec *jsontext.Decoder) error {
	if values, ok := scanSeries(dec.UnreadBuffer()); ok {
		*s = values
		_, err := dec.ReadValue()
		return err
	}
	// Token by token, a fault has its position.
	if err := expect(dec, '[', "a list of numbers"); err != nil {
		return err
	}
	values := Series{}
	for {
		token, err := dec.ReadToken()
		if err != nil {
			return err
		}
		x := math.NaN()
		switch token.Kind() {
		case ']':
			*s = values
			return nil
		case '0':
			if x, err = token.Float(); err != nil {
				return outOfRange(dec)
			}
		case 'n':
		default:
			return wrongType(dec.StackPointer(), "a number, or null for a gap", token.Kind())
		}
		if len(values) == maxEntries {
			return tooMany(dec, maxEntries)
		}
		values = append(values, x)
	}
}
