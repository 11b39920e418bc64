package table

import (
	"cmp"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/pkg/fault"
)

// Merge returns base extended with the rows of later, which should be read with Options.Extends.
// Columns are matched by name. Where both have a value for a series, the two must be equal.
// Rows without dates are appended.
func Merge(base, later *Table, limits Limits) (*Table, []fault.Warning, error) {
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
	if err := limits.withDefaults().check(rows, len(m.Columns)); err != nil {
		return nil, nil, err
	}
	baseRows := m.positions(base, 0)
	laterRows := m.positions(later, base.Rows())
	for i, c := range m.Columns {
		m.Columns[i].Values = gaps(rows)
		for row, x := range c.Values {
			m.Columns[i].Values[baseRows[row]] = x
		}
	}
	if len(baseRows) > 0 {
		m.known = baseRows[len(baseRows)-1] + 1
	}
	for i, c := range later.Columns {
		if err := m.overlay(&m.Columns[targets[i]], c.Values, laterRows); err != nil {
			return nil, nil, err
		}
	}
	if m.filled.count > 0 {
		m.warnings = append(m.warnings,
			fault.Warnf(HistoryChanged, "the new rows add %s up to the dataset's last date, first for %s at %s",
				plural(m.filled.count, "value"), m.filled.quoted(), m.place(m.filled.line)))
	}
	if m.revised.count > 0 {
		m.warnings = append(m.warnings, fault.Warnf(DuplicateDates,
			"kept the dataset's value in %s of extra columns where the new rows differ, first for %s at %s",
			plural(m.revised.count, "cell"), m.revised.quoted(), m.place(m.revised.line)))
	}
	return &m.Table, m.warnings, nil
}

// Extended returns the account of a table that Merge made, with these warnings, from a's table and
// later's. It describes the later file and the whole table, and keeps the doubts about the earlier rows.
func (a *Account) Extended(later *Account, merged *Table, warnings []fault.Warning) *Account {
	whole := *later
	whole.DateOrder = cmp.Or(later.DateOrder, a.DateOrder) // The next extension may need it.
	whole.Summary = merged.Summary()
	whole.Warnings = carryOver(a.Warnings, slices.Concat(later.Warnings, warnings))
	index := merged.index()
	read := make([][]fault.Warning, len(merged.Columns))
	for _, c := range slices.Concat(a.Columns, later.Columns) {
		i := index[fold(c.Name)]
		read[i] = carryOver(read[i], withoutSuspects(c.Warnings))
		own := &whole.Columns[i]
		own.Heading = cmp.Or(own.Heading, c.Heading)
		own.HoldsFrom = cmp.Or(own.HoldsFrom, c.HoldsFrom)
	}
	for i := range whole.Columns {
		whole.Columns[i].Warnings = append(read[i], whole.Columns[i].Warnings...)
	}
	return &whole
}

// carryOver lets a later warning replace those of its code, so that daily extensions do not pile
// them up. Assumptions share one code, and stay.
func carryOver(earlier, later []fault.Warning) []fault.Warning {
	kept := slices.DeleteFunc(slices.Clone(earlier), func(old fault.Warning) bool {
		return slices.ContainsFunc(later, func(w fault.Warning) bool {
			return w == old || w.Code == old.Code && w.Code != Assumed
		})
	})
	return append(kept[:min(len(kept), mostListed)], later...)
}

type merger struct {
	Table
	// known is the number of rows up to the last of the base.
	known           int
	filled, revised tally
	warnings        []fault.Warning
}

// matchColumns returns the position in the result of each column of later, adding those that are new.
func (m *merger) matchColumns(base, later *Table) ([]int, error) {
	index := base.index()
	matched := make([]bool, len(base.Columns))
	var targets []int
	var added, absent []string
	for _, c := range later.Columns {
		i, ok := index[fold(c.Name)]
		switch {
		case !ok:
			i, c.Values = len(m.Columns), nil
			m.Columns = append(m.Columns, c)
			added = append(added, c.Name)
		case base.Columns[i].Extra || base.Columns[i].content() == c.content():
			matched[i] = true
		default:
			option := map[bool]string{true: "units", false: "holds"}[c.Holds == base.Columns[i].Holds]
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
			list(added), list(base.Names()))
	}
	if added != nil {
		m.warnings = append(m.warnings,
			fault.Warnf(ColumnsDiffer, "these columns are new, and have gaps in the earlier rows: %s", list(added)))
	}
	if absent != nil {
		m.warnings = append(m.warnings,
			fault.Warnf(ColumnsDiffer, "the new rows lack these columns, which have gaps there: %s", list(absent)))
	}
	return targets, nil
}

// positions finds each row of a part in the result. Without dates they follow on from a row.
func (m *merger) positions(part *Table, from int) []int {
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

func (m *merger) overlay(c *Column, values []float64, rows []int) error {
	for i, x := range values {
		switch row, old := rows[i], c.Values[rows[i]]; {
		case math.IsNaN(x) || x == old:
		case math.IsNaN(old):
			c.Values[row] = x
			if row < m.known {
				m.filled.add(row, c.Name)
			}
		case c.Extra:
			m.revised.add(row, c.Name)
		default:
			return fault.Errorf(Conflict,
				"", "%s is %v at %s in the dataset but %v in the new rows; if its history was revised, "+
					"as adjusted prices are after a dividend, load it whole as a new dataset",
				faults.Quote(c.Name), old, m.place(row), x)
		}
	}
	return nil
}
