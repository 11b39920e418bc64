package returns

import (
	"bytes"
	"errors"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/num/floatbytes"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// columns lists the returns of each series and then each regressor.
func (p *Panel) columns() (columns [][]float64) {
	for _, s := range p.Series {
		columns = append(columns, s.Returns)
	}
	for _, regressor := range p.Series[0].Regressors {
		columns = append(columns, regressor.Values)
	}
	return columns
}

// Encode returns the form that is stored. Each row is its value in every column, as little-endian
// float64s, then any date and a line feed. New rows therefore leave the bytes before them as they were.
func (p *Panel) Encode() []byte {
	s := p.Series[0]
	columns := p.columns()
	blob := make([]byte, 0, floatbytes.Size*p.Rows()*len(columns)+len(s.Dates)*(len(s.Summary.LastDate)+1))
	for row := range p.Rows() {
		for _, column := range columns {
			blob = floatbytes.Append(blob, column[row])
		}
		if s.Dates != nil {
			blob = append(append(blob, s.Dates[row]...), '\n')
		}
	}
	return blob
}

// countCodes counts the distinct codes among the members' warnings. Account has added one warning for each.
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
	p := &Panel{Alignment: a.Alignment, Datasets: a.Summary.Datasets}
	n := a.Rows
	members := a.Members
	if members == nil {
		members = []Member{{a.Summary, a.Warnings}}
	} else {
		own := max(0, len(a.Warnings)-countCodes(members)) // The panel's own warnings come first.
		p.Warnings = slices.Clip(a.Warnings[:own])
	}
	if len(blob) < floatbytes.Size*n*(len(members)+len(a.Summary.Regressors)) {
		return nil, errShape
	}
	for _, m := range members {
		data := volatility.Data{Returns: make([]float64, n)}
		p.Series = append(p.Series, &Series{Data: data, Summary: m.Summary, Calendar: a.Calendar, Warnings: m.Warnings})
	}
	for _, name := range a.Summary.Regressors {
		p.Series[0].Regressors = append(p.Series[0].Regressors,
			volatility.Regressor{Name: name, Values: make([]float64, n)})
	}
	var dates []string
	if a.Summary.LastDate != "" {
		dates = make([]string, n)
	}
	for _, s := range p.Series {
		s.Dates = dates
	}
	if !decodeRows(blob, p.columns(), dates) {
		return nil, errShape
	}
	return p, nil
}

// decodeRows fills the columns and any dates, and reports whether blob held just those.
func decodeRows(blob []byte, columns [][]float64, dates []string) bool {
	var text strings.Builder // The dates share its memory.
	text.Grow(len(blob) - floatbytes.Size*len(columns)*len(columns[0]))
	for row := range columns[0] {
		if len(blob) < floatbytes.Size*len(columns) {
			return false
		}
		for i, column := range columns {
			column[row] = floatbytes.At(blob, i)
		}
		blob = blob[floatbytes.Size*len(columns):]
		if dates != nil {
			date, rest, ended := bytes.Cut(blob, []byte("\n"))
			if !ended {
				return false
			}
			text.Write(date)
			dates[row] = text.String()[text.Len()-len(date):]
			blob = rest
		}
	}
	return len(blob) == 0
}
