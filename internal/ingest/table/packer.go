package table

import (
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
)

// packer writes the cells of a workbook or of JSON as a grid, within the limits.
type packer struct {
	limits Limits
	text   strings.Builder
	// row and column are where the text ends, from 0; cells counts the empty ones too.
	row, column, cells int
}

// put takes cells in the order of reading.
func (p *packer) put(row, column int, cell string) error {
	if cell == "" {
		return nil
	}
	if row < p.row || (row == p.row && column <= p.column && p.cells > 0) {
		return malformed("the cells of row %d are out of order", row+1)
	}
	if row > p.row {
		p.column = 0
	}
	p.cells += max(1, column-p.column)
	switch {
	case row > p.limits.Rows+mostListed:
		return exceeds(p.limits.Rows, "rows")
	case column > p.limits.Columns:
		return exceeds(p.limits.Columns, "columns")
	case p.cells > 2*p.limits.Cells: // Each value of a long table comes with a name.
		return exceeds(p.limits.Cells, "cells")
	case p.text.Len() > p.limits.Bytes:
		return exceeds(p.limits.Bytes, "bytes when unpacked")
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

func (p *packer) grid(unit string, firstLine int) *grid {
	return &grid{text: p.text.String(), separator: packedSeparator, unit: unit,
		start: cursor{line: firstLine}, mostColumns: p.limits.Columns}
}

// plainText makes text safe to pack: short, and without the bytes that have a meaning in a grid.
func plainText(text string) string {
	return strings.Map(func(c rune) rune {
		if c < ' ' {
			return ' '
		}
		return c
	}, faults.Shorten(text, 2*mostNameBytes))
}
