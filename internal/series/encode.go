package series

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"math"
	"strings"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/pkg/volatility"
)

const floatBytes = 8

// seal completes the summary from the series as it now stands.
func (s *Series) seal() {
	s.Summary.Frequency, s.Summary.Regressors = s.Calendar.Frequency, s.regressorNames()
	if len(s.Dates) > 0 {
		s.Summary.FirstDate, s.Summary.LastDate = s.Dates[0], s.Dates[len(s.Dates)-1]
	}
	sum := sha256.Sum256(s.Encode())
	s.Summary.Sha256 = hex.EncodeToString(sum[:])
}

// Encode returns the form that is stored and hashed: the returns and then each regressor as
// little-endian float64s, then each return's date and a line feed.
func (s *Series) Encode() []byte {
	blob := make([]byte, 0, floatBytes*len(s.Returns)*(1+len(s.Regressors))+len(s.Dates)*(len(s.Summary.LastDate)+1))
	blob = appendFloats(blob, s.Returns)
	for _, column := range s.Regressors {
		blob = appendFloats(blob, column.Values)
	}
	for _, date := range s.Dates {
		blob = append(append(blob, date...), '\n')
	}
	return blob
}

func appendFloats(blob []byte, values []float64) []byte {
	for _, x := range values {
		blob = binary.LittleEndian.AppendUint64(blob, math.Float64bits(x))
	}
	return blob
}

var errShape = errors.New("the stored data does not have the shape that its model describes")

// Decode undoes Encode for a series of n returns. It leaves Calendar and Warnings empty.
func Decode(blob []byte, n int, summary contract.DataSummary) (*Series, error) {
	if len(blob) < floatBytes*n*(1+len(summary.Regressors)) {
		return nil, errShape
	}
	next := func() []float64 {
		values := make([]float64, n)
		for i := range values {
			values[i] = math.Float64frombits(binary.LittleEndian.Uint64(blob[floatBytes*i:]))
		}
		blob = blob[floatBytes*n:]
		return values
	}
	s := &Series{Data: volatility.Data{Returns: next()}, Summary: summary}
	for _, name := range summary.Regressors {
		s.Regressors = append(s.Regressors, volatility.Regressor{Name: name, Values: next()})
	}
	if summary.LastDate != "" || len(blob) > 0 {
		if s.Dates = strings.Split(strings.TrimSuffix(string(blob), "\n"), "\n"); len(s.Dates) != n {
			return nil, errShape
		}
	}
	return s, nil
}
