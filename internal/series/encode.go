package series

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

const floatBytes = 8

// seal completes the summary from the series as it now stands.
func (s *Series) seal() {
	s.Summary.Frequency, s.Summary.Regressors = s.Calendar.Frequency, s.regressorNames()
	if len(s.Dates) > 0 {
		s.Summary.FirstDate, s.Summary.LastDate = s.Dates[0], s.Dates[len(s.Dates)-1]
	}
	s.Summary.Sha256 = Alone(s).hash()
}

func (p *Panel) hash() string {
	sum := sha256.Sum256(p.Encode())
	return hex.EncodeToString(sum[:])
}

// Encode returns the form that is stored and hashed: the returns of each series and then each
// regressor as little-endian float64s, then each return's date and a line feed.
func (p *Panel) Encode() []byte {
	s := p.Series[0]
	blob := make([]byte, 0, floatBytes*len(s.Returns)*(len(p.Series)+len(s.Regressors))+len(s.Dates)*(len(s.Summary.LastDate)+1))
	for _, one := range p.Series {
		blob = appendFloats(blob, one.Returns)
	}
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

// countCodes gives the number of warnings that Account gathered from the members, after the panel's own.
func countCodes(members []Member) int {
	codes := make(map[fault.Code]bool)
	for _, m := range members {
		for _, w := range m.Warnings {
			codes[w.Code] = true
		}
	}
	return len(codes)
}

var errShape = errors.New("the stored data does not have the shape that its model describes")

// Decode undoes Encode, for the panel that gave the account.
func Decode(blob []byte, a Account) (*Panel, error) {
	p, n, members := &Panel{Alignment: a.Alignment, Datasets: a.Summary.Datasets}, a.Rows, a.Members
	if members == nil {
		members = []Member{{a.Summary, a.Warnings}}
	} else {
		p.Warnings = slices.Clip(a.Warnings[:max(0, len(a.Warnings)-countCodes(members))])
	}
	if len(blob) < floatBytes*n*(len(members)+len(a.Summary.Regressors)) {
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
	for _, m := range members {
		p.Series = append(p.Series, &Series{Data: volatility.Data{Returns: next()}, Summary: m.Summary, Calendar: a.Calendar, Warnings: m.Warnings})
	}
	for _, name := range a.Summary.Regressors {
		p.Series[0].Regressors = append(p.Series[0].Regressors, volatility.Regressor{Name: name, Values: next()})
	}
	if a.Summary.LastDate == "" && len(blob) == 0 {
		return p, nil
	}
	dates := strings.Split(strings.TrimSuffix(string(blob), "\n"), "\n")
	if len(dates) != n {
		return nil, errShape
	}
	for _, s := range p.Series {
		s.Dates = dates
	}
	return p, nil
}
