package table

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/ingest/sheet"
)

// nameColumns gives each column its heading, from the sample's row of names and those under it up to the body.
func (r *reader) nameColumns(s *sample, names, body int) {
	h := &r.header
	h.columns = make([]heading, len(s.numeric))
	h.usualWidth = s.usualWidth(body)
	h.namedWidth = h.usualWidth
	if names != noHeader {
		top := s.rows[names].Row
		if r.grid.IsCSV() && s.lacksFirstName(top, body, h.usualWidth) {
			top.Cells = slices.Concat([]string{""}, top.Cells)
		}
		h.cells = top.Cells
		h.namedWidth = top.Width()
		for c := range h.columns {
			h.columns[c] = s.headingOf(c, top.At(c), s.rows[names+1:body])
		}
		if !r.grid.HasNames {
			r.addLevel(s, names, body)
		}
	}
	joined := make([]string, len(h.columns))
	for c, column := range h.columns {
		joined[c] = cmp.Or(strings.TrimSpace(column.asset+" "+column.label), defaultName(c))
	}
	for c, name := range uniqueNames(joined) {
		h.columns[c].name = name
	}
}

// defaultName is that of a column without a heading.
func defaultName(column int) string { return fmt.Sprintf("column_%d", column+1) }

// headingOf reads a column's cell in the row of names, and the header's rows below it. Those give the
// column's unit, or say that it holds the dates.
func (s *sample) headingOf(column int, name string, below []sampleRow) heading {
	h := heading{label: strings.TrimPrefix(sheet.CleanName(name), "# ")}
	for _, row := range below {
		text := sheet.CleanName(row.At(column))
		if sheet.DateWords.AnyIn(text) && !s.numeric[column] {
			h.label = text
		} else if row.At(column) != "" {
			h.unit = text
		}
	}
	return h
}

// usualWidth returns the commonest number of cells in the rows of data.
func (s *sample) usualWidth(body int) int {
	counts := map[int]int{}
	usual := 0
	for _, row := range s.rows[body:] {
		if !s.isData(row) {
			continue
		}
		width := len(row.Cells)
		counts[width]++
		if counts[width] > counts[usual] {
			usual = width
		}
	}
	return usual
}

// lacksFirstName recognises R's tables, in which the row names have no heading.
func (s *sample) lacksFirstName(names sheet.Row, body, width int) bool {
	rows := s.rows[body:]
	if len(names.Cells) != width-1 || names.At(0) == "" || sheet.IsDateHeading(names.At(0)) || len(rows) < 2 {
		return false
	}
	numbered := rows[0].At(0) == "1" && rows[1].At(0) == "2"
	dated := s.mainDates == 0 || (s.mainDates < 0 && (&sample{rows: rows}).runsLikeDates(0))
	// Were the last cells all digits, they could be decimals that a comma has cut off.
	return (dated || numbered) && slices.ContainsFunc(rows, func(row sampleRow) bool {
		return !sheet.AllDigits(row.At(width - 1))
	})
}

// addLevel joins the names with another row of the header, if that tells columns of one name apart
// or gives their tickers.
func (r *reader) addLevel(s *sample, names, body int) {
	h := &r.header
	for _, other := range s.levelsBeside(names, body) {
		upper, lower := min(names, other), max(names, other)
		adjacent := lower == upper+1
		hasTickers := adjacent && s.hasTickerRow(upper, lower)
		if areDistinct(h.cells) && !hasTickers && !s.headsFields(other, names) {
			continue
		}
		levels, ok := s.twoLevels(upper, lower)
		if !ok || (!adjacent && r.baseColumn(h.columns[len(h.columns)-1].label) != nil) {
			continue // A table that is extended keeps its names.
		}
		for c, level := range levels {
			if level.label != "" {
				h.columns[c] = level
			}
		}
		h.namedWidth = max(h.namedWidth, s.rows[lower].Width())
		return
	}
}

// levelsBeside lists the header's rows that could be a second level of the names: the nearest first, but those
// that only give units or fields last.
func (s *sample) levelsBeside(names, body int) []int {
	const farthest = 3
	var likely, unlikely []int
	for distance := 1; distance <= farthest; distance++ {
		for _, i := range []int{names + distance, names - distance} {
			switch {
			case i < 0 || i >= body:
			case distance > 1 && (s.isMetadataRow(i) || s.rows[i].all[sheet.DateCell] > 0):
			case s.isUnits(s.rows[i]) || (s.isFields(i) && s.isFields(names)):
				unlikely = append(unlikely, i)
			default:
				likely = append(likely, i)
			}
		}
	}
	return append(likely, unlikely...)
}

// isFields reports whether a row has only such cells as "Last Price" or "PX_VOLUME" over the numbers.
func (s *sample) isFields(i int) bool {
	for c, cell := range s.rows[i].Cells {
		if s.numeric[c] && quoteFields[key(cell)] == noField {
			return false
		}
	}
	return true
}

// headsFields recognises a terminal's header: the tickers, under them the fields in words, and then their codes.
func (s *sample) headsFields(tickers, names int) bool {
	return tickers == names-2 && s.rows[tickers].kind(s.mainDates) == sheet.EmptyCell && s.isFields(names-1) &&
		s.isFields(names)
}

// hasTickerRow is isTickerRow for either of two rows.
func (s *sample) hasTickerRow(upper, lower int) bool {
	return s.isTickerRow(upper) || s.isTickerRow(lower)
}

// twoLevels pairs a row with a lower one, and reports whether that names the columns apart.
// The row with more fields such as "Close" gives the labels, and the other the assets.
func (s *sample) twoLevels(upper, lower int) ([]heading, bool) {
	levels := make([]heading, len(s.numeric))
	joined := make([]string, len(s.numeric))
	above := ""
	fieldsAbove, fieldsBelow := 0, 0
	for c := range levels {
		below := sheet.CleanName(s.rows[lower].At(c))
		if c == s.mainDates || sheet.IsDateHeading(below) || (c == 0 && s.hasTickerRow(upper, lower)) {
			continue
		}
		// A merged cell has its text in its first column.
		above = cmp.Or(sheet.CleanName(s.rows[upper].At(c)), above)
		if below == "" {
			continue
		}
		levels[c] = heading{asset: above, label: below}
		joined[c] = above + " " + below
		if quoteFields[key(above)] != noField {
			fieldsAbove++
		}
		if quoteFields[key(below)] != noField {
			fieldsBelow++
		}
	}
	if fieldsAbove > fieldsBelow {
		for c, level := range levels {
			levels[c] = heading{asset: level.label, label: level.asset}
		}
	}
	return levels, slices.ContainsFunc(levels, func(h heading) bool { return h.asset != "" }) && areDistinct(joined)
}

// uniqueNames numbers the repeats of a name: "Close", "Close (2)".
func uniqueNames(names []string) []string {
	// The number must fit, or folding would cut it off.
	const maxStemBytes = sheet.MaxNameBytes - len(" (1000000)")
	unique := make([]string, len(names))
	seen := map[string]int{}
	for i, name := range names {
		name = sheet.CleanName(name)
		stem := strings.ToValidUTF8(name[:min(len(name), maxStemBytes)], "")
		original := sheet.Fold(name)
		for seen[sheet.Fold(name)] > 0 {
			seen[original]++
			name = fmt.Sprintf("%s (%d)", stem, seen[original])
		}
		unique[i] = name
		seen[sheet.Fold(name)]++
	}
	return unique
}
