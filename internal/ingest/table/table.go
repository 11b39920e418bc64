// Package table turns a user's file into named columns with dates and gaps, and gives an account
// of what it understood. It neither closes gaps nor takes returns. docs/files.md has the rules.
//
// Read works in steps. A file of any format becomes a grid of text cells. A sample of the grid
// shows where the header and the dates are. One pass over all rows reads the dates and counts
// how each column writes its numbers; a second puts the values in place.
package table

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/pkg/fault"
)

// Clock says what a table's times stand for. Its values are part of the encoding.
type Clock uint8

// The values of Clock.
const (
	Undated Clock = iota
	// Days are calendar dates.
	Days
	// Local times are those of a clock in an unknown zone.
	Local
	UTC
)

func (c Clock) String() string {
	return [...]string{Undated: "no dates", Days: "dates", Local: "times without a zone", UTC: "times with a zone"}[c]
}

var layouts = [...]string{Days: time.DateOnly, Local: "2006-01-02T15:04:05.999999", UTC: time.RFC3339Nano}

const microsPerDay = int64(24 * time.Hour / time.Microsecond)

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
	// Holds is empty only for an Extra column of which it is not plain.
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

// place names a row as its owner would look for it.
func (t *Table) place(row int) string {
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
		i, ok := index[fold(name)]
		switch {
		case !ok:
			return nil, unknownColumn("columns", name, t.Names())
		case taken[i]:
			return nil, fault.Errorf(fault.InvalidValue, "columns", "names %s twice", faults.Quote(name))
		}
		c := t.Columns[i]
		c.Extra, taken[i] = false, true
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
		switch first := chosen.Columns[0]; {
		case c.Holds == "":
			return nil, unclearHolds(c.Name)
		case c.content() != first.content():
			return nil, fault.Errorf(Ambiguous, "columns", "%s holds %s but %s holds %s; choose columns of one kind, "+
				"or read the file with holds and units set", faults.Quote(first.Name),
				first.content(), faults.Quote(c.Name), c.content())
		}
	}
	return chosen, nil
}

// content is a phrase such as "log returns in percent".
func (c Column) content() string {
	phrase := strings.TrimSpace(string(c.ReturnType) + " " + string(c.Holds))
	if c.Units != "" {
		phrase += " in " + string(c.Units) + " units"
	}
	return phrase
}

// index finds a column by its folded name.
func (t *Table) index() map[string]int {
	index := make(map[string]int, len(t.Columns))
	for i, c := range t.Columns {
		index[fold(c.Name)] = i
	}
	return index
}

func unknownColumn(option, name string, known []string) error {
	return fault.Errorf(UnknownColumn, option, "there is no column %s; the columns are %s",
		faults.Quote(name), list(known))
}

// list quotes the first few names.
func list(names []string) string {
	const most = 12
	var quoted []string
	for _, name := range names[:min(most, len(names))] {
		quoted = append(quoted, faults.Quote(name))
	}
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(quoted, ", "), len(names)-most)
	}
	return strings.Join(quoted, ", ")
}
