package table

import (
	"strconv"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/ingest/sheet"
)

// tally counts the cases of something, and remembers the first for a message.
type tally struct {
	count int
	// line is the first one's line in the file, or its row in a table.
	line int
	text string
}

func (t *tally) add(line int, text string) {
	t.count++
	if t.count == 1 {
		t.line, t.text = line, text
	}
}

// addRow counts a row, with an excerpt if it is the first.
func (t *tally) addRow(row sheet.Row) {
	t.add(row.Line, "")
	if t.count == 1 {
		t.text = row.Excerpt()
	}
}

// quoted returns the first case's text, fit for a message.
func (t tally) quoted() string { return faults.Quote(sheet.Display(t.text)) }

// cite returns the first case with its place, as in `"1,234" on line 7`.
func (r *reader) cite(t tally) string { return t.quoted() + " on " + r.grid.Locate(t.line) }

// plural writes a count with its noun, as in "1 row" and "2 rows".
func plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return strconv.Itoa(n) + " " + noun + "s"
}
