package table

import (
	"slices"
	"strconv"
	"strings"

	"github.com/riskd/riskd/pkg/fault"
)

// header names the file's columns.
type header struct {
	// cells is the row that names them, or nil.
	cells   []string
	columns []heading
	// body is where the rows under the header start.
	body cursor
	// width is the usual number of cells in a row; used the number up to the last name.
	width, used int
}

type heading struct {
	// name is never empty, and differs from the others.
	name string
	// asset and label are the two levels of a header that has tickers and fields.
	// With one level, label is the heading as written.
	asset, label string
	// unit is the text under the name.
	unit string
}

func (h *header) names() []string {
	names := make([]string, len(h.columns))
	for c, column := range h.columns {
		names[c] = column.name
	}
	return names
}

// findLayout finds the header and the dates.
func (r *reader) findLayout() error {
	lines := countLineEnds(r.grid.text)
	if lines > r.options.Limits.Rows+mostListed { // Titles and footers are free.
		return exceeds(r.options.Limits.Rows, "rows")
	}
	const shortestDated = len("20240102 1")
	if err := r.claim(len(r.grid.text), lines, min(lines, len(r.grid.text)/shortestDated), 0); err != nil {
		return err
	}
	s, err := r.takeSample(r.grid, r.grid.start)
	if err != nil {
		return err
	}
	if s.isTransposed() {
		return malformed(
			"the dates run along a row; transpose the table, so that each date has a row and each series a column")
	}
	main, first, err := r.locateHeader(s)
	if err != nil {
		return err
	}
	end := main + 1
	for main >= 0 && end < first && s.continuesHeader(end) {
		end++
	}
	if main < 0 {
		for end = first; end > 0 && s.rows[end-1].all[textCell] == 0; {
			end--
		}
	}
	r.header.body = r.grid.start
	if end > 0 {
		r.header.body = s.rows[end-1].next
	}
	r.nameColumns(s, main, end)
	if err := r.skipPreamble(s, main); err != nil {
		return err
	}
	if s, err = r.takeSample(r.grid, r.header.body); err != nil {
		return err
	}
	return r.findDates(s)
}

// locateHeader returns the positions in the sample of the names, or -1, and of the first data.
func (r *reader) locateHeader(s *sample) (main, first int, err error) {
	if r.grid.named && len(s.rows) > 1 {
		return 0, 1, nil
	}
	first = s.firstData()
	if first < 0 || r.grid.named {
		return 0, 0, r.noNumbers()
	}
	if line, err := strconv.Atoi(r.options.Header); err == nil {
		main = slices.IndexFunc(s.rows, func(row sampleRow) bool { return row.line == line })
		if main < 0 {
			return 0, 0, fault.Errorf(fault.InvalidValue, "header", "%s is blank, or not among the first %d",
				r.grid.place(line), len(s.rows))
		}
		return main, max(first, main+1), nil
	}
	main, best := -1, 1
	if r.options.Header == none {
		return main, first, nil
	}
	for i, row := range s.rows[:first] {
		if score := s.headerScore(row); score >= best {
			main, best = i, score
		}
	}
	if main < 0 && s.anchor < 0 && s.startsWithIntegers(first) {
		if row := s.rows[first]; len(row.cells) > 1 && row.at(0) == "0" && row.at(1) == "1" ||
			row.at(0) == "" && row.at(1) == "0" {
			return first, first + 1, nil // The names that pandas gives to unnamed columns.
		}
		r.account.warnf(Assumed, "%s (%s) was read as data, though it alone has only whole numbers; "+
			"if it names the columns, set header to %d",
			r.grid.place(s.rows[first].line), s.rows[first].excerpt(), s.rows[first].line)
	}
	return main, first, nil
}

func (r *reader) noNumbers() error {
	return malformed("the file has no rows of numbers; it needs a column of prices or returns")
}

// startsWithIntegers says whether the first row of data is the only one without a fraction.
func (s *sample) startsWithIntegers(first int) bool {
	integers := func(row sampleRow) bool {
		return allDigits(strings.ReplaceAll(strings.Join(row.cells, ""), typed, ""))
	}
	return len(s.rows) > first+2 && integers(s.rows[first]) && !slices.ContainsFunc(s.rows[first+1:], integers)
}

// continuesHeader says whether a row under the names has words, tickers or a rule of dashes.
func (s *sample) continuesHeader(i int) bool {
	row := s.rows[i]
	if row.all[textCell] > 0 {
		return row.values[numberCell] == 0 || s.isTickerRow(i)
	}
	return strings.Trim(strings.Join(row.cells, ""), "-–—") == ""
}

func (s *sample) isTickerRow(i int) bool {
	return tickerNames[key(s.rows[i].at(max(s.anchor, 0)))]
}

// skipPreamble accounts for the rows above the body.
func (r *reader) skipPreamble(s *sample, main int) error {
	if main >= 0 && !r.grid.named {
		r.account.Header = s.rows[main].line
	}
	for _, row := range s.rows {
		if row.offset < r.header.body.offset && row.line != r.account.Header &&
			row.values[numberCell] > 0 && s.isData(row) {
			r.account.warnf(RowsSkipped,
				"%s (%s) looks like data but stands above the header, and was skipped; if that is wrong, set header",
				r.grid.place(row.line), row.excerpt())
			break
		}
	}
	return r.grid.scan(r.ctx, r.grid.start, func(row row) bool {
		switch {
		case row.offset >= r.header.body.offset:
			return false
		case row.line == r.account.Header:
		case row.blank():
			r.account.skip(row, "blank")
		case main >= 0 && row.line > r.account.Header:
			r.account.skip(row, "header")
		default:
			r.account.skip(row, "title")
		}
		return true
	})
}
