package table

import (
	"math"
	"time"

	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/market/calendar"
	"github.com/riskd/riskd/pkg/fault"
)

// Summary describes a table, whatever file it came from. Its JSON is stored.
type Summary struct {
	Rows      int                `json:"rows"`
	FirstDate string             `json:"first_date,omitempty"`
	LastDate  string             `json:"last_date,omitempty"`
	Frequency calendar.Frequency `json:"frequency,omitzero"`
	// Holds and Units are set if all series agree in them.
	Holds   market.Holds    `json:"holds,omitzero"`
	Units   market.Units    `json:"units,omitzero"`
	Columns []ColumnSummary `json:"columns"`
}

// ColumnSummary describes a Column.
type ColumnSummary struct {
	Name string `json:"name"`
	// Heading is the file's, where the column is named after a ticker.
	Heading string       `json:"heading,omitempty"`
	Extra   bool         `json:"extra,omitzero"`
	Holds   market.Holds `json:"holds,omitzero"`
	// HoldsFrom is "stated", "values", "heading" or "other_columns". Only Read sets it and Heading.
	HoldsFrom string       `json:"holds_from,omitempty"`
	Units     market.Units `json:"units,omitzero"`
	Values    int          `json:"values"`
	// Gaps counts the rows without a value, and InnerGaps those of them between FirstDate and LastDate.
	Gaps      int             `json:"gaps"`
	InnerGaps int             `json:"inner_gaps"`
	FirstDate string          `json:"first_date,omitempty"`
	LastDate  string          `json:"last_date,omitempty"`
	Warnings  []fault.Warning `json:"warnings,omitempty"`
}

// Summary counts the values and looks for suspect ones. Read has already put it in its Account.
func (t *Table) Summary() Summary {
	s := Summary{Rows: t.Rows(), Frequency: t.frequency()}
	if s.Rows > 0 {
		s.FirstDate = t.Date(0)
		s.LastDate = t.Date(s.Rows - 1)
	}
	series, err := t.Select()
	if err == nil && len(series.Columns) > 0 {
		s.Holds = series.Columns[0].Holds
		s.Units = series.Columns[0].Units
	}
	for _, c := range t.Columns {
		s.Columns = append(s.Columns, t.summarize(c))
	}
	return s
}

// summarize counts the values and gaps of a column.
func (t *Table) summarize(c Column) ColumnSummary {
	s := ColumnSummary{Name: c.Name, Extra: c.Extra, Holds: c.Holds, Units: c.Units, Warnings: t.suspectValues(c)}
	first, last := 0, 0
	for row, x := range c.Values {
		if math.IsNaN(x) {
			continue
		}
		if s.Values == 0 {
			first = row
		}
		last = row
		s.Values++
	}
	s.Gaps = t.Rows() - s.Values
	if s.Values > 0 {
		s.InnerGaps = last - first + 1 - s.Values
		s.FirstDate = t.Date(first)
		s.LastDate = t.Date(last)
	}
	return s
}

// frequency is that which a fit to the latest rows would report.
func (t *Table) frequency() calendar.Frequency {
	var times []time.Time
	for _, micros := range calendar.Recent(t.Times) {
		times = append(times, time.UnixMicro(micros).UTC())
	}
	return calendar.Infer(times).Frequency
}
