package contract

import (
	"bytes"
	"math"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/riskd/riskd/internal/num/decimal"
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
	return s.readTokens(dec)
}

// readTokens is the slow way to read the list, in which a fault has its position.
func (s *Series) readTokens(dec *jsontext.Decoder) error {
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
			x, err = token.Float()
			if err != nil {
				return outOfRange(dec)
			}
		case 'n': // A gap.
		default:
			return wrongType(dec.StackPointer(), "a number, or null for a gap", token.Kind())
		}
		if len(values) == maxEntries {
			return tooMany(dec, maxEntries)
		}
		values = append(values, x)
	}
}

// scanSeries is the fast way to read the list of numbers and nulls that text starts with, after any
// separator. It gives up on anything else, and leaves it to the caller to check that the list is
// well-formed JSON.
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
			x, length = decimal.Scan(text)
		}
		if length == 0 || length > len(text) || len(values) == count {
			return nil, false
		}
		values = append(values, x)
		text = text[length:]
	}
	return values, true
}
