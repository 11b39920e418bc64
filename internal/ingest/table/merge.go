package table

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/pkg/fault"
)

// Merge returns base extended with the rows of later, which should be read with Options.Extends.
// Columns are matched by name. Where both have a value for a series, the two must be equal.
// Rows without dates are appended.
func Merge(base, later *Table, limits sheet.Limits) (*Table, []fault.Warning, error) {
	if base.Clock != later.Clock {
		return nil, nil, fault.Errorf(Conflict, "date_column",
			"the dataset has %s but the new rows have %s", base.Clock, later.Clock)
	}
	m := &merger{Table: Table{Clock: base.Clock, Columns: slices.Clone(base.Columns)}}
	targets, err := m.matchColumns(base, later)
	if err != nil {
		return nil, nil, err
	}
	rows := base.Rows() + later.Rows()
	if m.Clock != Undated {
		m.Times = slices.Concat(base.Times, later.Times)
		slices.Sort(m.Times)
		m.Times = slices.Compact(m.Times)
		rows = len(m.Times)
	}
	if err := checkSize(rows, len(m.Columns), limits.WithDefaults()); err != nil {
		return nil, nil, err
	}
	baseRows := m.rowsOf(base, 0)
	laterRows := m.rowsOf(later, base.Rows())
	for i, c := range m.Columns {
		m.Columns[i].Values = gaps(rows)
		for row, x := range c.Values {
			m.Columns[i].Values[baseRows[row]] = x
		}
	}
	if len(baseRows) > 0 {
		m.baseEnd = baseRows[len(baseRows)-1] + 1
	}
	for i, c := range later.Columns {
		if err := m.overlay(&m.Columns[targets[i]], c.Values, laterRows); err != nil {
			return nil, nil, err
		}
	}
	if m.filled.count > 0 {
		m.warnings.add(HistoryChanged, "the new rows add %s up to the dataset's last date, first for %s at %s",
			plural(m.filled.count, "value"), m.filled.quoted(), m.locate(m.filled.line))
	}
	if m.revised.count > 0 {
		m.warnings.add(DuplicateDates,
			"kept the dataset's value in %s of extra columns where the new rows differ, first for %s at %s",
			plural(m.revised.count, "cell"), m.revised.quoted(), m.locate(m.revised.line))
	}
	return &m.Table, m.warnings, nil
}

// Extended returns the account of a table that Merge made, with these warnings, from a's table and
// later's. It describes the later file and the entire table, and keeps the warnings on the earlier rows.
func (a *Account) Extended(later *Account, merged *Table, warnings []fault.Warning) *Account {
	extended := *later
	extended.DateOrder = cmp.Or(later.DateOrder, a.DateOrder) // The next extension may need it.
	extended.TimeZone = cmp.Or(later.TimeZone, a.TimeZone)
	if a.DayRules != nil {
		extended.DayRules = maps.Clone(a.DayRules)
		maps.Copy(extended.DayRules, later.DayRules)
	}
	extended.Summary = merged.Summary()
	extended.Warnings = carryOver(a.Warnings, slices.Concat(later.Warnings, warnings))
	index := merged.index()
	// The warnings on how each column was read. Those on its values are in the new summary.
	read := make([][]fault.Warning, len(merged.Columns))
	for _, c := range slices.Concat(a.Columns, later.Columns) {
		i := index[sheet.Fold(c.Name)]
		read[i] = carryOver(read[i], withoutSuspects(c.Warnings))
		own := &extended.Columns[i]
		own.Heading = cmp.Or(own.Heading, c.Heading)
		own.HoldsFrom = cmp.Or(own.HoldsFrom, c.HoldsFrom)
	}
	for i := range extended.Columns {
		extended.Columns[i].Warnings = append(read[i], extended.Columns[i].Warnings...)
	}
	return &extended
}

// carryOver lets a later warning replace those of its code, so that daily extensions do not pile
// them up. Assumptions share one code, and stay.
func carryOver(earlier, later []fault.Warning) []fault.Warning {
	kept := slices.DeleteFunc(slices.Clone(earlier), func(old fault.Warning) bool {
		return slices.ContainsFunc(later, func(w fault.Warning) bool {
			return w == old || (w.Code == old.Code && w.Code != sheet.Assumed)
		})
	})
	return append(kept[:min(len(kept), maxListed)], later...)
}

// merger is the table that Merge is making.
type merger struct {
	Table
	// baseEnd is the number of rows up to the last of the base.
	baseEnd int
	// filled has the values that went into gaps of those rows, and revised those that extra columns did not take.
	filled, revised tally
	warnings        warningList
}

// matchColumns returns the position in the result of each column of later, adding those that are new.
func (m *merger) matchColumns(base, later *Table) ([]int, error) {
	index := base.index()
	matched := make([]bool, len(base.Columns))
	var targets []int
	var added, absent []string
	for _, c := range later.Columns {
		i, ok := index[sheet.Fold(c.Name)]
		switch {
		case !ok:
			i = len(m.Columns)
			c.Values = nil
			m.Columns = append(m.Columns, c)
			added = append(added, c.Name)
		case base.Columns[i].Extra || base.Columns[i].content() == c.content():
			matched[i] = true
		default:
			option := "holds"
			if c.Holds == base.Columns[i].Holds {
				option = "units"
			}
			return nil, fault.Errorf(Conflict, option, "%s holds %s in the dataset but %s in the new rows",
				faults.Quote(c.Name), base.Columns[i].content(), c.content())
		}
		targets = append(targets, i)
	}
	for i, c := range base.Columns {
		if !matched[i] && !c.Extra {
			absent = append(absent, c.Name)
		}
	}
	if !slices.Contains(matched, true) {
		return nil, fault.Errorf(UnknownColumn, "columns", "the new rows have %s, but the dataset has %s",
			sheet.QuoteNames(added), sheet.QuoteNames(base.Names()))
	}
	m.warnings.addNames(ColumnsDiffer, "these columns are new, and have gaps in the earlier rows", added)
	m.warnings.addNames(ColumnsDiffer, "the new rows lack these columns, which have gaps there", absent)
	return targets, nil
}

// rowsOf returns the row in the result of each row of a part. Without dates they follow on from a given one.
func (m *merger) rowsOf(part *Table, from int) []int {
	rows := make([]int, part.Rows())
	near := 0
	for i := range rows {
		rows[i] = from + i
		if m.Clock != Undated {
			near = m.rowOf(part.Times[i], near)
			rows[i] = near
		}
	}
	return rows
}

// overlay puts later values into the given rows of a column, and refuses one that contradicts a series.
func (m *merger) overlay(c *Column, values []float64, rows []int) error {
	for i, x := range values {
		row := rows[i]
		old := c.Values[row]
		switch {
		case math.IsNaN(x) || x == old:
		case math.IsNaN(old):
			c.Values[row] = x
			if row < m.baseEnd {
				m.filled.add(row, c.Name)
			}
		case c.Extra:
			m.revised.add(row, c.Name)
		default:
			return fault.Errorf(Conflict, "",
				"%s is %v at %s in the dataset but %v in the new rows; if its history was revised, "+
					"as adjusted prices are after a dividend, load it whole as a new dataset",
				faults.Quote(c.Name), old, m.locate(row), x)
		}
	}
	return nil
}
