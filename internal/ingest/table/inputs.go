package table

import (
	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/ingest/sheet"
)

// input is a column of the file that holds numbers. In a long table it gives an output for each asset.
type input struct {
	heading
	column int
	// extra says that it is no series, but a volume or the like.
	extra bool
	// mark is the decimal mark. It stays 0 if the column is not to be read.
	mark sheet.Mark
	// percent says that the numbers carry percent signs.
	percent bool
}

// findInputs returns the columns that hold numbers to speak of, and lists the others in the account.
func (r *reader) findInputs() []*input {
	var inputs []*input
	for c, n := range r.counts {
		h := r.header.columns[c]
		switch {
		case r.dates.uses(c) || c == r.assets.column:
		case n.isEmpty():
			if h.label != "" {
				r.account.ignore(h.name, "empty")
			}
		case n.numbers == 0 || (n.texts.count > n.numbers && !priceWords.AnyIn(h.label)):
			r.account.ignore(h.name, "text")
		// A single added price without decimals looks like a row's number.
		case r.holdsRowNumbers(c) && r.baseColumn(h.name) == nil:
			r.account.ignore(h.name, "row_numbers")
			r.followRowNumbers(c)
		default:
			inputs = append(inputs, &input{heading: h, column: c})
		}
	}
	return inputs
}

// noInputs refuses a table in which findInputs found nothing.
func (r *reader) noInputs() error {
	for c, n := range r.counts {
		if n.texts.count > 0 && c != r.assets.column {
			return sheet.Malformed("no column holds numbers: %s has %s", faults.Quote(r.header.columns[c].name),
				r.cite(n.texts))
		}
	}
	return sheet.NoNumbers()
}

// isIndexKey reports whether a heading's key is what a data frame's index gets: none, or that of pandas or of JSON.
func isIndexKey(k string) bool { return k == "" || k == "unnamed0" || k == "row" }

// holdsRowNumbers reports whether a column only counts the rows.
func (r *reader) holdsRowNumbers(c int) bool {
	n := r.counts[c]
	if n.integers < r.dataRows || len(r.counts) == 1 {
		return false
	}
	label := key(r.header.columns[c].label)
	consecutive := n.unitSteps == r.dataRows-1 && max(n.last-n.first, n.first-n.last) == n.unitSteps
	fromStart := consecutive && min(n.first, n.last) <= 1
	if isIndexKey(label) {
		return (r.isLeftmost(c) || label != "") && (r.header.cells != nil || fromStart)
	}
	return (consecutive && counterKeys[label]) || (fromStart && r.dataRows >= 10 && r.isLeftmost(c))
}

// followRowNumbers turns a table without dates round if its row numbers count down.
func (r *reader) followRowNumbers(c int) {
	falls, h := r.counts[c].falls, r.header.columns[c]
	if r.times != nil || r.options.DateColumn == none || r.reversed || 2*falls < r.dataRows {
		return
	}
	isCounter := isIndexKey(key(h.label)) || counterKeys[key(h.label)] // And not, say, "Days ago".
	if falls < r.dataRows-1 || !isCounter {
		r.assume("the numbers in column %s count down, but the rows were taken to run oldest first; "+
			"if they do not, reverse them or add dates", faults.Quote(h.name))
		return
	}
	r.reversed = true
	r.account.RowOrder = "newest_first"
	r.assume(`the row numbers in column %s count down, so the rows were taken to run newest first; `+
		`to keep the file's order, set date_column to "none"`, faults.Quote(h.name))
}

// isLeftmost reports whether only empty columns stand before a column.
func (r *reader) isLeftmost(column int) bool {
	for c, n := range r.counts[:column] {
		if !n.isEmpty() || r.dates.uses(c) {
			return false
		}
	}
	return true
}
