package table

import "github.com/riskd/riskd/internal/platform/memory"

// TextBytes estimates the memory that reading a file of this size takes before its shape is known.
func TextBytes(size int) int64 { return 3*int64(size) + 1<<20 }

// claim raises the context's claim of memory, if it has one, as the size of the unpacked text,
// of its rows and of the result become known.
func (r *reader) claim(text, rows, dates int, cells int64) error {
	const perRow, perDate, perCell = 4, 36, 10
	shaped := int64(text)*3/2 + perRow*int64(rows) + perDate*int64(dates) + perCell*cells
	return memory.Raise(r.ctx, max(TextBytes(text), shaped))
}
