package table

import (
	"slices"

	"github.com/riskd/riskd/internal/ingest/sheet"
)

// A sample ends after sampleRows rows, or in a very wide table after sampleCells cells and leastSampleRows rows.
const (
	sampleRows      = 1000
	leastSampleRows = 40
	sampleCells     = 200_000
)

// sample is the first rows that are not blank, and what their columns mostly hold.
type sample struct {
	rows []sampleRow
	// numeric marks the columns of numbers, and numericColumns counts them.
	numeric        []bool
	numericColumns int
	// dated lists the columns of written dates. mainDates is the fullest of them, or −1.
	dated     []int
	mainDates int
}

// kindCounts counts cells by their kind.
type kindCounts [sheet.Kinds]int

// sampleRow is a row with the kind of each cell.
type sampleRow struct {
	sheet.Row
	kinds []sheet.Kind
	// all counts every cell, and inNumeric those in the columns of numbers.
	all, inNumeric kindCounts
}

// kind is that of a cell, which is empty outside the row.
func (r sampleRow) kind(column int) sheet.Kind {
	if column < 0 || column >= len(r.kinds) {
		return sheet.EmptyCell
	}
	return r.kinds[column]
}

// filled counts the cells that are not empty.
func (r sampleRow) filled() int { return len(r.kinds) - r.all[sheet.EmptyCell] }

// takeSample reads the rows from a cursor on.
func takeSample(g *sheet.Grid, from sheet.Cursor) (*sample, error) {
	s := &sample{mainDates: -1}
	cells := 0
	for row := range g.Rows(from) {
		isHeader := g.HasNames && row.Cursor == g.Start
		if row.IsBlank() && !isHeader {
			continue
		}
		taken := sampleRow{Row: row.Clone(), kinds: make([]sheet.Kind, len(row.Cells))}
		for c, cell := range row.Cells {
			taken.kinds[c] = sheet.KindOf(cell)
			taken.all[taken.kinds[c]]++
		}
		s.rows = append(s.rows, taken)
		cells += len(row.Cells)
		if len(s.rows) == sampleRows || (len(s.rows) >= leastSampleRows && cells >= sampleCells) {
			break
		}
	}
	s.classifyColumns()
	return s, g.Err()
}

// classifyColumns finds the columns of dates and of numbers, by the rows that have a number or a date.
func (s *sample) classifyColumns() {
	var columns []kindCounts
	rowsWithValues := 0
	for _, row := range s.rows {
		for len(columns) < len(row.kinds) {
			columns = append(columns, kindCounts{})
		}
		if row.all[sheet.NumberCell]+row.all[sheet.DateCell] > 0 {
			rowsWithValues++
			for c, kind := range row.kinds {
				columns[c][kind]++
			}
		}
	}
	s.numeric = make([]bool, len(columns))
	for c, n := range columns {
		dates := n[sheet.DateCell]
		switch {
		case dates > 0 && dates >= n[sheet.TextCell]+n[sheet.NumberCell] && 4*dates >= rowsWithValues:
			s.dated = append(s.dated, c)
			if s.mainDates < 0 || dates > columns[s.mainDates][sheet.DateCell] {
				s.mainDates = c
			}
		case n[sheet.NumberCell]+n[sheet.GapCell]+n[sheet.ErrorCell] >= max(1, n[sheet.TextCell]+dates):
			s.numeric[c] = true
			s.numericColumns++
		}
	}
	for i, row := range s.rows {
		for c, kind := range row.kinds {
			if s.numeric[c] {
				s.rows[i].inNumeric[kind]++
			}
		}
	}
}

// isData reports whether a row could be the first of the data.
func (s *sample) isData(row sampleRow) bool {
	mostlyNumbers := row.inNumeric[sheet.NumberCell] > row.inNumeric[sheet.TextCell]
	if s.mainDates < 0 {
		return mostlyNumbers && !s.hasDateHeading(row)
	}
	kind := row.kind(s.mainDates)
	return kind == sheet.DateCell || (kind == sheet.NumberCell && mostlyNumbers)
}

// hasDateHeading reports whether a row has a heading such as "Date" where dates could stand.
func (s *sample) hasDateHeading(row sampleRow) bool {
	for c, kind := range row.kinds {
		couldBeDates := c == s.mainDates || (s.mainDates < 0 && s.numeric[c])
		if kind == sheet.TextCell && couldBeDates && sheet.IsDateHeading(row.Cells[c]) {
			return true
		}
	}
	return false
}

// firstData returns the position of the first row of data, or −1. It passes over a few lines of a
// preamble that look like data, such as the date of an export, if a header follows them.
func (s *sample) firstData() int {
	first := slices.IndexFunc(s.rows, s.isData)
	if first < 0 || (first > 0 && s.hasDateHeading(s.rows[first-1]) && s.headerScore(s.rows[first-1]) > 0) {
		return first
	}
	const maxInPreamble = 3
	seen, widest := 0, 0
	for i := first; i < len(s.rows) && seen <= maxInPreamble; i++ {
		row := s.rows[i]
		if s.isData(row) {
			seen++
			widest = max(widest, row.filled())
		} else if s.headerScore(row) > 0 && (s.hasDateHeading(row) || row.filled() > widest) {
			next := slices.IndexFunc(s.rows[i:], s.isData)
			if next > 0 {
				return i + next
			}
		}
	}
	return first
}

// headerScore is higher the more a row looks like the names of the columns, and 0 if it cannot be.
// A heading over the dates counts for most, then words over the numbers, then numbers with nothing over the dates.
func (s *sample) headerScore(row sampleRow) int {
	texts, numbers := row.inNumeric[sheet.TextCell], row.inNumeric[sheet.NumberCell]
	named := texts + numbers // The columns of numbers that the row would name.
	if row.all[sheet.TextCell] > 0 {
		named += row.inNumeric[sheet.GapCell] // NA is a ticker too.
	}
	wide := named == s.numericColumns || (2*named >= s.numericColumns && (row.filled() > 1 || row.At(0) == ""))
	var score int
	switch {
	case s.hasDateHeading(row) && row.filled() > 1 && row.all[sheet.DateCell] == 0:
		score = 16
	case named == 0 || !wide:
		return 0
	case texts > 0 && 2*texts >= named:
		score = 8
	case s.mainDates >= 0 && row.kind(s.mainDates) == sheet.EmptyCell && numbers > 0: // ,7203,6758
		score = 4
	default:
		return 0
	}
	if named == s.numericColumns {
		score++
	}
	if areDistinct(row.Cells) {
		score += 2
	}
	if s.isUnits(row) {
		score -= 3
	}
	return score
}

// isUnits reports whether a row has only such cells as "USD", "%" or "(shares)" over the numbers.
func (s *sample) isUnits(row sampleRow) bool {
	for c, cell := range row.Cells {
		k := key(cell)
		isUnit := k == "" || unitKeys[k] || sheet.Currencies[k] || cell[0] == '(' || cell[0] == '['
		if s.numeric[c] && !isUnit {
			return false
		}
	}
	return true
}

// areDistinct reports whether no two names count as the same. It ignores empty ones.
func areDistinct(names []string) bool {
	seen := map[string]bool{}
	for _, name := range names {
		name = sheet.Fold(name)
		if name != "" && seen[name] {
			return false
		}
		seen[name] = true
	}
	return true
}

// isTransposed reports whether the dates run along a row instead of down a column.
func (s *sample) isTransposed() bool {
	for i := 1; i < len(s.rows); i++ {
		above, below := s.rows[i-1].all, s.rows[i].all
		dates := above[sheet.DateCell]
		rowOfDates := dates >= 3 && above[sheet.NumberCell] == 0
		if rowOfDates && below[sheet.DateCell] == 0 && 2*below[sheet.NumberCell] > dates {
			return true
		}
	}
	return false
}
