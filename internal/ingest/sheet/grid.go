package sheet

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"strings"
)

const (
	// noSeparator occurs in no text, so that each line is one cell.
	noSeparator = 0
	// packedSeparator parts the cells of a workbook or of JSON.
	packedSeparator = 0x1f
)

// Grid is rows of cells that can be read any number of times. It keeps them as one text, so that a cell costs
// no allocation. encoding/csv would allocate for each row, knows no CR line ends, and either stops at a stray
// quote or swallows the lines after it.
type Grid struct {
	// Start is where the first row begins.
	Start Cursor
	// Separator is the character between the cells of CSV.
	Separator byte
	// HasNames says that the first row is known to be the header, as it is in most JSON.
	HasNames bool
	// From1904 says that serial dates count from 1904.
	From1904 bool
	// FirstUncalculated is the first cell that IsUncalculated, or empty.
	FirstUncalculated string

	ctx  context.Context
	text string
	// unit is what the file's owner calls a row: "line", "row" or "record".
	unit       string
	maxColumns int
	err        error
}

// Cursor is the start of a row: its byte in the grid's text, and the number by which the file's owner knows it.
type Cursor struct{ Offset, Line int }

// newGrid returns a grid that still needs its separator.
func (r *reader) newGrid(text, unit string) *Grid {
	return &Grid{Start: Cursor{Line: 1}, ctx: r.ctx, text: text, unit: unit, maxColumns: r.options.Limits.Columns}
}

// IsCSV reports whether a separator made the cells. In a workbook or JSON no value can land in a wrong column.
func (g *Grid) IsCSV() bool { return g.Separator != packedSeparator }

// Size returns the number of bytes from a cursor on.
func (g *Grid) Size(from Cursor) int { return len(g.text) - from.Offset }

// LineEnds counts the line ends from a cursor on. There is at most one row more.
func (g *Grid) LineEnds(from Cursor) int { return countLineEnds(g.text[from.Offset:]) }

// Locate names a row for a message, as in "line 7".
func (g *Grid) Locate(line int) string { return fmt.Sprintf("%s %d", g.unit, line) }

// Rows yields the rows from a cursor on, with their cells trimmed and unquoted. It reuses the slice of cells.
// It stops early at a row with too many cells, or when the context ends, so check Err after it.
func (g *Grid) Rows(from Cursor) iter.Seq[Row] {
	return func(yield func(Row) bool) {
		const bytesBetweenChecks = 1 << 20
		row := Row{Next: from}
		checked := from.Offset
		for row.Next.Offset < len(g.text) {
			if !g.advance(&row) || !yield(row) {
				return
			}
			if row.Offset-checked > bytesBetweenChecks {
				checked = row.Offset
				if g.ctx.Err() != nil {
					return
				}
			}
		}
	}
}

// Err returns the error that cut Rows short, if any did.
func (g *Grid) Err() error { return cmp.Or(g.err, g.ctx.Err()) }

// advance replaces a row by the next one, and reports whether that is within the limit on columns.
func (g *Grid) advance(row *Row) bool {
	row.Cursor = row.Next
	row.Cells = row.Cells[:0]
	for {
		// The dates and a trailing separator are free.
		if len(row.Cells) == g.maxColumns+1 && !g.endsLine(row.Next.Offset) {
			g.err = Exceeds(g.maxColumns, "columns")
			return false
		}
		cell, more := g.cell(&row.Next)
		row.Cells = append(row.Cells, Trim(cell))
		if !more {
			return true
		}
	}
}

// cell reads one cell and what ends it, and says whether the row has more.
func (g *Grid) cell(at *Cursor) (cell string, more bool) {
	text := g.text
	start := g.skipSpaces(at.Offset)
	cell, end, quoted := g.quotedCell(start)
	if quoted {
		at.Line += countLineEnds(cell)
	} else {
		end = start
		for end < len(text) && text[end] != g.Separator && !isLineEnd(text[end]) {
			end++
		}
		cell = text[start:end]
	}
	if g.Separator == ' ' { // Any run of spaces is one separator, and none at the end of a line.
		end = g.skipSpaces(end)
		if !g.endsLine(end) {
			at.Offset = end
			return cell, true
		}
	}
	at.Offset = min(end+1, len(text))
	if end < len(text) && text[end] == g.Separator {
		return cell, true
	}
	if strings.HasPrefix(text[end:], "\r\n") {
		at.Offset++
	}
	at.Line++
	return cell, false
}

// quotedCell reads a cell in quotes. A quote that is not closed at the end of a cell is plain text.
func (g *Grid) quotedCell(start int) (cell string, end int, ok bool) {
	text := g.text
	if start == len(text) || text[start] != '"' || !g.IsCSV() {
		return "", 0, false
	}
	end = start + 1
	for {
		n := strings.IndexByte(text[end:], '"')
		if n < 0 {
			return "", 0, false
		}
		end += n + 1
		if end == len(text) || text[end] != '"' {
			break
		}
		end++ // Two quotes stand for one.
	}
	cell = text[start+1 : end-1]
	if g.Separator != ' ' {
		end = g.skipSpaces(end)
	}
	if !g.endsLine(end) && text[end] != g.Separator {
		return "", 0, false
	}
	return strings.ReplaceAll(cell, `""`, `"`), end, true
}

func (g *Grid) skipSpaces(i int) int {
	for i < len(g.text) && g.text[i] == ' ' {
		i++
	}
	return i
}

// endsLine reports whether the line has nothing more from byte i on.
func (g *Grid) endsLine(i int) bool { return i == len(g.text) || isLineEnd(g.text[i]) }

func isLineEnd(b byte) bool { return b == '\n' || b == '\r' }

// countLineEnds counts LF, CR and CRLF alike.
func countLineEnds(text string) int {
	n := strings.Count(text, "\n")
	returns := strings.Count(text, "\r")
	if returns > 0 {
		n += returns - strings.Count(text, "\r\n")
	}
	return n
}
