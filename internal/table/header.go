package table

import (
	"cmp"
	"fmt"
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
	if countLineEnds(r.grid.text) > r.options.Limits.Rows+mostListed { // Titles and footers are free.
		return exceeds(r.options.Limits.Rows, "rows")
	}
	s, err := r.takeSample(r.grid, r.grid.start)
	if err != nil {
		return err
	}
	if s.isTransposed() {
		return malformed("the dates run along a row; transpose the table, so that each date has a row and each series a column")
	}
	main, first, err := r.locateHeader(s)
	if err != nil {
		return err
	}
	// Rows of words between the names and the data belong to the header.
	end := main + 1
	for main >= 0 && end < first && s.rows[end].all[textCell] > 0 && (s.rows[end].values[numberCell] == 0 || s.isTickerRow(end)) {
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
	if first = s.firstData(); first < 0 || r.grid.named {
		return 0, 0, r.noNumbers()
	}
	if line, err := strconv.Atoi(r.options.Header); err == nil {
		if main = slices.IndexFunc(s.rows, func(row sampleRow) bool { return row.line == line }); main < 0 {
			return 0, 0, fault.Errorf(fault.InvalidValue, "header", "%s is blank, or not among the first %d", r.grid.place(line), len(s.rows))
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
		if row := s.rows[first]; len(row.cells) > 1 && row.at(0) == "0" && row.at(1) == "1" || row.at(0) == "" && row.at(1) == "0" {
			return first, first + 1, nil // The names that pandas gives to unnamed columns.
		}
		r.account.warnf(Assumed, "%s (%s) was read as data, though it alone has only whole numbers; if it names the columns, set header to %d",
			r.grid.place(s.rows[first].line), s.rows[first].excerpt(), s.rows[first].line)
	}
	return main, first, nil
}

func (r *reader) noNumbers() error {
	return malformed("the file has no rows of numbers; it needs a column of prices or returns")
}

// startsWithIntegers says whether the first row of data is the only one without a fraction.
func (s *sample) startsWithIntegers(first int) bool {
	integers := func(row sampleRow) bool { return allDigits(strings.ReplaceAll(strings.Join(row.cells, ""), typed, "")) }
	return len(s.rows) > first+2 && integers(s.rows[first]) && !slices.ContainsFunc(s.rows[first+1:], integers)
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
		if row.offset < r.header.body.offset && row.line != r.account.Header && row.values[numberCell] > 0 && s.isData(row) {
			r.account.warnf(RowsSkipped, "%s (%s) looks like data but stands above the header, and was skipped; if that is wrong, set header",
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

// nameColumns takes the header to be the sample's rows from main up to end.
func (r *reader) nameColumns(s *sample, main, end int) {
	h := &r.header
	h.columns = make([]heading, len(s.numeric))
	h.width = s.usualWidth(end)
	h.used = h.width
	if main >= 0 {
		top := s.rows[main].row
		if r.grid.separator != packedSeparator && s.lacksFirstName(main, end, h.width) {
			top.cells = slices.Concat([]string{""}, top.cells)
		}
		h.cells, h.used = top.cells, top.used()
		for c := range h.columns {
			h.columns[c].label = strings.TrimPrefix(cleanName(top.at(c)), "# ")
			for _, row := range s.rows[main+1 : end] {
				if cell := row.at(c); hasWord(cell, dateWords) && !s.numeric[c] {
					h.columns[c].label = cleanName(cell)
				} else if cell != "" {
					h.columns[c].unit = cleanName(cell)
				}
			}
		}
		if !r.grid.named {
			h.addLevel(s, main, end)
		}
	}
	names := make([]string, len(h.columns))
	for c, column := range h.columns {
		names[c] = cmp.Or(strings.TrimSpace(column.asset+" "+column.label), fmt.Sprintf("column_%d", c+1))
	}
	for c, name := range uniqueNames(names) {
		h.columns[c].name = name
	}
}

// usualWidth is the commonest number of cells in the rows of data.
func (s *sample) usualWidth(from int) int {
	counts, usual := map[int]int{}, 0
	for _, row := range s.rows[from:] {
		if n := len(row.cells); s.isData(row) {
			if counts[n]++; counts[n] > counts[usual] {
				usual = n
			}
		}
	}
	return usual
}

// lacksFirstName recognises R's tables, in which the row names have no heading.
func (s *sample) lacksFirstName(main, end, width int) bool {
	top, body := s.rows[main], s.rows[end:]
	if len(top.cells) != width-1 || top.at(0) == "" || isDateName(top.at(0)) || len(body) < 2 {
		return false
	}
	numbered := body[0].at(0) == "1" && body[1].at(0) == "2"
	// Were the last cells all digits, they could be decimals that a comma has cut off.
	return (s.anchor == 0 || numbered) && slices.ContainsFunc(body, func(row sampleRow) bool { return !allDigits(row.at(width - 1)) })
}

// addLevel joins the names with the row above or below, if that tells columns of one name apart
// or gives their tickers.
func (h *header) addLevel(s *sample, main, end int) {
	for _, upper := range []int{main, main - 1} {
		if upper < 0 || upper+1 >= end || (distinct(h.cells) && !s.isTickerRow(upper) && !s.isTickerRow(upper+1)) {
			continue
		}
		if levels, ok := s.twoLevels(upper); ok {
			for c, level := range levels {
				if level.label != "" {
					h.columns[c] = level
				}
			}
			h.used = max(h.used, s.rows[upper+1].used())
			return
		}
	}
}

// twoLevels pairs a row with the next. The row with more fields such as "Close" gives the labels.
func (s *sample) twoLevels(upper int) ([]heading, bool) {
	levels, joined := make([]heading, len(s.numeric)), make([]string, len(s.numeric))
	above, fieldsAbove, fieldsBelow := "", 0, 0
	for c := range levels {
		below := cleanName(s.rows[upper+1].at(c))
		if slices.Contains(s.dated, c) || isDateName(below) || (c == 0 && (s.isTickerRow(upper) || s.isTickerRow(upper+1))) {
			continue
		}
		// A merged cell has its text in its first column.
		if above = cmp.Or(cleanName(s.rows[upper].at(c)), above); below == "" {
			continue
		}
		levels[c], joined[c] = heading{asset: above, label: below}, above+" "+below
		fieldsAbove += min(1, int(fields[key(above)]))
		fieldsBelow += min(1, int(fields[key(below)]))
	}
	if fieldsAbove > fieldsBelow {
		for c, level := range levels {
			levels[c] = heading{asset: level.label, label: level.asset}
		}
	}
	return levels, slices.ContainsFunc(levels, func(h heading) bool { return h.asset != "" }) && distinct(joined)
}

// uniqueNames numbers the repeats of a name: "Close", "Close (2)".
func uniqueNames(names []string) []string {
	unique, seen := make([]string, len(names)), map[string]int{}
	for i, name := range names {
		// The number must fit, or folding would cut it off.
		name = cleanName(name)
		stem := strings.ToValidUTF8(name[:min(len(name), mostNameBytes-len(" (1000000)"))], "")
		for base := fold(name); seen[fold(name)] > 0; {
			seen[base]++
			name = fmt.Sprintf("%s (%d)", stem, seen[base])
		}
		unique[i] = name
		seen[fold(name)]++
	}
	return unique
}

// addColumn makes room for a cell to the right of all that the sample had.
func (h *header) addColumn() {
	h.columns = append(h.columns, heading{name: fmt.Sprintf("column_%d", len(h.columns)+1)})
}
