package table

import (
	"math"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/market/calendar"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/pkg/fault"
)

// Summary describes a table, whatever file it came from.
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
	if all, err := t.Select(); err == nil && len(all.Columns) > 0 {
		s.Holds, s.Units = all.Columns[0].Holds, all.Columns[0].Units
	}
	for _, c := range t.Columns {
		column := ColumnSummary{Name: c.Name, Extra: c.Extra, Holds: c.Holds, Units: c.Units, Warnings: t.suspects(c)}
		first, last := 0, 0
		for row, x := range c.Values {
			if !math.IsNaN(x) {
				column.Values++
				if column.Values == 1 {
					first = row
				}
				last = row
			}
		}
		column.Gaps = s.Rows - column.Values
		if column.Values > 0 {
			column.InnerGaps = last - first + 1 - column.Values
			column.FirstDate = t.Date(first)
			column.LastDate = t.Date(last)
		}
		s.Columns = append(s.Columns, column)
	}
	return s
}

// frequency is that which a fit to the latest rows would report.
func (t *Table) frequency() calendar.Frequency {
	const latest = 500
	tail := Table{Clock: t.Clock, Times: t.Times[max(0, len(t.Times)-latest):]}
	if len(tail.Times) < 2 {
		return ""
	}
	prepared, err := returns.Prepare(returns.Data{Returns: make([]float64, len(tail.Times)), Dates: tail.Dates()})
	if err != nil {
		return calendar.Irregular
	}
	return prepared.Summary.Frequency
}

// tradingDays is the length of a period. A table without dates is taken to be daily.
var tradingDays = map[calendar.Frequency]float64{
	"": 1, calendar.Daily: 1, calendar.CalendarDaily: 1, calendar.Weekly: 5,
	calendar.Monthly: 21, calendar.Quarterly: 63, calendar.Yearly: 252,
}

// describe settles what the columns hold, and completes the account.
func (r *reader) describe(t *Table) error {
	shapes := make([]shape, len(t.Columns))
	for i, c := range t.Columns {
		for row, x := range c.Values {
			if math.IsInf(x, 0) {
				c.Values[row] = math.NaN()
			}
		}
		shapes[i] = shapeOf(c.Values)
	}
	if err := r.checkReadable(t, shapes); err != nil {
		return err
	}
	reasons, err := r.settleHolds(t, shapes)
	if err != nil {
		return err
	}
	r.settleUnits(t, shapes, tradingDays[t.frequency()])
	r.account.Summary = t.Summary()
	for i, o := range r.outputs {
		c := &r.account.Columns[i]
		c.HoldsFrom = reasons[i]
		if o.ticker != "" {
			c.Heading = o.label
		}
		c.Warnings = append(r.cellWarnings(o, c.Values == 0 && r.options.Extends == nil), c.Warnings...)
		if seems := shapes[i].holds(); !c.Extra && seems != "" && seems != c.Holds && shapes[i].count >= enough {
			c.Warnings = append(c.Warnings,
				fault.Warnf(DoubtfulHolds, "%s is said to hold %s, but its values look like %s",
					faults.Quote(c.Name), c.Holds, seems))
		}
	}
	return r.ctx.Err()
}

// checkReadable refuses a table in which no series has a value, or which the decimal option does not fit.
func (r *reader) checkReadable(t *Table, shapes []shape) error {
	values := 0
	for i, o := range r.outputs {
		if t.Columns[i].Extra {
			continue
		}
		values += shapes[i].count
		if bad := o.unreadable; r.options.Decimal != "" && bad.count > shapes[i].count {
			return fault.Errorf(fault.InvalidValue, "decimal",
				"is %s, but most numbers in column %s are not written so, such as %s on %s",
				r.options.Decimal, faults.Quote(o.name), bad.quoted(), r.grid.place(bad.line))
		}
	}
	if values == 0 {
		return r.noNumbers()
	}
	return nil
}

func (r *reader) cellWarnings(o output, empty bool) []fault.Warning {
	var found []fault.Warning
	name := faults.Quote(o.name)
	if bad := o.unreadable; bad.count > 0 {
		found = append(found, fault.Warnf(UnreadableCells,
			"%s has gaps for %s that cannot be read like its other numbers, first %s on %s",
			name, plural(bad.count, "cell"), bad.quoted(), r.grid.place(bad.line)))
	}
	if empty && !o.extra && o.unreadable.count == 0 {
		found = append(found,
			fault.Warnf(ColumnIgnored, "%s has no values under %s; to read another column, set value_column",
				name, faults.Quote(o.source.name)))
	}
	if o.conflicts.count > 0 {
		found = append(found, fault.Warnf(DuplicateDates,
			"%s has gaps where rows of one date disagree, first on %s; set duplicates to choose",
			name, r.grid.place(o.conflicts.line)))
	}
	if o.overruled.count > 0 {
		found = append(found,
			fault.Warnf(DuplicateDates, "%s has different values for one date in %s, first on %s; the %s was kept",
				name, plural(o.overruled.count, "place"), r.grid.place(o.overruled.line), r.options.Duplicates))
	}
	if o.unclear {
		found = append(found,
			fault.Warnf(DoubtfulHolds, "it is not plain whether %s holds prices or returns; set holds to use it", name))
	}
	return found
}
