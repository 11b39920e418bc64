package sheet

import (
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
)

// Row is a row of a file.
type Row struct {
	Cursor
	// Next is the start of the row after it.
	Next  Cursor
	Cells []string
}

// Clone returns a row that stays as it is when the next one is read.
func (r Row) Clone() Row {
	r.Cells = slices.Clone(r.Cells)
	return r
}

// At returns a cell, which is empty outside the row.
func (r Row) At(column int) string {
	if column < 0 || column >= len(r.Cells) {
		return ""
	}
	return r.Cells[column]
}

// Width is the number of cells up to the last that is not empty.
func (r Row) Width() int {
	n := len(r.Cells)
	for n > 0 && r.Cells[n-1] == "" {
		n--
	}
	return n
}

// IsBlank reports whether all cells are empty.
func (r Row) IsBlank() bool { return r.Width() == 0 }

// HasNumber reports whether any cell is a number.
func (r Row) HasNumber() bool {
	return slices.ContainsFunc(r.Cells, func(cell string) bool {
		_, ok := ParseNumber(cell)
		return ok
	})
}

// Excerpt returns the start of the row, for a message. It does not keep the file in memory.
func (r Row) Excerpt() string {
	const maxCells = 8
	var cells []string
	for _, cell := range r.Cells[:min(r.Width(), maxCells)] {
		cells = append(cells, faults.Clip(Display(cell)))
	}
	return strings.Clone(faults.Clip(strings.Join(cells, ", ")))
}
