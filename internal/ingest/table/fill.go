package table

import (
	"cmp"
	"math"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/pkg/fault"
)

// filler is the second pass: it puts each value in its row and column.
type filler struct {
	*reader
	table *Table
	// byAsset lists each asset's outputs; seen marks the rows that an asset has had.
	byAsset            [][]int
	seen               [][]bool
	repeated, nameless tally
}

func (r *reader) fill(t *Table) error {
	rows := r.count
	if t.Clock != Undated {
		rows = len(t.Times)
	}
	if err := r.options.Limits.check(rows, len(r.outputs)); err != nil {
		return err
	}
	// Rows that repeat a date cost work, though they add no cells.
	if perRow := len(r.outputs) / len(r.assets.names); int64(r.count)*int64(perRow) > 2*int64(r.options.Limits.Cells) {
		return exceeds(r.options.Limits.Cells, "cells")
	}
	if err := r.claim(len(r.grid.text), r.count, len(r.times), int64(rows)*int64(len(r.outputs))); err != nil {
		return err
	}
	f := &filler{
		reader:  r,
		table:   t,
		byAsset: make([][]int, len(r.assets.names)),
		seen:    make([][]bool, len(r.assets.names)),
	}
	for i, o := range r.outputs {
		t.Columns = append(t.Columns, Column{Name: o.name, Extra: o.extra, Values: gaps(rows)})
		f.byAsset[o.group] = append(f.byAsset[o.group], i)
		if f.seen[o.group] == nil {
			f.seen[o.group] = make([]bool, rows)
		}
	}
	at := 0
	err := r.eachData(func(k int, row row) error {
		if r.assets.at(k) < 0 {
			r.account.skip(row, "no_name")
			f.nameless.add(row.line, "")
			return nil
		}
		switch {
		case r.reversed:
			at = rows - 1 - k
		case t.Clock == Undated:
			at = k
		default:
			at = t.rowOf(r.times[k], at)
		}
		return f.put(k, row, at)
	})
	if f.repeated.count > 0 {
		r.account.warnf(DuplicateDates,
			"found %s with the date of an earlier one, first %s (%s); each date was kept once",
			plural(f.repeated.count, "row"), r.grid.place(f.repeated.line), f.repeated.text)
	}
	if f.nameless.count > 0 {
		r.account.warnf(RowsSkipped, "skipped %s with no name in column %s, first %s",
			plural(f.nameless.count, "row"), faults.Quote(r.account.NameColumn), r.grid.place(f.nameless.line))
	}
	return err
}

func gaps(n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = math.NaN()
	}
	return values
}

// put reads the k-th row of data into a row of the table.
func (f *filler) put(k int, row row, at int) error {
	asset := f.assets.at(k)
	if f.seen[asset] == nil {
		return nil
	}
	adds := false
	for _, i := range f.byAsset[asset] {
		o, cell := &f.outputs[i], &f.table.Columns[i].Values[at]
		x, ok := f.value(o.source, row.at(o.column))
		switch {
		case !ok:
			o.unreadable.add(row.line, row.at(o.column))
		case math.IsNaN(x) || x == *cell:
		case math.IsNaN(*cell):
			*cell, adds = x, true
		case f.options.Duplicates == "first":
			o.overruled.add(row.line, row.at(o.column))
		case f.options.Duplicates == "last":
			*cell, adds = x, true
			o.overruled.add(row.line, row.at(o.column))
		case o.extra:
			*cell = math.Inf(1) // Unlike a gap, a third row cannot fill this. describe makes it one.
			o.conflicts.add(row.line, row.at(o.column))
		default:
			return f.conflict(k, row, at, o, *cell, x)
		}
	}
	if f.seen[asset][at] {
		f.repeated.count++
		if f.repeated.count == 1 {
			f.repeated.line = row.line
			f.repeated.text = f.table.Date(at)
		}
		if !adds {
			f.account.skip(row, "duplicate")
		}
	}
	f.seen[asset][at] = true
	return nil
}

// value is NaN for a gap, and not ok for a cell that is neither a gap nor a number like its column's.
func (r *reader) value(s *source, cell string) (float64, bool) {
	n, ok := parseNumeral(cell)
	if !ok {
		return math.NaN(), isGap(cell)
	}
	shift := 0
	switch fractions := r.options.Units == market.Fraction; {
	case s.percent && n.typed && !fractions: // A workbook stores 1.5% as 0.015.
		shift = 2
	case s.percent && !n.typed && fractions:
		shift = -2
	}
	x, ok := n.value(s.mark, shift)
	return x, ok && (n.typed || n.percent == s.percent || x == 0)
}

func (f *filler) conflict(k int, second row, at int, o *output, was, is float64) error {
	first := 0
	err := f.eachData(func(j int, row row) error {
		if first == 0 && f.times[j] == f.times[k] && f.assets.at(j) == f.assets.at(k) {
			if x, _ := f.value(o.source, row.at(o.column)); x == was {
				first = row.line
			}
		}
		return nil
	})
	return cmp.Or(err, fault.Errorf(Conflict, "duplicates",
		`%s has two values for %s: %v on %s and %v on %s; set duplicates to "first" or "last", `+
			`or name_column if a column tells several series apart`,
		faults.Quote(o.name), f.table.Date(at), was, f.grid.place(first), is, f.grid.place(second.line)))
}
