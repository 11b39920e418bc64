// Package table turns a user's file into named columns with dates and gaps, and gives an account
// of what it understood. It neither closes gaps nor takes returns. docs/files.md has the rules.
//
// Package sheet makes a grid of cells of the file, and [Read] works out what they mean. A sample of the first
// rows shows where the header and the dates are. One pass over all rows reads the dates and counts how each
// column writes its numbers. A second puts the values in place, and their shape tells prices from returns.
//
// Of riskd it may import only sheet, market, num, base, platform/memory and pkg/fault.
package table

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/pkg/fault"
)

// Clock says what a table's times stand for. Its values are part of the encoding.
type Clock uint8

// The values of Clock.
const (
	// Undated rows have only their order.
	Undated Clock = iota
	// Days are calendar dates.
	Days
	// Local times are those of a clock in an unknown zone.
	Local
	// UTC times were written with a zone.
	UTC
)

// String describes the clock for a message.
func (c Clock) String() string {
	return [...]string{Undated: "no dates", Days: "dates", Local: "times without a zone", UTC: "times with a zone"}[c]
}

// layouts are the forms in which each clock's times are written.
var layouts = [...]string{Days: time.DateOnly, Local: "2006-01-02T15:04:05.999999", UTC: time.RFC3339Nano}

// Table is the content of a file, oldest row first. Tables share slices, so treat them as immutable.
type Table struct {
	Clock Clock
	// Times are microseconds since 1970, strictly rising; nil if the table is Undated.
	Times   []int64
	Columns []Column
}

// Column has one value for each row of its table. A gap is NaN.
type Column struct {
	Name string
	// Extra marks a column that is used only when asked for by name, such as a volume.
	Extra bool
	// Holds is empty only for an Extra column that could hold either prices or returns.
	Holds market.Holds
	// Units and ReturnType describe returns, and are empty if unknown.
	Units      market.Units
	ReturnType market.ReturnType
	Values     []float64
}

// Rows is the length of every column.
func (t *Table) Rows() int {
	if len(t.Columns) == 0 {
		return 0
	}
	return len(t.Columns[0].Values)
}

// Names lists the columns.
func (t *Table) Names() []string {
	names := make([]string, len(t.Columns))
	for i, c := range t.Columns {
		names[i] = c.Name
	}
	return names
}

// Date writes a row's time in ISO 8601. It is empty if the table is Undated.
func (t *Table) Date(row int) string {
	if t.Clock == Undated {
		return ""
	}
	return time.UnixMicro(t.Times[row]).UTC().Format(layouts[t.Clock])
}

// Dates is the Date of every row, or nil if the table is Undated.
func (t *Table) Dates() []string {
	if t.Clock == Undated {
		return nil
	}
	dates := make([]string, len(t.Times))
	for row := range dates {
		dates[row] = t.Date(row)
	}
	return dates
}

// locate names a row for a message, by its date or its number.
func (t *Table) locate(row int) string {
	if t.Clock == Undated {
		return fmt.Sprintf("observation %d", row+1)
	}
	return t.Date(row)
}

// Pick returns the named columns in that order, or without names all. Letter case is ignored.
func (t *Table) Pick(names ...string) (*Table, error) {
	chosen := &Table{Clock: t.Clock, Times: t.Times}
	if len(names) == 0 {
		chosen.Columns = slices.Clone(t.Columns)
		return chosen, nil
	}
	index := t.index()
	taken := make([]bool, len(t.Columns))
	for _, name := range names {
		i, ok := index[sheet.Fold(name)]
		switch {
		case !ok:
			return nil, unknownColumn("columns", name, t.Names())
		case taken[i]:
			return nil, namedTwice(name)
		}
		c := t.Columns[i]
		c.Extra = false
		taken[i] = true
		chosen.Columns = append(chosen.Columns, c)
	}
	return chosen, nil
}

// Select is Pick for series: without names it leaves out the Extra columns, and those of the
// result agree in Holds, Units and ReturnType.
func (t *Table) Select(names ...string) (*Table, error) {
	chosen, err := t.Pick(names...)
	if err != nil {
		return nil, err
	}
	chosen.Columns = slices.DeleteFunc(chosen.Columns, func(c Column) bool { return c.Extra })
	for _, c := range chosen.Columns {
		first := chosen.Columns[0]
		switch {
		case c.Holds == "":
			return nil, unclearHolds(c.Name)
		case c.content() != first.content():
			return nil, fault.Errorf(sheet.Ambiguous, "columns",
				"%s holds %s but %s holds %s; choose columns of one kind, or read the file with holds and units set",
				faults.Quote(first.Name), first.content(), faults.Quote(c.Name), c.content())
		}
	}
	return chosen, nil
}

// content describes what a column holds, as in "log returns in percent units".
func (c Column) content() string {
	phrase := strings.TrimSpace(string(c.ReturnType) + " " + string(c.Holds))
	if c.Units != "" {
		phrase += " in " + string(c.Units) + " units"
	}
	return phrase
}

// index maps the folded name of each column to its position. A nil table has none.
func (t *Table) index() map[string]int {
	if t == nil {
		return nil
	}
	index := make(map[string]int, len(t.Columns))
	for i, c := range t.Columns {
		index[sheet.Fold(c.Name)] = i
	}
	return index
}

func namedTwice(column string) error {
	return fault.Errorf(fault.InvalidValue, "columns", "names %s twice", faults.Quote(column))
}

func unknownColumn(option, name string, known []string) error {
	return fault.Errorf(UnknownColumn, option, "there is no column %s; the columns are %s",
		faults.Quote(name), sheet.QuoteNames(known))
}

// gaps returns a column's values with none present.
func gaps(rows int) []float64 { return slices.Repeat([]float64{math.NaN()}, rows) }

// rowOf returns the row of one of the table's times. It looks first beside a row that is likely to be near.
func (t *Table) rowOf(micros int64, near int) int {
	for row := max(near-1, 0); row < min(near+2, len(t.Times)); row++ {
		if t.Times[row] == micros {
			return row
		}
	}
	row, _ := slices.BinarySearch(t.Times, micros)
	return row
}
