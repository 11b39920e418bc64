package contract

import (
	"errors"
	"slices"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/riskd/riskd/pkg/covariance"
)

// Matrix is held as its lower triangle, and written out in full.
type Matrix struct{ covariance.Matrix }

// MarshalJSONTo writes one row at a time.
func (m Matrix) MarshalJSONTo(enc *jsontext.Encoder) error {
	if err := enc.WriteToken(jsontext.BeginArray); err != nil {
		return err
	}
	row := make([]float64, m.Size())
	for i := range row {
		for j := range row {
			row[j] = m.At(i, j)
		}
		if err := json.MarshalEncode(enc, row); err != nil {
			return err
		}
	}
	return enc.WriteToken(jsontext.EndArray)
}

// UnmarshalJSONFrom reads the rows of a symmetric matrix.
func (m *Matrix) UnmarshalJSONFrom(dec *jsontext.Decoder) error {
	var rows [][]float64
	if err := json.UnmarshalDecode(dec, &rows); err != nil {
		return err
	}
	m.Matrix = nil
	for i, row := range rows {
		m.Matrix = append(m.Matrix, row[:min(i+1, len(row))]...)
	}
	if len(m.Matrix) != len(rows)*(len(rows)+1)/2 || !slices.EqualFunc(rows, m.Rows(), slices.Equal) {
		return errors.New("the matrix is not symmetric")
	}
	return nil
}
