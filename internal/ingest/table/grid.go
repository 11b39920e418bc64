package table

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/riskd/riskd/internal/base/faults"
)

const (
	// noSeparator occurs in no text, so that each line is one cell.
	noSeparator = 0
	// packedSeparator parts the cells of a workbook or of JSON.
	packedSeparator = 0x1f
	// typed starts a cell that its file stores as a number, which no decimal comma can affect.
	typed = "\x00"
)

// grid is rows of cells, kept as one text so that a cell costs no allocation.
// encoding/csv would allocate for each row, knows no CR line ends, and either stops at a stray
// quote or swallows the lines after it.
type grid struct {
	text      string
	separator byte
	// unit is what the file's owner calls a row: "line", "row" or "record".
	unit  string
	start cursor
	// named says that the first row is known to be the header.
	named bool
	// from1904 says that serial dates count from 1904.
	from1904    bool
	mostColumns int
}

type cursor struct{ offset, line int }

// row has its cells trimmed and unquoted. A scan reuses the slice.
type row struct {
	cursor
	next  cursor
	cells []string
}

func (g *grid) place(line int) string {
	return fmt.Sprintf("%s %d", g.unit, line)
}

// scan visits the rows from a cursor on, until visit returns false.
func (g *grid) scan(ctx context.Context, from cursor, visit func(row) bool) error {
	r := row{next: from}
	for checked := from.offset; r.next.offset < len(g.text); {
		r.cursor, r.cells = r.next, r.cells[:0]
		for more := true; more; {
			if len(r.cells) == g.mostColumns+1 { // The dates and a trailing separator are free.
				if end := g.text[r.next.offset:]; end != "" && !isLineEnd(end[0]) {
					return exceeds(g.mostColumns, "columns")
				}
			}
			var cell string
			cell, more = g.cell(&r.next)
			r.cells = append(r.cells, cell)
		}
		if !visit(r) {
			break
		}
		if r.offset-checked > 1<<20 {
			checked = r.offset
			if ctx.Err() != nil {
				break
			}
		}
	}
	return ctx.Err()
}

// cell reads one cell and what ends it, and says whether the row has more.
func (g *grid) cell(at *cursor) (cell string, more bool) {
	text := g.text
	start := g.skipBlanks(at.offset)
	cell, end, quoted := g.quoted(start)
	if quoted {
		at.line += countLineEnds(cell)
	} else {
		for end = start; end < len(text) && text[end] != g.separator && !isLineEnd(text[end]); {
			end++
		}
		cell = text[start:end]
	}
	if g.separator == ' ' {
		if next := g.skipBlanks(end); next < len(text) && !isLineEnd(text[next]) {
			at.offset = next
			return trim(cell), true
		}
		end = g.skipBlanks(end)
	}
	at.offset = min(end+1, len(text))
	if end < len(text) && text[end] == g.separator {
		return trim(cell), true
	}
	if strings.HasPrefix(text[end:], "\r\n") {
		at.offset++
	}
	at.line++
	return trim(cell), false
}

func (g *grid) skipBlanks(i int) int {
	for i < len(g.text) && g.text[i] == ' ' {
		i++
	}
	return i
}

// quoted reads a cell in quotes. A quote that is not closed at the end of a cell is plain text.
func (g *grid) quoted(start int) (cell string, end int, ok bool) {
	text := g.text
	if start == len(text) || text[start] != '"' || g.separator == packedSeparator {
		return "", 0, false
	}
	for end = start + 1; ; end++ {
		n := strings.IndexByte(text[end:], '"')
		if n < 0 {
			return "", 0, false
		}
		end += n + 1
		if end == len(text) || text[end] != '"' {
			break
		}
	}
	cell = text[start+1 : end-1]
	if g.separator != ' ' {
		end = g.skipBlanks(end)
	}
	if end < len(text) && text[end] != g.separator && !isLineEnd(text[end]) {
		return "", 0, false
	}
	return strings.ReplaceAll(cell, `""`, `"`), end, true
}

func isLineEnd(b byte) bool { return b == '\n' || b == '\r' }

func countLineEnds(text string) int {
	n := strings.Count(text, "\n")
	if returns := strings.Count(text, "\r"); returns > 0 {
		n += returns - strings.Count(text, "\r\n")
	}
	return n
}

// trim removes spaces of all kinds, and invisible marks such as those of writing direction.
func trim(s string) string {
	if s == "" || (s[0] > ' ' && s[0] < utf8.RuneSelf && s[len(s)-1] > ' ' && s[len(s)-1] < utf8.RuneSelf) {
		return s
	}
	return strings.TrimFunc(s, func(c rune) bool {
		return unicode.IsSpace(c) || (c >= utf8.RuneSelf && unicode.Is(unicode.Cf, c))
	})
}

// shown is a cell as its owner would see it.
func shown(cell string) string {
	return strings.TrimPrefix(cell, typed)
}

// at is empty past the end of the row.
func (r row) at(column int) string {
	if column < 0 || column >= len(r.cells) {
		return ""
	}
	return r.cells[column]
}

func (r row) blank() bool {
	return !slices.ContainsFunc(r.cells, func(cell string) bool { return cell != "" })
}

// used is the number of cells up to the last that is not empty.
func (r row) used() int {
	n := len(r.cells)
	for n > 0 && r.cells[n-1] == "" {
		n--
	}
	return n
}

func (r row) excerpt() string {
	const most = 8
	var cells []string
	for _, cell := range r.cells[:min(r.used(), most)] {
		cells = append(cells, faults.Clip(shown(cell)))
	}
	return strings.Clone(faults.Clip(strings.Join(cells, ", ")))
}
