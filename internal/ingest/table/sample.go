package table

import "slices"

// The sample ends after sampleRows rows, or in a very wide table after sampleCells cells.
const (
	sampleRows      = 1000
	leastSampleRows = 40
	sampleCells     = 200_000
)

// sample is the first rows that are not blank, and what their columns mostly hold.
type sample struct {
	rows []sampleRow
	// numeric marks the columns of numbers, of which there are numerics.
	numeric  []bool
	numerics int
	// dated lists the columns of written dates. anchor is the fullest of them, or -1.
	dated  []int
	anchor int
}

type sampleRow struct {
	row
	kinds []cellKind
	// all counts the cells of each kind; values only those in numeric columns.
	all, values [cellKinds]int
}

func (r sampleRow) kind(column int) cellKind {
	if column < 0 || column >= len(r.kinds) {
		return emptyCell
	}
	return r.kinds[column]
}

func (r sampleRow) filled() int { return len(r.kinds) - r.all[emptyCell] }

func (r *reader) takeSample(g *grid, from cursor) (*sample, error) {
	s := &sample{anchor: -1}
	cells := 0
	err := g.scan(r.ctx, from, func(row row) bool {
		if row.blank() && !(g.named && row.cursor == g.start) {
			return true
		}
		row.cells = slices.Clone(row.cells)
		taken := sampleRow{row: row, kinds: make([]cellKind, len(row.cells))}
		for c, cell := range row.cells {
			taken.kinds[c] = kindOf(cell)
			taken.all[taken.kinds[c]]++
		}
		s.rows = append(s.rows, taken)
		cells = cells + len(row.cells)
		return len(s.rows) < sampleRows && (len(s.rows) < leastSampleRows || cells < sampleCells)
	})
	s.profile()
	return s, err
}

// profile judges the columns by the rows that have a number or a date.
func (s *sample) profile() {
	var counts [][cellKinds]int
	valued := 0
	for _, row := range s.rows {
		for len(counts) < len(row.kinds) {
			counts = append(counts, [cellKinds]int{})
		}
		if row.all[numberCell]+row.all[dateCell] > 0 {
			valued++
			for c, kind := range row.kinds {
				counts[c][kind]++
			}
		}
	}
	s.numeric = make([]bool, len(counts))
	for c, n := range counts {
		switch {
		case n[dateCell] > 0 && n[dateCell] >= n[textCell]+n[numberCell] && 4*n[dateCell] >= valued:
			s.dated = append(s.dated, c)
			if s.anchor < 0 || n[dateCell] > counts[s.anchor][dateCell] {
				s.anchor = c
			}
		case n[numberCell]+n[gapCell]+n[errorCell] >= max(1, n[textCell]+n[dateCell]):
			s.numeric[c] = true
			s.numerics++
		}
	}
	for i, row := range s.rows {
		for c, kind := range row.kinds {
			if s.numeric[c] {
				s.rows[i].values[kind]++
			}
		}
	}
}

// isData says whether a row could be the first of the data.
func (s *sample) isData(row sampleRow) bool {
	if s.anchor >= 0 {
		kind := row.kind(s.anchor)
		return kind == dateCell || (kind == numberCell && row.values[numberCell] > row.values[textCell])
	}
	return row.values[numberCell] > row.values[textCell] && !s.namesDates(row)
}

// namesDates says whether a row has a heading such as "Date" where dates could stand.
func (s *sample) namesDates(row sampleRow) bool {
	for c, kind := range row.kinds {
		if kind == textCell && (c == s.anchor || (s.anchor < 0 && s.numeric[c])) && isDateName(row.cells[c]) {
			return true
		}
	}
	return false
}

// firstData is the position of the first row of data, or -1. It passes over a few lines of a
// preamble that look like data, such as the date of an export, if a header follows them.
func (s *sample) firstData() int {
	first := slices.IndexFunc(s.rows, s.isData)
	if first < 0 || (first > 0 && s.namesDates(s.rows[first-1]) && s.headerScore(s.rows[first-1]) > 0) {
		return first
	}
	const mostInPreamble = 3
	seen, widest := 0, 0
	for i := first; i < len(s.rows) && seen <= mostInPreamble; i++ {
		if row := s.rows[i]; s.isData(row) {
			seen = seen + 1
			widest = max(widest, row.filled())
		} else if s.headerScore(row) > 0 && (s.namesDates(row) || row.filled() > widest) {
			if next := slices.IndexFunc(s.rows[i:], s.isData); next > 0 {
				return i + next
			}
		}
	}
	return first
}

// headerScore is higher the more a row looks like the names of the columns, and 0 if it cannot be.
func (s *sample) headerScore(row sampleRow) int {
	texts := row.values[textCell]
	covered := texts + row.values[numberCell]
	if row.all[textCell] > 0 {
		covered += row.values[gapCell] // NA is a ticker too.
	}
	wide := covered == s.numerics || (2*covered >= s.numerics && (row.filled() > 1 || row.at(0) == ""))
	var score int
	switch {
	case s.namesDates(row) && row.filled() > 1 && row.all[dateCell] == 0:
		score = 16
	case covered == 0 || !wide:
		return 0
	case texts > 0 && 2*texts >= covered:
		score = 8
	case s.anchor >= 0 && row.kind(s.anchor) == emptyCell && row.values[numberCell] > 0: // ,7203,6758
		score = 4
	default:
		return 0
	}
	if covered == s.numerics {
		score++
	}
	if distinct(row.cells) {
		score += 2
	}
	if s.isUnits(row) {
		score -= 3
	}
	return score
}

// isUnits says whether a row has only such cells as "USD", "%" or "(shares)".
func (s *sample) isUnits(row sampleRow) bool {
	for c, cell := range row.cells {
		if k := key(cell); s.numeric[c] && k != "" && !unitNames[k] && !currencies[k] &&
			cell[0] != '(' && cell[0] != '[' {
			return false
		}
	}
	return true
}

// distinct ignores empty names.
func distinct(names []string) bool {
	seen := map[string]bool{}
	for _, name := range names {
		name = fold(name)
		if name != "" && seen[name] {
			return false
		}
		seen[name] = true
	}
	return true
}

// isTransposed says whether the dates run along a row instead of down a column.
func (s *sample) isTransposed() bool {
	for i, row := range s.rows[:max(0, len(s.rows)-1)] {
		if dates := row.all[dateCell]; dates > 0 {
			next := s.rows[i+1]
			if dates >= 3 && row.all[numberCell] == 0 && next.all[dateCell] == 0 && 2*next.all[numberCell] > dates {
				return true
			}
		}
	}
	return false
}
