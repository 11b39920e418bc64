package table

import (
	"slices"
	"strconv"
	"strings"

	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/pkg/fault"
)

// header names the file's columns.
type header struct {
	// cells is the row that names them, or nil.
	cells   []string
	columns []heading
	// body is where the rows under the header start.
	body sheet.Cursor
	// usualWidth is the commonest number of cells in a row of data, and namedWidth the number up to the last name.
	usualWidth, namedWidth int
}

// heading is what the header says of one column.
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

// noHeader stands for the position of the row of names in a file that has none.
const noHeader = -1

// findLayout finds the header and the dates.
func (r *reader) findLayout() error {
	lines := r.grid.LineEnds(sheet.Cursor{})
	if lines > r.options.Limits.Rows+sheet.Margin {
		return sheet.Exceeds(r.options.Limits.Rows, "rows")
	}
	const shortestDatedRow = len("20240102 1")
	dates := min(lines, r.grid.Size(sheet.Cursor{})/shortestDatedRow)
	if err := r.claim(lines, dates, 0); err != nil {
		return err
	}
	if err := r.findHeader(); err != nil {
		return err
	}
	body, err := takeSample(r.grid, r.header.body)
	if err != nil {
		return err
	}
	return r.findDates(body)
}

// findHeader names the columns, and accounts for the rows above the body.
func (r *reader) findHeader() error {
	s, err := takeSample(r.grid, r.grid.Start)
	if err != nil {
		return err
	}
	if s.isTransposed() {
		return sheet.Malformed(
			"the dates run along a row; transpose the table, so that each date has a row and each series a column")
	}
	names, firstData, err := r.locateNames(s)
	if err != nil {
		return err
	}
	body := s.bodyStart(names, firstData)
	r.header.body = r.grid.Start
	if body > 0 {
		r.header.body = s.rows[body-1].Next
	}
	if names != noHeader && !r.grid.HasNames {
		r.account.Header = s.rows[names].Line
	}
	r.nameColumns(s, names, body)
	r.warnOfDataAboveHeader(s)
	return r.skipPreamble()
}

// locateNames returns the positions in the sample of the row of names, or noHeader, and of the first data.
func (r *reader) locateNames(s *sample) (names, firstData int, err error) {
	if r.grid.HasNames && len(s.rows) > 1 {
		return 0, 1, nil
	}
	firstData = s.firstData()
	if firstData < 0 || r.grid.HasNames {
		return 0, 0, sheet.NoNumbers()
	}
	if r.options.Header == none {
		return noHeader, firstData, nil
	}
	if r.options.Header != "" {
		line, _ := strconv.Atoi(r.options.Header) // It was checked with the other options.
		names = slices.IndexFunc(s.rows, func(row sampleRow) bool { return row.Line == line })
		if names < 0 {
			return 0, 0, fault.Errorf(fault.InvalidValue, "header", "%s is blank, or not among the first %d",
				r.grid.Locate(line), len(s.rows))
		}
		return names, max(firstData, names+1), nil
	}

	names = s.namesAmong(firstData)
	if names != noHeader || s.mainDates >= 0 || !s.aloneHasIntegers(firstData) {
		return names, firstData, nil
	}
	row := s.rows[firstData]
	if (row.At(0) == "0" && row.At(1) == "1") || (row.At(0) == "" && row.At(1) == "0") {
		return firstData, firstData + 1, nil // The names that pandas gives to unnamed columns.
	}
	r.assume("%s (%s) was read as data, though it alone has only whole numbers; "+
		"if it names the columns, set header to %d", r.grid.Locate(row.Line), row.Excerpt(), row.Line)
	return noHeader, firstData, nil
}

// namesAmong returns the position of the row that best names the columns, of those above the first data, or noHeader.
// Of equals it takes the last, since titles stand above the names. Metadata stand below them.
func (s *sample) namesAmong(firstData int) int {
	names, best := noHeader, 1
	for i, row := range s.rows[:firstData] {
		score := s.headerScore(row)
		if s.isMetadataRow(i) {
			score = min(score, 1)
		}
		if score >= best {
			names, best = i, score
		}
	}
	if names == noHeader || s.mainDates < 0 || s.isTickerRow(names) {
		return names
	}
	if s.hasDateHeading(s.rows[names]) && !s.isMetadataRow(names) {
		return names
	}
	if top := s.topOfMetadata(firstData); top != noHeader {
		return top
	}
	return names
}

// topOfMetadata looks at the rows just above the data that each have a label where the data have their date, as in
// "Unit;USD". It returns the one of tickers among them, else the first row of names above them, else noHeader.
func (s *sample) topOfMetadata(firstData int) int {
	couldName := func(i int) bool { return s.headerScore(s.rows[i]) > 0 && areDistinct(s.rows[i].Cells) }
	i := firstData - 1
	for ; i >= 0 && s.rows[i].kind(s.mainDates) == sheet.TextCell && s.rows[i].filled() > 1; i-- {
		if s.isTickerRow(i) && couldName(i) {
			return i
		}
	}
	labelled := firstData - 1 - i
	if labelled == 0 || (labelled == 1 && !s.isMetadataRow(i+1)) {
		return noHeader
	}
	top := noHeader
	for ; i >= 0 && s.rows[i].kind(s.mainDates) == sheet.EmptyCell && s.rows[i].Next.Line == s.rows[i+1].Line; i-- {
		if couldName(i) {
			top = i
		}
	}
	return top
}

// isMetadataRow reports whether a row starts with a word such as "Source", where the rows of data have their date.
func (s *sample) isMetadataRow(i int) bool { return metadataKeys[key(s.rows[i].At(s.mainDates))] }

// aloneHasIntegers reports whether a row has nothing but digits, and none of the two or more after it has.
func (s *sample) aloneHasIntegers(i int) bool {
	hasIntegers := func(row sampleRow) bool {
		return !slices.ContainsFunc(row.Cells, func(cell string) bool { return !sheet.AllDigits(sheet.Display(cell)) })
	}
	return len(s.rows) > i+2 && hasIntegers(s.rows[i]) && !slices.ContainsFunc(s.rows[i+1:], hasIntegers)
}

// bodyStart returns the position of the first row under the header. That may lie above the first data,
// as a row of gaps does.
func (s *sample) bodyStart(names, firstData int) int {
	if names == noHeader {
		start := firstData
		for start > 0 && s.rows[start-1].all[sheet.TextCell] == 0 {
			start--
		}
		return start
	}
	start := names + 1
	for start < firstData && s.continuesHeader(start) {
		start++
	}
	return start
}

// continuesHeader reports whether a row under the names has words, tickers or a rule of dashes.
func (s *sample) continuesHeader(i int) bool {
	row := s.rows[i]
	if row.all[sheet.TextCell] > 0 {
		return row.inNumeric[sheet.NumberCell] == 0 || s.isTickerRow(i) || s.isMetadataRow(i)
	}
	return strings.Trim(strings.Join(row.Cells, ""), "-–—") == ""
}

// isTickerRow reports whether a row starts with a word such as "Ticker", where the rows of data have their date.
func (s *sample) isTickerRow(i int) bool {
	return tickerKeys[key(s.rows[i].At(max(s.mainDates, 0)))]
}

func (r *reader) warnOfDataAboveHeader(s *sample) {
	for _, row := range s.rows {
		above := row.Offset < r.header.body.Offset && row.Line != r.account.Header
		if above && row.inNumeric[sheet.NumberCell] > 0 && s.isData(row) {
			r.warnings.add(RowsSkipped,
				"%s (%s) looks like data but stands above the header, and was skipped; if that is wrong, set header",
				r.grid.Locate(row.Line), row.Excerpt())
			return
		}
	}
}

// skipPreamble lists in the account the rows above the body, but for that of the names.
func (r *reader) skipPreamble() error {
	for row := range r.grid.Rows(r.grid.Start) {
		if row.Offset >= r.header.body.Offset {
			break
		}
		switch {
		case row.Line == r.account.Header:
		case row.IsBlank():
			r.account.skip(row, "blank")
		case r.header.cells != nil && row.Line > r.account.Header:
			r.account.skip(row, "header")
		default:
			r.account.skip(row, "title")
		}
	}
	return r.grid.Err()
}
