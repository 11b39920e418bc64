package table

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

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
	counts := map[int]int{}
	usual := 0
	for _, row := range s.rows[from:] {
		if n := len(row.cells); s.isData(row) {
			counts[n]++
			if counts[n] > counts[usual] {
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
	return (s.anchor == 0 || numbered) && slices.ContainsFunc(body, func(row sampleRow) bool {
		return !allDigits(row.at(width - 1))
	})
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
	levels := make([]heading, len(s.numeric))
	joined := make([]string, len(s.numeric))
	above := ""
	fieldsAbove := 0
	fieldsBelow := 0
	for c := range levels {
		below := cleanName(s.rows[upper+1].at(c))
		if c == s.anchor || isDateName(below) || (c == 0 && (s.isTickerRow(upper) || s.isTickerRow(upper+1))) {
			continue
		}
		// A merged cell has its text in its first column.
		above = cmp.Or(cleanName(s.rows[upper].at(c)), above)
		if below == "" {
			continue
		}
		levels[c] = heading{asset: above, label: below}
		joined[c] = above + " " + below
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
	unique := make([]string, len(names))
	seen := map[string]int{}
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
