package sheet

import (
	"cmp"
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
)

// tickerColumn names the column that is added where JSON has a list for each ticker.
const tickerColumn = "ticker"

// jsonTable gathers the values of JSON by row and column, in whichever order they come.
type jsonTable struct {
	*reader
	names []string
	// columns finds those that are shared by name.
	columns map[string]int
	// cells has each column's values, up to its last.
	cells [][]node
	rows  int
	// unnamed says that the rows came as lists without names, so that the first may be a header.
	unnamed bool
}

// column finds a column by name, or adds it.
func (t *jsonTable) column(name string) int {
	c, ok := t.columns[name]
	if !ok {
		c = t.newColumn(name)
		t.columns[name] = c
	}
	return c
}

func (t *jsonTable) newColumn(name string) int {
	t.names = append(t.names, name)
	t.cells = append(t.cells, nil)
	return len(t.names) - 1
}

// newLabelColumn adds the column for the labels of rows, under a heading that says what they are.
func (t *jsonTable) newLabelColumn(labels node) int {
	if labelsAreDates(labels) {
		return t.newColumn("date")
	}
	return t.newColumn("row")
}

// set stores one value, within the limits. A header and a column of dates are free.
func (t *jsonTable) set(row, column int, value node) error {
	t.rows = max(t.rows, row+1)
	limits := t.options.Limits
	switch {
	case t.rows > limits.Rows+1:
		return Exceeds(limits.Rows, "rows")
	case len(t.names) > limits.Columns+1:
		return Exceeds(limits.Columns, "columns")
	case limits.TooManyCells(t.rows, len(t.names)):
		return Exceeds(limits.Cells, "cells")
	}
	lacking := row + 1 - len(t.cells[column])
	if lacking > 0 {
		t.cells[column] = append(t.cells[column], make([]node, lacking)...)
	}
	t.cells[column][row] = value
	return nil
}

// setRow stores a record, a list or a single value. positions are the columns of a list's items, and grow as needed.
func (t *jsonTable) setRow(row int, value node, positions *[]int) error {
	if value.isScalar() {
		value = "[" + value + "]"
	}
	i := 0
	for name, cell := range value.items() {
		var c int
		if value.isObject() {
			c = t.column(name)
		} else {
			if i == len(*positions) {
				*positions = append(*positions, t.newColumn(""))
			}
			c = (*positions)[i]
		}
		if err := t.set(row, c, cell); err != nil {
			return err
		}
		i++
	}
	return nil
}

// fillColumn stores a list from a row on, and returns the number of its values.
func (t *jsonTable) fillColumn(column, from int, values node) (int, error) {
	n := 0
	for _, value := range values.items() {
		if err := t.set(from+n, column, value); err != nil {
			return 0, err
		}
		n++
	}
	return n, nil
}

// addRows appends an array's items as rows, under a ticker if one is given.
func (t *jsonTable) addRows(rows node, positions []int, ticker string) error {
	named, width := positions != nil, len(positions)
	for _, value := range rows.items() {
		row := t.rows
		if value.isArray() {
			n := value.length()
			width = cmp.Or(width, n)
			if n != width {
				return Malformed("record %d has %d values where the table has %d columns; write null for a gap",
					row+1, n, width)
			}
		}
		if ticker != "" {
			if err := t.set(row, t.column(tickerColumn), stringNode(ticker)); err != nil {
				return err
			}
		}
		if err := t.setRow(row, value, &positions); err != nil {
			return err
		}
		t.rows = row + 1
		t.unnamed = !named && value.isArray()
	}
	return nil
}

// addRecord reads {name: value} as the only row.
func (t *jsonTable) addRecord(o object) error {
	for _, m := range o {
		if err := t.set(0, t.column(m.name), m.value); err != nil {
			return err
		}
	}
	return nil
}

// addLabelledRows reads {date: value} and {date: {name: value}}.
func (t *jsonTable) addLabelledRows(n node) error {
	labels := t.newLabelColumn(n)
	var positions []int
	for label, value := range n.items() {
		row := t.rows
		if err := t.set(row, labels, stringNode(label)); err != nil {
			return err
		}
		if err := t.setRow(row, value, &positions); err != nil {
			return err
		}
	}
	return nil
}

// addLabelledColumns reads {name: {date: value}}.
func (t *jsonTable) addLabelledColumns(o object) error {
	labels := t.newLabelColumn(o[0].value)
	rows := map[string]int{}
	for _, m := range o {
		c := t.newColumn(m.name)
		for label, value := range m.value.items() {
			row, ok := rows[label]
			if !ok {
				row = len(rows)
				rows[label] = row
				if err := t.set(row, labels, stringNode(label)); err != nil {
					return err
				}
			}
			if err := t.set(row, c, value); err != nil {
				return err
			}
		}
	}
	return nil
}

// addLists reads {name: [values]}.
func (t *jsonTable) addLists(o object) error {
	for i, m := range o {
		rows, err := t.fillColumn(t.newColumn(m.name), 0, m.value)
		if err != nil {
			return err
		}
		if i > 0 && rows != len(t.cells[0]) {
			return Malformed("%s has %d values but %s has %d; write null for a gap",
				faults.Quote(m.name), rows, faults.Quote(o[0].name), len(t.cells[0]))
		}
	}
	return nil
}

// addSplit reads {columns, index, data}, which pandas calls split, and a pandas Series' {name, index, data}.
func (t *jsonTable) addSplit(names, index, rows, seriesName node) error {
	var labels int
	if index != "" {
		labels = t.newLabelColumn(index)
	}
	var positions []int
	for _, name := range names.items() {
		positions = append(positions, t.newColumn(joinLevels(name)))
		if len(positions) > t.options.Limits.Columns+1 {
			return Exceeds(t.options.Limits.Columns, "columns")
		}
	}
	if positions == nil && seriesName != "" {
		positions = []int{t.newColumn(seriesName.text())}
	}
	if err := t.addRows(rows, positions, ""); err != nil || index == "" {
		return err
	}
	t.unnamed = false
	want := t.rows
	n, err := t.fillColumn(labels, 0, index)
	if err == nil && n != want {
		return Malformed("the index has %d labels but there are %d rows", n, want)
	}
	return err
}

// joinLevels returns a column's name, which may be a list such as ["Close", "AAPL"].
func joinLevels(name node) string {
	if !name.isArray() {
		return name.text()
	}
	var levels []string
	for _, level := range name.items() {
		levels = append(levels, level.text())
	}
	return strings.Join(levels, " ")
}

// grid packs the table. It numbers the records from 1, so any names stand in record 0.
func (t *jsonTable) grid() (*Grid, error) {
	limits := t.options.Limits
	if t.rows == 0 || len(t.names) == 0 {
		return nil, NoNumbers()
	}
	if t.rows > limits.Rows+1 || limits.TooManyCells(t.rows, len(t.names)) {
		return nil, Exceeds(limits.Cells, "cells")
	}
	out := &packer{limits: limits}
	headerRows := 0
	if !t.unnamed {
		headerRows = 1
		for c, name := range t.names {
			if err := out.put(0, c, packable(name)); err != nil {
				return nil, err
			}
		}
	}
	for row := range t.rows {
		for c, cells := range t.cells {
			var value node
			if row < len(cells) {
				value = cells[row]
			}
			if err := out.put(headerRows+row, c, value.cell()); err != nil {
				return nil, err
			}
		}
	}
	g := t.packedGrid(out, "record")
	g.Start.Line -= headerRows
	g.HasNames = !t.unnamed
	return g, g.Err()
}
