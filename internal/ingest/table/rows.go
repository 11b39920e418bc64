package table

import (
	"cmp"
	"iter"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/pkg/fault"
)

// rowScanner is the first pass over all rows. It tells data from the others, reads the dates and counts the cells.
type rowScanner struct {
	*reader
	// footer is the offset from which a table without dates has only notes.
	footer int
	// pending are the skipped rows since the last with data. They are footers if no data follows.
	pending []sheet.Row
	// undated has the skipped rows with numbers, and blanks the blank rows.
	undated, blanks tally
	// innerUndated and innerBlanks are those above the last row of data.
	innerUndated int
	innerBlanks  tally
	// secondHeader is a row that would start another table, if data followed it.
	secondHeader tally
	// short has the rows with too few cells, and multiline those in which a cell runs over several lines.
	short, multiline tally
}

// scanRows makes the first pass.
func (r *reader) scanRows() error {
	rows := r.grid.LineEnds(r.header.body) + 1
	r.isData = make([]bool, 0, rows)
	r.counts = make([]cellCounts, len(r.header.columns))
	if r.dates.exists() {
		const bytesOfDatedRow = 8 // At least.
		r.times = make([]int64, 0, min(rows, r.grid.Size(r.header.body)/bytesOfDatedRow))
	}
	s := &rowScanner{reader: r, footer: r.findFooter()}
	if err := r.grid.Err(); err != nil {
		return err
	}
	for row := range r.grid.Rows(r.header.body) {
		isData, err := s.classify(row)
		if err == nil && isData {
			err = s.addData(row)
		}
		if err != nil {
			return err
		}
		r.isData = append(r.isData, isData)
	}
	if err := r.grid.Err(); err != nil {
		return err
	}
	s.skipPending("footer")
	if err := s.checkDataRows(); err != nil {
		return err
	}
	s.warnOfRows()
	return nil
}

// findFooter returns the offset of the closing rows of words, in a table that has no dates to tell them by.
func (r *reader) findFooter() int {
	if r.dates.exists() || r.grid.HasNames {
		return math.MaxInt
	}
	isWords := func(cell string) bool {
		kind := sheet.KindOf(cell)
		return kind == sheet.DateCell || kind == sheet.TextCell
	}
	offset := 0
	for row := range r.grid.Rows(r.header.body) {
		if row.HasNumber() || (!row.IsBlank() && !slices.ContainsFunc(row.Cells, isWords)) {
			offset = row.Next.Offset
		}
	}
	return offset
}

// classify reports whether a row holds data. It notes the date of one that does, and skips any other.
func (s *rowScanner) classify(row sheet.Row) (isData bool, err error) {
	switch {
	case row.IsBlank():
		s.account.skip(row, "blank")
		s.blanks.add(row.Line, "")
		return false, nil
	case s.dates.exists():
		isData, err = s.addDate(row)
	default:
		isData = row.Offset < s.footer && !s.repeatsHeader(row) && !isTotal(row)
	}
	if err == nil && !isData {
		s.skip(row)
	}
	return isData, err
}

// isTotal reports whether a row that is not blank starts with a word such as "Total".
func isTotal(row sheet.Row) bool {
	first := cmp.Or(row.Cells...)
	return first[0] >= 'A' && totalKeys[key(first)] // The first test spares most rows the second.
}

func (s *rowScanner) repeatsHeader(row sheet.Row) bool {
	names, width := s.header.cells, row.Width()
	return names != nil && !s.grid.HasNames && width == s.header.namedWidth && len(names) >= width &&
		slices.EqualFunc(row.Cells[:width], names[:width], strings.EqualFold)
}

// addDate appends a row's date to the times, and reports whether it has a valid one.
func (s *rowScanner) addDate(row sheet.Row) (bool, error) {
	column := s.dates.columns[0]
	for _, c := range s.dates.others {
		if c >= len(row.Cells) {
			break
		}
		if row.At(c) != row.At(column) && sheet.KindOf(row.At(c)) == sheet.DateCell {
			return false, fault.Errorf(sheet.Ambiguous, "date_column",
				"%s has different dates in columns %d and %d, so the series seem to have dates of their own; "+
					"read one at a time, with date_column and columns", s.grid.Locate(row.Line), column+1, c+1)
		}
	}
	date, ok := s.dates.parse(row)
	if !ok {
		return false, nil
	}
	if date.NeedsOrder {
		if s.dates.order == "" {
			order, err := s.findDateOrder()
			if err != nil {
				return false, err
			}
			s.dates.order = order
		}
		s.account.DateOrder = s.dates.order
	}
	local, exists := date.Local(s.dates.order)
	if !exists {
		return false, nil
	}
	s.times = append(s.times, local)
	if date.HasZone {
		s.zoned.add(row.Line, "")
	}
	if date.Zone != 0 {
		s.zones = append(s.zones, make([]int16, len(s.times)-len(s.zones))...)
		s.zones[len(s.times)-1] = date.Zone
	}
	return true, nil
}

// addData checks a row of data and counts its cells.
func (s *rowScanner) addData(row sheet.Row) error {
	if s.secondHeader.count > 0 {
		return sheet.Malformed("%s (%s) starts a second table; keep one table in a file",
			s.grid.Locate(s.secondHeader.line), s.secondHeader.text)
	}
	s.skipPending("no_date")
	s.innerUndated = s.undated.count
	s.innerBlanks = s.blanks
	s.dataRows++
	if s.dataRows > s.options.Limits.Rows {
		return sheet.Exceeds(s.options.Limits.Rows, "rows")
	}
	if s.grid.IsCSV() {
		if err := s.checkWidth(row); err != nil {
			return err
		}
	} else {
		for len(s.counts) < len(row.Cells) { // A cell lies to the right of all that the sample had.
			s.header.columns = append(s.header.columns, heading{name: defaultName(len(s.counts))})
			s.counts = append(s.counts, cellCounts{})
		}
	}
	for c, cell := range row.Cells[:min(len(row.Cells), len(s.counts))] {
		if !s.dates.uses(c) {
			s.counts[c].add(row.Line, cell)
		}
	}
	return nil
}

// skip notes a row that is not blank but holds no data. Its reason waits until it is known whether data follows.
func (s *rowScanner) skip(row sheet.Row) {
	switch {
	case s.repeatsHeader(row):
		s.account.skip(row, "header")
		return
	case row.HasNumber():
		s.undated.addRow(row)
	case s.dates.exists() && s.dataRows > 0 && row.Width() > 1:
		c := s.dates.columns[0]
		if row.At(c) != "" && sheet.Fold(row.At(c)) == sheet.Fold(s.header.columns[c].label) {
			s.secondHeader.addRow(row)
		}
	}
	if len(s.pending) == maxListed {
		s.account.SkippedCount++
		return
	}
	s.pending = append(s.pending, row.Clone())
}

// skipPending lists the pending rows in the account. In a table without dates they all count as footers.
func (s *rowScanner) skipPending(reason string) {
	if !s.dates.exists() {
		reason = "footer"
	}
	for _, row := range s.pending {
		s.account.skip(row, reason)
	}
	s.pending = s.pending[:0]
}

// cutThousands matches a number that a comma has cut in two, between its neighbours.
var cutThousands = regexp.MustCompile(`(^|,)[-$]?[1-9]\d{0,2},\d{3}(\.\d+)?(,|$)`)

// checkWidth refuses a line of CSV with too many cells, whose values would land in the wrong columns.
// It notes one with too few.
func (s *rowScanner) checkWidth(row sheet.Row) error {
	h := &s.header
	cells, expected := len(row.Cells), max(h.usualWidth, len(h.cells))
	if row.Next.Line > row.Line+1 {
		s.multiline.add(row.Line, "")
	}
	if cells < min(h.namedWidth, expected) {
		s.short.add(row.Line, "")
	}
	switch {
	case row.Width() > h.namedWidth && cells > len(h.cells):
	case s.grid.Separator == ',' && cells > expected && cutThousands.MatchString(strings.Join(row.Cells, ",")):
	case s.grid.Separator == ' ' && cells != h.namedWidth:
	default:
		return nil
	}
	return fault.Errorf(sheet.MalformedFile, "separator", "%s (%s) has %d cells where the table has %d columns; "+
		"a cell that contains the separator (%s), such as a number with thousands, must be in quotes",
		s.grid.Locate(row.Line), row.Excerpt(), cells, h.namedWidth, s.account.Separator)
}

// checkDataRows refuses a table without data, or with too many rows that lack a valid date.
func (s *rowScanner) checkDataRows() error {
	undated := s.undated
	manyInside := s.innerUndated > 2 && 10*s.innerUndated > s.dataRows
	if s.dates.exists() && undated.count > 0 && (s.dataRows == 0 || manyInside || undated.count > max(s.dataRows, 10)) {
		option := "date_column"
		if s.options.DateOrder != "" && s.account.DateOrder != "" {
			option = "date_order"
		}
		return fault.Errorf(sheet.MalformedFile, option,
			"%d rows have numbers but no valid date in column %s, first %s (%s); "+
				"write dates such as 2024-01-31, or change %s",
			undated.count, faults.Quote(s.account.DateColumn), s.grid.Locate(undated.line), undated.text, option)
	}
	if s.dataRows == 0 {
		return sheet.NoNumbers()
	}
	return nil
}

// warnOfRows points to the rows that may have lost data.
func (s *rowScanner) warnOfRows() {
	locate := s.grid.Locate
	if s.undated.count > 0 {
		s.warnings.add(RowsSkipped, "skipped %s with numbers but no valid date, or with totals, first %s (%s)",
			plural(s.undated.count, "row"), locate(s.undated.line), s.undated.text)
	}
	if !s.dates.exists() && s.innerBlanks.count > 0 && s.innerBlanks.line > s.header.body.Line {
		s.warnings.add(RowsSkipped,
			"skipped %s among the data, first %s; if they stand for missing values, write NA in them",
			plural(s.innerBlanks.count, "blank row"), locate(s.innerBlanks.line))
	}
	if s.short.count > 0 {
		s.warnings.add(RaggedRows,
			"found %s with too few cells, first %s; the last columns have gaps there, so check that no value has moved",
			plural(s.short.count, "row"), locate(s.short.line))
	}
	if s.multiline.count > 0 {
		s.warnings.add(RaggedRows,
			"a cell in quotes runs over several lines from %s; check that it has not swallowed rows",
			locate(s.multiline.line))
	}
}

// data yields the rows that the first pass found to hold data, numbered from 0. Check the grid's Err after it.
func (r *reader) data() iter.Seq2[int, sheet.Row] {
	return func(yield func(int, sheet.Row) bool) {
		i, k := 0, 0
		for row := range r.grid.Rows(r.header.body) {
			if r.isData[i] {
				if !yield(k, row) {
					return
				}
				k++
			}
			i++
		}
	}
}
