package table

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/pkg/fault"
)

// findDates takes a sample of the body.
func (r *reader) findDates(s *sample) error {
	d := &r.dates
	*d = dateColumn{clock: -1, from1904: r.grid.from1904, order: r.options.DateOrder}
	names := r.header.names()
	named := func(name string) int { return slices.IndexFunc(names, func(n string) bool { return key(n) == name }) }
	var column int
	switch wanted := r.options.DateColumn; {
	case wanted == none:
		return nil
	case wanted != "":
		column = find(names, wanted)
		if column < 0 {
			return unknownColumn("date_column", wanted, names)
		}
	case len(s.dated) == 0 && named("year") >= 0 && named("month") >= 0 && named("date") < 0:
		d.columns = slices.DeleteFunc([]int{named("year"), named("month"), named("day")}, func(c int) bool {
			return c < 0
		})
		r.account.DateColumn = names[d.columns[0]]
		return nil
	default:
		var err error
		column, err = r.guessDateColumn(s, named("date"))
		if column < 0 {
			return err
		}
		if column, err = r.preferRunningDates(s, column); err != nil {
			return err
		}
		d.rivals = s.rivals(column)
	}
	d.columns = []int{column}
	r.account.DateColumn = names[column]
	d.style, _ = s.numberStyle(column)
	for _, c := range []int{named("time"), column + 1} {
		if c >= 0 && c != column && s.holdsClock(c, *d, c == named("time")) {
			d.clock = c
			break
		}
	}
	return nil
}

// guessDateColumn returns -1 if the table has no dates. plain is the column named "date", if any.
func (r *reader) guessDateColumn(s *sample, plain int) (int, error) {
	headings := r.header.columns
	readable := func(c int) bool {
		style, _ := s.numberStyle(c)
		return style != noStyle || slices.Contains(s.dated, c)
	}
	if plain >= 0 && readable(plain) {
		return plain, nil
	}
	for _, c := range s.dated {
		if c < len(headings) && isDateName(headings[c].label) {
			return c, nil
		}
	}
	if s.anchor >= 0 && s.anchor < len(headings) {
		return s.anchor, nil
	}
	for c, h := range headings {
		// "T" is a ticker too, and "data" anything.
		if k := key(h.label); isDateName(h.label) && readable(c) && ((k != "t" && k != "data") || s.runsLikeDates(c)) {
			return c, nil
		}
	}
	for c, h := range headings {
		if first := s.firstCell(c); hasWord(h.label, dateWords) && first.count > 0 &&
			shown(first.text) != "0" && shown(first.text) != "1" {
			return -1, fault.Errorf(MalformedFile, "date_column",
				`column %s has %s on %s, which is not a date such as 2024-01-31; `+
					`set date_column to another column, or to "none" if the rows run oldest first`,
				faults.Quote(h.name), first.quoted(), r.grid.place(first.line))
		}
	}
	c := r.leadingDates(s)
	if c >= 0 {
		r.account.warnf(Assumed,
			`the numbers in column %s, such as %s, were read as dates; if they are not, set date_column to "none"`,
			faults.Quote(headings[c].name), s.firstCell(c).quoted())
	}
	return c, nil
}

// preferRunningDates passes over a column that has one date throughout, such as that of a report,
// for one whose dates change. A few added rows cannot tell, so they follow the table that they extend.
func (r *reader) preferRunningDates(s *sample, column int) (int, error) {
	names := r.header.names()
	others := slices.DeleteFunc(slices.Clone(s.dated), func(c int) bool { return c == column || c >= len(names) })
	if len(others) == 0 || !slices.Contains(s.dated, column) {
		return column, nil
	}
	if base := r.options.ExtendsAccount; base != nil {
		if c := find(names, base.DateColumn); c == column || slices.Contains(others, c) {
			return c, nil
		}
	}
	first := make([]string, len(names))
	changes := make([]bool, len(names))
	watched := append([]int{column}, others...)
	err := r.grid.scan(r.ctx, r.header.body, func(row row) bool {
		for _, c := range watched {
			if cell := row.at(c); !changes[c] && cell != first[c] && kindOf(cell) == dateCell {
				first[c], changes[c] = cell, first[c] != ""
			}
		}
		return !changes[column]
	})
	i := slices.IndexFunc(others, func(c int) bool { return changes[c] })
	if changes[column] || i < 0 {
		return column, err
	}
	r.account.warnf(Assumed,
		"column %s has one date throughout, so the dates were taken from %s; if that is wrong, set date_column",
		faults.Quote(names[column]), faults.Quote(names[others[i]]))
	return others[i], err
}

// leadingDates returns the first column of numbers, row numbers apart, if they are dates though
// no heading says so; else -1.
func (r *reader) leadingDates(s *sample) int {
	first := true
	for c, h := range r.header.columns[:min(len(r.header.columns), len(s.numeric))] {
		if !s.numeric[c] || s.firstCell(c).count == 0 {
			continue
		}
		style, times := s.numberStyle(c)
		early := style == serialStyle && time.UnixMicro(times[0]).Year() < 1950 // More likely the rows' numbers.
		unnamed := first && h.label == "" && (r.header.cells != nil || style >= secondsStyle)
		if style != noStyle && !early && slices.Contains(s.numeric[c+1:], true) && (unnamed || s.runsLikeDates(c)) {
			return c
		}
		if !first || !s.countsRows(c) {
			break
		}
		first = false
	}
	return -1
}

// countsRows says whether most of a column's numbers are one away from the one before.
func (s *sample) countsRows(column int) bool {
	steps := 0
	last := math.NaN()
	for _, row := range s.rows {
		if x, ok := plainNumber(row.at(column)); ok {
			if math.Abs(x-last) == 1 {
				steps++
			}
			last = x
		}
	}
	return 2*steps > len(s.rows)
}

func (s *sample) firstCell(column int) (first tally) {
	for _, row := range s.rows {
		if !isGap(row.at(column)) {
			first.add(row.line, row.at(column))
		}
	}
	return first
}

// numberStyle finds the style in which most of a column's numbers are dates, and returns their times.
func (s *sample) numberStyle(column int) (numberStyle, []int64) {
	var sizes []float64
	for _, row := range s.rows {
		if x, ok := plainNumber(row.at(column)); ok {
			sizes = append(sizes, math.Abs(x))
		}
	}
	if len(sizes) == 0 {
		return noStyle, nil
	}
	slices.Sort(sizes)
	for style := yearStyle; style < numberStyles; style++ {
		if large := sizes[len(sizes)*3/4]; large < spans[style].least || large > spans[style].most {
			continue
		}
		var times []int64
		for _, row := range s.rows {
			written, ok := style.stamp(shown(row.at(column)), false)
			if t, exists := written.local(""); ok && exists {
				times = append(times, t)
			}
		}
		if 2*len(times) > len(sizes) {
			return style, times
		}
	}
	return noStyle, nil
}

// runsLikeDates says whether bare numbers are dates beyond fair doubt: they move one way only,
// mostly by the same step, which prices do not.
func (s *sample) runsLikeDates(column int) bool {
	style, times := s.numberStyle(column)
	if style == compactStyle && len(times) >= 2 {
		return true
	}
	if len(times) < 4 {
		return false
	}
	steps := make([]int64, len(times)-1)
	for i := range steps {
		steps[i] = times[i+1] - times[i]
	}
	slices.Sort(steps)
	usual := steps[len(steps)/2]
	alike := 0
	for _, step := range steps {
		if math.Abs(float64(step-usual)) <= 0.11*math.Abs(float64(usual)) { // Months differ by a tenth.
			alike++
		}
	}
	return usual != 0 && (steps[0] >= 0 || steps[len(steps)-1] <= 0) && 2*alike > len(steps)
}

// holdsClock says whether a column has the times of day that go with the dates.
func (s *sample) holdsClock(column int, d dateColumn, named bool) bool {
	d.clock, d.style = column, noStyle
	fits := 0
	for _, row := range s.rows {
		if cell := row.at(column); cell != "" && (named || strings.Contains(cell, ":")) {
			if _, ok := d.stamp(row.row); ok {
				fits++
			}
		}
	}
	return 2*fits > len(s.rows)
}

// rivals finds the other columns of dates that have numbers on both sides.
func (s *sample) rivals(column int) []int {
	var found []int
	first := slices.Index(s.numeric, true)
	for _, c := range s.dated {
		if c != column && first >= 0 && first < max(c, column) && slices.Contains(s.numeric[max(c, column):], true) {
			found = append(found, c)
		}
	}
	return found
}
