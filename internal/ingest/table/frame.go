package table

import (
	"cmp"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/riskd/riskd/internal/base/faults"
)

// frame gathers JSON's values by row and column, in whichever order they come.
type frame struct {
	*reader
	names   []string
	columns map[string]int
	cells   [][]node
	rows    int
	// bare says that the rows came without names, so that the first may be a header.
	bare bool
}

// column finds a column by name, or adds it.
func (f *frame) column(name string) int {
	c, ok := f.columns[name]
	if !ok {
		c = f.newColumn(name)
		f.columns[name] = c
	}
	return c
}

func (f *frame) newColumn(name string) int {
	f.names = append(f.names, name)
	f.cells = append(f.cells, nil)
	return len(f.names) - 1
}

func (f *frame) set(row, column int, value node) error {
	f.rows = max(f.rows, row+1)
	limits := f.options.Limits
	switch {
	case f.rows > limits.Rows+1:
		return exceeds(limits.Rows, "rows")
	case len(f.names) > limits.Columns+1:
		return exceeds(limits.Columns, "columns")
	case int64(f.rows)*int64(len(f.names)) > 2*int64(limits.Cells):
		return exceeds(limits.Cells, "cells")
	}
	if cells := f.cells[column]; row >= len(cells) {
		f.cells[column] = append(cells, make([]node, row+1-len(cells))...)
	}
	f.cells[column][row] = value
	return nil
}

// literal makes a value of a member's name.
func literal(name string) node {
	quoted, _ := jsontext.AppendQuote(nil, name) // Its error is for invalid UTF-8, which it replaces.
	return node(quoted)
}

// put sets the cells of a row from a record, a list or a single value. positions are the columns of a list's items.
func (f *frame) put(row int, value node, positions *[]int) error {
	if value.isScalar() {
		value = "[" + value + "]"
	}
	i := 0
	for name, cell := range value.items() {
		var c int
		if value.isObject() {
			c = f.column(name)
		} else {
			if i == len(*positions) {
				*positions = append(*positions, f.newColumn(""))
			}
			c = (*positions)[i]
		}
		if err := f.set(row, c, cell); err != nil {
			return err
		}
		i++
	}
	return nil
}

// addRows appends an array's items as rows, under a ticker if one is given.
func (f *frame) addRows(rows node, positions []int, ticker string) error {
	named, width := positions != nil, len(positions)
	for _, value := range rows.items() {
		row := f.rows
		if value.isArray() {
			n := value.length()
			width = cmp.Or(width, n)
			if n != width {
				return malformed("record %d has %d values where the table has %d columns; write null for a gap",
					row+1, n, width)
			}
		}
		if ticker != "" {
			if err := f.set(row, f.column("ticker"), literal(ticker)); err != nil {
				return err
			}
		}
		if err := f.put(row, value, &positions); err != nil {
			return err
		}
		f.rows = row + 1
		f.bare = !named && value.isArray()
	}
	return nil
}

func (f *frame) addRecord(o object) error {
	for _, m := range o {
		if err := f.set(0, f.column(m.name), m.value); err != nil {
			return err
		}
	}
	return nil
}

// labelColumn adds the column for the labels of rows.
func (f *frame) labelColumn(labels node) int {
	if labelsDates(labels) {
		return f.newColumn("date")
	}
	return f.newColumn("row")
}

// addLabelledRows reads {date: value} and {date: {name: value}}.
func (f *frame) addLabelledRows(n node) error {
	labels := f.labelColumn(n)
	var positions []int
	for label, value := range n.items() {
		row := f.rows
		if err := cmp.Or(f.set(row, labels, literal(label)), f.put(row, value, &positions)); err != nil {
			return err
		}
	}
	return nil
}

// addLabelledColumns reads {name: {date: value}}.
func (f *frame) addLabelledColumns(o object) error {
	labels := f.labelColumn(o[0].value)
	rows := map[string]int{}
	for _, m := range o {
		c := f.newColumn(m.name)
		for label, value := range m.value.items() {
			row, ok := rows[label]
			if !ok {
				row, rows[label] = len(rows), len(rows)
				if err := f.set(row, labels, literal(label)); err != nil {
					return err
				}
			}
			if err := f.set(row, c, value); err != nil {
				return err
			}
		}
	}
	return nil
}

// addLists reads {name: [values]}.
func (f *frame) addLists(o object) error {
	for i, m := range o {
		rows, err := f.fillColumn(f.newColumn(m.name), 0, m.value)
		if err != nil {
			return err
		}
		if first := len(f.cells[0]); i > 0 && rows != first {
			return malformed("%s has %d values but %s has %d; write null for a gap",
				faults.Quote(m.name), rows, faults.Quote(o[0].name), first)
		}
	}
	return nil
}

// fillColumn sets a column from a row on, and returns the number of values.
func (f *frame) fillColumn(column, from int, values node) (int, error) {
	n := 0
	for _, value := range values.items() {
		if err := f.set(from+n, column, value); err != nil {
			return 0, err
		}
		n++
	}
	return n, nil
}

// addSplit reads {columns, index, data}, and a pandas Series' {name, index, data}.
func (f *frame) addSplit(names, index, rows, name node) error {
	labels := -1
	if index != "" {
		labels = f.labelColumn(index)
	}
	var positions []int
	for _, name := range names.items() {
		if name.isArray() { // Two levels: ["Close", "AAPL"].
			var parts []string
			for _, part := range name.items() {
				parts = append(parts, part.text())
			}
			name = literal(strings.Join(parts, " "))
		}
		positions = append(positions, f.newColumn(name.text()))
		if len(positions) > f.options.Limits.Columns+1 {
			return exceeds(f.options.Limits.Columns, "columns")
		}
	}
	if positions == nil && name != "" {
		positions = []int{f.newColumn(name.text())}
	}
	if err := f.addRows(rows, positions, ""); err != nil || labels < 0 {
		return err
	}
	f.bare = false
	want := f.rows
	n, err := f.fillColumn(labels, 0, index)
	if err == nil && n != want {
		return malformed("the index has %d labels but there are %d rows", n, want)
	}
	return err
}

// addDated appends one series to a long table.
func (f *frame) addDated(name string, dates, values node) error {
	from := f.rows
	days, err := f.fillColumn(f.column("date"), from, dates)
	if err != nil {
		return err
	}
	n, err := f.fillColumn(f.column("value"), from, values)
	if err == nil && n != days {
		return malformed("series %s has %d values but %d dates", faults.Quote(name), n, days)
	}
	ticker := literal(name)
	for row := from; row < f.rows && err == nil; row++ {
		err = f.set(row, f.column("ticker"), ticker)
	}
	f.options.NameColumn = "ticker"
	return err
}

// grid numbers the records from 1. The names, if there are any, stand before them.
func (f *frame) grid() (*grid, error) {
	if f.rows == 0 || len(f.names) == 0 {
		return nil, f.noNumbers()
	}
	limits := f.options.Limits
	if f.rows > limits.Rows+1 || int64(f.rows)*int64(len(f.names)) > 2*int64(limits.Cells) {
		return nil, exceeds(limits.Cells, "cells")
	}
	p := packer{limits: limits}
	first := 0
	if !f.bare {
		first = 1
		for c, name := range f.names {
			if err := p.put(0, c, plainText(name)); err != nil {
				return nil, err
			}
		}
	}
	for row := range f.rows {
		for c, cells := range f.cells {
			var value node
			if row < len(cells) {
				value = cells[row]
			}
			if err := p.put(first+row, c, value.cell()); err != nil {
				return nil, err
			}
		}
	}
	g := p.grid("record", 1-first)
	g.named = !f.bare
	return g, f.ctx.Err()
}
