package table

import (
	"slices"
	"time"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/pkg/fault"
)

// RowsAt returns the run of rows, [start, end), at a date: all those of a plain day, or the one
// of a timestamp. If there is none, both are the first later row. field is for the refusal.
func (t *Table) RowsAt(field, date string) (start, end int, err error) {
	if t.Clock == Undated {
		return 0, 0, fault.Errorf(fault.UnusedOption, field, "goes by date, and the rows have no dates")
	}
	span := sheet.MicrosPerDay
	moment, err := time.Parse(time.DateOnly, date)
	if err != nil {
		span = 1
		moment, err = time.Parse(layouts[t.Clock], date)
	}
	if err != nil {
		return 0, 0, fault.Errorf(fault.InvalidValue, field, "%s is not a date written like %s",
			faults.Quote(date), t.Date(0))
	}
	start, _ = slices.BinarySearch(t.Times, moment.UnixMicro())
	end, _ = slices.BinarySearch(t.Times, moment.UnixMicro()+span)
	return start, end, nil
}

// Between returns the run of rows, [start, end), dated from from to to. An empty bound is no
// bound. It refuses a run without rows.
func (t *Table) Between(from, to string) (start, end int, err error) {
	end = t.Rows()
	field := "to"
	if to != "" {
		if _, end, err = t.RowsAt(field, to); err != nil {
			return 0, 0, err
		}
	}
	if from != "" && end > 0 {
		field = "from"
		if start, _, err = t.RowsAt(field, from); err != nil {
			return 0, 0, err
		}
	}
	if start >= end {
		return 0, 0, fault.Errorf(fault.InvalidValue, field, "leaves no row; the dates run from %s to %s",
			t.Date(0), t.Date(t.Rows()-1))
	}
	return start, end, nil
}

// Slice returns the rows from start up to end, less those in without, which must be sorted.
func (t *Table) Slice(start, end int, without ...int) *Table {
	part := &Table{Clock: t.Clock, Columns: slices.Clone(t.Columns)}
	if t.Clock != Undated {
		part.Times = cutOut(t.Times, start, end, without)
	}
	for i, c := range t.Columns {
		part.Columns[i].Values = cutOut(c.Values, start, end, without)
	}
	return part
}

// cutOut is Slice for one list. It copies only if it leaves out a row.
func cutOut[T any](all []T, start, end int, without []int) []T {
	var kept []T
	for _, row := range without {
		if row >= start && row < end {
			kept = append(slices.Grow(kept, end-start), all[start:row]...)
			start = row + 1
		}
	}
	if kept == nil {
		return all[start:end:end]
	}
	return append(kept, all[start:end]...)
}
