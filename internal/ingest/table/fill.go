package table

import (
	"math"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/pkg/fault"
)

// disputed stands in an extra column where rows of one date disagree. Unlike a gap, a third row cannot
// fill it. It becomes a gap at the end of the pass.
var disputed = math.Inf(1)

// filler is the second pass over all rows. It puts each value in its row and column.
type filler struct {
	*reader
	// outputsOf lists each asset's outputs, and seen marks the table's rows that an asset has had.
	outputsOf [][]int
	seen      [][]bool
	// repeated has the rows with the asset and date of an earlier one, and nameless those without an asset.
	repeated, nameless tally
}

// fill makes the second pass.
func (r *reader) fill() error {
	t := &r.table
	rows := r.dataRows
	if t.Clock != Undated {
		rows = len(t.Times)
	}
	f, err := r.newFiller(rows)
	if err != nil {
		return err
	}
	at := 0
	for k, row := range r.data() {
		switch {
		case r.assets.of(k) < 0:
			r.account.skip(row, "no_name")
			f.nameless.add(row.Line, "")
			continue
		case r.reversed:
			at = rows - 1 - k
		case t.Clock == Undated:
			at = k
		default:
			at = t.rowOf(r.times[k], at)
		}
		if err := f.put(k, row, at); err != nil {
			return err
		}
	}
	f.finish()
	return r.grid.Err()
}

// newFiller gives the table its columns, full of gaps, if they are within the limits.
func (r *reader) newFiller(rows int) (*filler, error) {
	limits, assets := r.options.Limits, len(r.assets.names)
	if err := checkSize(rows, len(r.outputs), limits); err != nil {
		return nil, err
	}
	if limits.TooManyCells(r.dataRows, len(r.outputs)/assets) { // Rows that repeat a date add no cells, but cost work.
		return nil, sheet.Exceeds(limits.Cells, "cells")
	}
	if err := r.claim(r.dataRows, len(r.times), int64(rows)*int64(len(r.outputs))); err != nil {
		return nil, err
	}
	f := &filler{reader: r, outputsOf: make([][]int, assets), seen: make([][]bool, assets)}
	for i, o := range r.outputs {
		r.table.Columns = append(r.table.Columns, Column{Name: o.name, Extra: o.extra, Values: gaps(rows)})
		f.outputsOf[o.assetIndex] = append(f.outputsOf[o.assetIndex], i)
		if f.seen[o.assetIndex] == nil {
			f.seen[o.assetIndex] = make([]bool, rows)
		}
	}
	return f, nil
}

// put reads the k-th row of data into the table's row at.
func (f *filler) put(k int, row sheet.Row, at int) error {
	asset := f.assets.of(k)
	if f.outputsOf[asset] == nil {
		return nil
	}
	changed := false
	for _, i := range f.outputsOf[asset] {
		o, values := &f.outputs[i], f.table.Columns[i].Values
		cell := row.At(o.column)
		x, ok := f.value(o.input, cell)
		switch {
		case !ok:
			o.unreadable.add(row.Line, cell)
		case math.IsNaN(x) || x == values[at]:
		case math.IsNaN(values[at]):
			values[at] = x
			changed = true
		case f.options.Duplicates == "first":
			o.overruled.add(row.Line, cell)
		case f.options.Duplicates == "last":
			values[at] = x
			changed = true
			o.overruled.add(row.Line, cell)
		case o.extra:
			values[at] = disputed
			o.conflicts.add(row.Line, cell)
		default:
			return fault.Errorf(Conflict, "duplicates",
				`%s has two values for %s: %v on %s and %v on %s; set duplicates to "first" or "last", `+
					`or name_column if a column tells several series apart`,
				faults.Quote(o.name), f.table.Date(at), values[at], f.grid.Locate(f.lineOf(values[at], o.input, k)),
				x, f.grid.Locate(row.Line))
		}
	}
	if f.seen[asset][at] && !f.joinsRows {
		f.repeated.add(row.Line, "")
		if f.repeated.count == 1 {
			f.repeated.text = f.table.Date(at)
		}
		if !changed {
			f.account.skip(row, "duplicate")
		}
	}
	f.seen[asset][at] = true
	return nil
}

// value reads a cell of an input. It is NaN for a gap, and not ok for a cell that is neither a gap nor
// a number like its column's.
func (r *reader) value(in *input, cell string) (x float64, ok bool) {
	n, ok := sheet.ParseNumber(cell)
	if !ok {
		return math.NaN(), sheet.IsGap(cell)
	}
	wantsFractions := r.options.Units == market.Fraction
	shift := 0
	switch {
	case in.percent && n.Stored && !wantsFractions: // A workbook stores 1.5% as 0.015.
		shift = 2
	case in.percent && !n.Stored && wantsFractions:
		shift = -2
	}
	x, ok = n.Value(in.mark, shift)
	return x, ok && (n.Stored || n.Percent == in.percent || x == 0)
}

// lineOf finds the first line that gave a value to an input, for the asset and the time of the k-th row of data.
func (r *reader) lineOf(value float64, in *input, k int) int {
	for j, row := range r.data() {
		if r.times[j] != r.times[k] || r.assets.of(j) != r.assets.of(k) {
			continue
		}
		x, _ := r.value(in, row.At(in.column))
		if x == value {
			return row.Line
		}
	}
	return 0
}

// finish makes gaps of the disputed values, and warns of the rows that gave none.
func (f *filler) finish() {
	for _, c := range f.table.Columns {
		for row, x := range c.Values {
			if x == disputed {
				c.Values[row] = math.NaN()
			}
		}
	}
	if f.repeated.count > 0 {
		f.warnings.add(DuplicateDates,
			"found %s with the date of an earlier one, first %s (%s); each date was kept once",
			plural(f.repeated.count, "row"), f.grid.Locate(f.repeated.line), f.repeated.text)
	}
	if f.nameless.count > 0 {
		f.warnings.add(RowsSkipped, "skipped %s with no name in column %s, first %s",
			plural(f.nameless.count, "row"), faults.Quote(f.account.NameColumn), f.grid.Locate(f.nameless.line))
	}
}
