package table

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/ingest/sheet"
	"github.com/riskd/riskd/pkg/fault"
)

// findDates finds the columns of the date and the time, if there are any, in a sample of the body.
func (r *reader) findDates(s *sample) error {
	d := &r.dates
	*d = dateColumn{clock: -1, from1904: r.grid.From1904, order: r.options.DateOrder}
	names := r.header.names()
	headed := func(k string) int { return slices.IndexFunc(names, func(name string) bool { return key(name) == k }) }
	wanted := r.options.DateColumn
	var column int
	switch {
	case wanted == none:
		return nil
	case wanted != "":
		column = sheet.Find(names, wanted)
		if column < 0 {
			return unknownColumn("date_column", wanted, names)
		}
	case len(s.dated) == 0 && headed("year") >= 0 && headed("month") >= 0 && headed("date") < 0:
		d.columns = []int{headed("year"), headed("month")}
		if headed("day") >= 0 {
			d.columns = append(d.columns, headed("day"))
		}
		r.account.DateColumn = names[d.columns[0]]
		return nil
	default:
		guess, err := r.guessDateColumn(s, headed("date"))
		if err != nil || guess < 0 {
			return err
		}
		column, err = r.preferChangingDates(s, guess)
		if err != nil {
			return err
		}
		d.others = s.otherDates(column)
	}
	d.columns = []int{column}
	d.style, _ = s.dateStyle(column)
	r.account.DateColumn = names[column]
	for _, c := range []int{headed("time"), column + 1} {
		if c >= 0 && c != column && s.holdsClock(c, *d, c == headed("time")) {
			d.clock = c
			break
		}
	}
	return nil
}

// guessDateColumn returns the likeliest column of dates, or −1. headedDate is the one named just "date", or −1.
func (r *reader) guessDateColumn(s *sample, headedDate int) (int, error) {
	headings := r.header.columns
	readable := func(c int) bool {
		style, _ := s.dateStyle(c)
		return style != sheet.NoStyle || slices.Contains(s.dated, c)
	}
	if headedDate >= 0 && readable(headedDate) {
		return headedDate, nil
	}
	for _, c := range s.dated {
		if c < len(headings) && sheet.IsDateHeading(headings[c].label) {
			return c, nil
		}
	}
	if s.mainDates >= 0 && s.mainDates < len(headings) {
		return s.mainDates, nil
	}
	for c, h := range headings {
		vague := key(h.label) == "t" || key(h.label) == "data" // T is a ticker too, and data anything.
		if sheet.IsDateHeading(h.label) && readable(c) && (!vague || s.runsLikeDates(c)) {
			return c, nil
		}
	}
	for c, h := range headings {
		values := s.values(c)
		first := sheet.Display(values.text)
		if sheet.DateWords.AnyIn(h.label) && values.count > 0 && first != "0" && first != "1" { // Those count days.
			return -1, fault.Errorf(sheet.MalformedFile, "date_column",
				`column %s has %s on %s, which is not a date such as 2024-01-31; `+
					`set date_column to another column, or to "none" if the rows run oldest first`,
				faults.Quote(h.name), values.quoted(), r.grid.Locate(values.line))
		}
	}
	c := r.unheadedDates(s)
	if c >= 0 {
		r.assume(`the numbers in column %s, such as %s, were read as dates; if they are not, set date_column to "none"`,
			faults.Quote(headings[c].name), s.values(c).quoted())
	}
	return c, nil
}

// preferChangingDates passes over a column that has one date throughout, such as that of a report,
// for one whose dates change. A few added rows cannot tell, so they follow the table that they extend.
func (r *reader) preferChangingDates(s *sample, column int) (int, error) {
	names := r.header.names()
	others := slices.DeleteFunc(slices.Clone(s.dated), func(c int) bool { return c == column || c >= len(names) })
	if len(others) == 0 || !slices.Contains(s.dated, column) {
		return column, nil
	}
	candidates := append([]int{column}, others...)
	if r.options.ExtendsAccount != nil {
		inherited := sheet.Find(names, r.options.ExtendsAccount.DateColumn)
		if slices.Contains(candidates, inherited) {
			return inherited, nil
		}
	}
	firstDate := make([]string, len(names))
	changes := make([]bool, len(names))
	for row := range r.grid.Rows(r.header.body) {
		for _, c := range candidates {
			cell := row.At(c)
			if !changes[c] && cell != firstDate[c] && sheet.KindOf(cell) == sheet.DateCell {
				changes[c] = firstDate[c] != ""
				firstDate[c] = cell
			}
		}
		if changes[column] {
			return column, nil
		}
	}
	for _, c := range others {
		if changes[c] {
			r.assume("column %s has one date throughout, so the dates were taken from %s; "+
				"if that is wrong, set date_column", faults.Quote(names[column]), faults.Quote(names[c]))
			return c, r.grid.Err()
		}
	}
	return column, r.grid.Err()
}

// unheadedDates returns the first column of numbers, row numbers apart, if they are dates though
// no heading says so; else −1.
func (r *reader) unheadedDates(s *sample) int {
	isFirst := true
	for c, h := range r.header.columns[:min(len(r.header.columns), len(s.numeric))] {
		if !s.numeric[c] || s.values(c).count == 0 {
			continue
		}
		style, times := s.dateStyle(c)
		early := style == sheet.SerialStyle && time.UnixMicro(times[0]).Year() < 1950 // More likely the rows' numbers.
		unnamed := isFirst && h.label == "" && (r.header.cells != nil || style >= sheet.SecondsStyle)
		seriesFollows := slices.Contains(s.numeric[c+1:], true)
		if style != sheet.NoStyle && !early && seriesFollows && (unnamed || s.runsLikeDates(c)) {
			return c
		}
		if !isFirst || !s.countsRows(c) {
			break
		}
		isFirst = false
	}
	return -1
}

// values tallies the cells of a column that are not gaps.
func (s *sample) values(column int) tally {
	var values tally
	for _, row := range s.rows {
		if !sheet.IsGap(row.At(column)) {
			values.add(row.Line, row.At(column))
		}
	}
	return values
}

// numbers returns the plain numbers of a column.
func (s *sample) numbers(column int) []float64 {
	var numbers []float64
	for _, row := range s.rows {
		if x, ok := sheet.PlainNumber(row.At(column)); ok {
			numbers = append(numbers, x)
		}
	}
	return numbers
}

// countsRows reports whether most of a column's numbers are one away from the one before.
func (s *sample) countsRows(column int) bool {
	numbers := s.numbers(column)
	unitSteps := 0
	for i := 1; i < len(numbers); i++ {
		if math.Abs(numbers[i]-numbers[i-1]) == 1 {
			unitSteps++
		}
	}
	return 2*unitSteps > len(s.rows)
}

// dateStyle finds the style in which most of a column's numbers are dates, and returns their times.
// It goes by the upper quartile of their sizes, since a time since 1970 can be small.
func (s *sample) dateStyle(column int) (sheet.DateStyle, []int64) {
	sizes := s.numbers(column)
	if len(sizes) == 0 {
		return sheet.NoStyle, nil
	}
	for i, x := range sizes {
		sizes[i] = math.Abs(x)
	}
	slices.Sort(sizes)
	for style := sheet.YearStyle; style < sheet.DateStyles; style++ {
		if !style.Covers(sizes[len(sizes)*3/4]) {
			continue
		}
		var times []int64
		for _, row := range s.rows {
			date, ok := style.Parse(sheet.Display(row.At(column)), false)
			local, exists := date.Local("")
			if ok && exists {
				times = append(times, local)
			}
		}
		if 2*len(times) > len(sizes) {
			return style, times
		}
	}
	return sheet.NoStyle, nil
}

// runsLikeDates reports whether bare numbers are dates beyond fair doubt: they move one way only,
// mostly by the same step, which prices do not.
func (s *sample) runsLikeDates(column int) bool {
	style, times := s.dateStyle(column)
	if style == sheet.CompactStyle && len(times) >= 2 {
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
	oneWay := steps[0] >= 0 || steps[len(steps)-1] <= 0
	return usual != 0 && oneWay && 2*alike > len(steps)
}

// holdsClock reports whether a column has the times of day that go with the dates. Unless it is
// headed so, they need a colon.
func (s *sample) holdsClock(column int, d dateColumn, headed bool) bool {
	d.clock = column
	d.style = sheet.NoStyle
	fits := 0
	for _, row := range s.rows {
		cell := row.At(column)
		if cell == "" || (!headed && !strings.Contains(cell, ":")) {
			continue
		}
		if _, ok := d.parse(row.Row); ok {
			fits++
		}
	}
	return 2*fits > len(s.rows)
}

// otherDates finds the columns of dates that suggest, with this one, that each series has its own:
// the later of the two has numbers on both sides.
func (s *sample) otherDates(column int) []int {
	var found []int
	for _, c := range s.dated {
		later := max(c, column)
		if c != column && slices.Contains(s.numeric[:later], true) && slices.Contains(s.numeric[later:], true) {
			found = append(found, c)
		}
	}
	return found
}
