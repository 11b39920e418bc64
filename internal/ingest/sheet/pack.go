package sheet

import (
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
)

// packer writes the cells of a workbook or of JSON as the text of a Grid, within the limits.
type packer struct {
	limits Limits
	text   strings.Builder
	// row and column are where the text ends, from 0.
	row, column int
	// cells counts the empty ones too.
	cells int
}

// put adds a cell. Cells must come in the order of reading.
func (p *packer) put(row, column int, cell string) error {
	if cell == "" {
		return nil
	}
	if row < p.row || (row == p.row && column <= p.column && p.cells > 0) {
		return Malformed("the cells of row %d are out of order", row+1)
	}
	if row > p.row {
		p.column = 0
	}
	p.cells += max(1, column-p.column)
	switch {
	case row > p.limits.Rows+Margin:
		return Exceeds(p.limits.Rows, "rows")
	case column > p.limits.Columns:
		return Exceeds(p.limits.Columns, "columns")
	case p.limits.TooManyCells(1, p.cells):
		return Exceeds(p.limits.Cells, "cells")
	case p.text.Len() > p.limits.Bytes:
		return Exceeds(p.limits.Bytes, asUnpacked)
	}
	p.text.Grow(row - p.row + column - p.column + len(cell)) // Doubles, where append would add a quarter.
	for ; p.row < row; p.row++ {
		p.text.WriteByte('\n')
	}
	for ; p.column < column; p.column++ {
		p.text.WriteByte(packedSeparator)
	}
	p.text.WriteString(cell)
	return nil
}

// packedGrid returns the grid that a packer has written.
func (r *reader) packedGrid(p *packer, unit string) *Grid {
	g := r.newGrid(p.text.String(), unit)
	g.Separator = packedSeparator
	return g
}

// packable makes text safe to pack: short, and without the bytes that have a meaning in a grid.
func packable(text string) string {
	return strings.Map(func(c rune) rune { return max(c, ' ') }, faults.Shorten(text, 2*MaxNameBytes))
}
