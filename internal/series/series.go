// Package series turns the data of a request into clean returns, oldest first, and says what it
// did to get there. Positions in its messages count from 0 in the order of the request.
package series

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/pkg/fault"
)

// Codes of errors.
const (
	MissingValue     fault.Code = "missing_value"
	NonPositivePrice fault.Code = "non_positive_price"
	InvalidDates     fault.Code = "invalid_dates"
)

// Codes of warnings.
const (
	DatesReversed    fault.Code = "dates_reversed"
	DateGap          fault.Code = "date_gap"
	MissingDropped   fault.Code = "missing_dropped"
	MissingFilled    fault.Code = "missing_filled"
	ImplausibleUnits fault.Code = "implausible_units"
)

// Series is data that is ready to fit.
type Series struct {
	Returns []float64
	// Encoded is the form that is stored and hashed: the returns as little-endian float64s,
	// then each return's date and a line feed.
	Encoded  []byte
	Summary  contract.DataSummary
	Calendar Calendar
	Warnings []fault.Warning
}

// table is a request's series while it is being cleaned.
type table struct {
	holds contract.Holds
	// values and dates stay as the request gave them. dates is nil if it gave none.
	values []float64
	dates  []string
	// rows are the positions that are in use, oldest first.
	rows []int
}

// Field is the path of the list that holds the values.
func Field(holds contract.Holds) string {
	return "data." + string(holds)
}

func (t *table) field(row int) string {
	return fmt.Sprintf("%s[%d]", Field(t.holds), row)
}

// place names a row as its owner would look for it.
func (t *table) place(row int) string {
	if t.dates == nil {
		return fmt.Sprintf("position %d", row)
	}
	return t.dates[row]
}

// Describe checks what can be checked without reading the values, and returns a summary with
// Holds, Units and ReturnType settled. Units stay empty if they cannot be known.
func Describe(data contract.Data) (contract.DataSummary, error) {
	var summary contract.DataSummary
	switch {
	case data.Returns == nil && data.Prices == nil:
		return summary, fault.Errorf(contract.MissingField, "data", "is required, with either returns or prices")
	case data.Returns != nil && data.Prices != nil:
		return summary, fault.Errorf(fault.InvalidValue, "data", "has both returns and prices; give one")
	case data.Returns != nil:
		summary.Holds = contract.HoldsReturns
	default:
		summary.Holds = contract.HoldsPrices
	}
	return summary, settleUnits(&summary, data)
}

// Prepare cleans the data, which it leaves unchanged. It refuses bad data with a *fault.Error.
func Prepare(data contract.Data) (*Series, error) {
	summary, err := Describe(data)
	if err != nil {
		return nil, err
	}
	s := &Series{Summary: summary}
	t := &table{holds: summary.Holds, values: data.Returns, dates: data.Dates}
	if t.holds == contract.HoldsPrices {
		t.values = data.Prices
	}
	t.rows = make([]int, len(t.values))
	for i := range t.rows {
		t.rows[i] = i
	}

	times, err := s.orderByDate(t)
	if err != nil {
		return nil, err
	}
	values, err := s.closeGaps(t, data.Missing)
	if err != nil {
		return nil, err
	}
	if t.holds == contract.HoldsPrices {
		s.warnOfDateGap(t, times)
		if s.Returns, err = s.fromPrices(t, values); err != nil {
			return nil, err
		}
	} else {
		s.Returns = values
		s.warnOfUnits()
	}
	s.seal(t)
	return s, nil
}

// seal encodes and hashes the returns and their dates.
func (s *Series) seal(t *table) {
	s.Encoded = make([]byte, 0, 8*len(s.Returns))
	for _, r := range s.Returns {
		s.Encoded = binary.LittleEndian.AppendUint64(s.Encoded, math.Float64bits(r))
	}
	if t.dates != nil && len(t.rows) > 0 {
		s.Summary.FirstDate, s.Summary.LastDate = t.dates[t.rows[0]], t.dates[t.rows[len(t.rows)-1]]
		s.Encoded = slices.Grow(s.Encoded, len(t.rows)*(len(s.Summary.LastDate)+1))
		for _, row := range t.rows {
			s.Encoded = append(append(s.Encoded, t.dates[row]...), '\n')
		}
	}
	sum := sha256.Sum256(s.Encoded)
	s.Summary.Sha256 = hex.EncodeToString(sum[:])
}

func (s *Series) warnf(code fault.Code, format string, args ...any) {
	s.Warnings = append(s.Warnings, fault.Warnf(code, format, args...))
}
