package table

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/pkg/fault"
)

// dateColumn says where a row's date stands and how to read it.
type dateColumn struct {
	// columns is empty, or the date, or year, month and perhaps day. clock is the time of day, or -1.
	columns []int
	clock   int
	// rivals are further columns of dates, each between two series.
	rivals []int
	// style is how a date that is a bare number is read.
	style    numberStyle
	from1904 bool
	order    string
}

type numberStyle uint8

const (
	noStyle numberStyle = iota
	yearStyle
	serialStyle
	yearMonthStyle
	compactStyle
	secondsStyle
	millisStyle
	microsStyle
	nanosStyle
	numberStyles
)

// spans are the numbers that each style takes. Times since 1970 go by the largest in the sample.
var spans = [numberStyles]struct{ least, most float64 }{
	yearStyle:      {firstYear, lastYear},
	serialStyle:    {lastYear + 1, 100_000},
	yearMonthStyle: {firstYear * 100, lastYear * 100},
	compactStyle:   {firstYear * 10_000, lastYear * 10_000},
	secondsStyle:   {1e8, 5e9},
	millisStyle:    {5e9, 5e12},
	microsStyle:    {5e12, 5e15},
	nanosStyle:     {5e15, 5e18},
}

func (d *dateColumn) uses(column int) bool {
	return column == d.clock || slices.Contains(d.columns, column)
}

func (d *dateColumn) text(row row) string {
	text := shown(row.at(d.columns[0]))
	for _, c := range d.columns[1:] {
		text += "-" + shown(row.at(c))
	}
	if clock := shown(row.at(d.clock)); clock != "" {
		if allDigits(clock) && len(clock) <= 6 && len(text) == 8 {
			clock = strings.Repeat("0", 6-len(clock)) + clock
		}
		text += " " + clock
	}
	return text
}

func (d *dateColumn) stamp(row row) (stamp, bool) {
	text := d.text(row)
	if d.style != noStyle {
		if s, ok := d.style.stamp(text, d.from1904); ok {
			return s, true
		}
	}
	return parseStamp(text)
}

func (style numberStyle) stamp(text string, from1904 bool) (stamp, bool) {
	x, ok := plainNumber(text)
	span, whole := spans[style], int(x)
	switch {
	case !ok:
		return stamp{}, false
	case style >= secondsStyle:
		micros := x * math.Pow(1000, float64(microsStyle)-float64(style))
		if n, err := strconv.ParseInt(text, 10, 64); err == nil && style == nanosStyle {
			micros = float64(n / 1000)
		}
		s := stampAt(time.UnixMicro(int64(math.Round(micros))))
		s.zoned = true
		return s, math.Abs(x) <= span.most
	case x < span.least || x > span.most:
		return stamp{}, false
	case style == serialStyle:
		return stampAt(serialTime(x, from1904).Round(time.Second)), true
	case style == yearStyle:
		return stamp{parts: [3]int{whole, 1, 1}}, x == float64(whole)
	case style == yearMonthStyle:
		return stamp{parts: [3]int{whole / 100, whole % 100, 1}}, x == float64(whole)
	default:
		return stamp{parts: [3]int{whole / 10_000, whole / 100 % 100, whole % 100}}, x == float64(whole)
	}
}

// serialTime reads a spreadsheet's count of days, to the millisecond. It holds from March 1900 on.
func serialTime(days float64, from1904 bool) time.Time {
	epoch := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	if from1904 {
		epoch = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	}
	return time.UnixMilli(epoch.UnixMilli() + int64(math.Round(days*86_400_000))).UTC()
}

func stampAt(t time.Time) stamp {
	year, month, day := t.UTC().Date()
	return stamp{parts: [3]int{year, int(month), day}, clock: t.UnixMicro() - dayOf(t.UnixMicro())}
}

// dayOf is the midnight that starts a time's day.
func dayOf(micros int64) int64 {
	return micros - (micros%microsPerDay+microsPerDay)%microsPerDay
}

// findDates takes a sample of the body.
func (r *reader) findDates(s *sample) error {
	d := &r.dates
	*d = dateColumn{clock: -1, from1904: r.grid.from1904, order: r.options.DateOrder}
	names := r.header.names()
	named := func(name string) int { return slices.IndexFunc(names, func(n string) bool { return key(n) == name }) }
	column := -1
	switch wanted := r.options.DateColumn; {
	case wanted == none:
		return nil
	case wanted != "":
		if column = find(names, wanted); column < 0 {
			return unknownColumn("date_column", wanted, names)
		}
	case len(s.dated) == 0 && named("year") >= 0 && named("month") >= 0 && named("date") < 0:
		d.columns = slices.DeleteFunc([]int{named("year"), named("month"), named("day")}, func(c int) bool { return c < 0 })
		r.account.DateColumn = names[d.columns[0]]
		return nil
	default:
		var err error
		if column, err = r.guessDateColumn(s, named("date")); column < 0 {
			return err
		}
		d.rivals = s.rivals(column)
	}
	d.columns, r.account.DateColumn = []int{column}, names[column]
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
		if first := s.firstCell(c); hasWord(h.label, dateWords) && first.count > 0 && shown(first.text) != "0" && shown(first.text) != "1" {
			return -1, fault.Errorf(MalformedFile, "date_column", `column %s has %s on %s, which is not a date such as 2024-01-31; `+
				`set date_column to another column, or to "none" if the rows run oldest first`,
				contract.Quote(h.name), first.quoted(), r.grid.place(first.line))
		}
	}
	if s.numerics > 1 && s.runsLikeDates(0) {
		r.account.warnf(Assumed, `the numbers in column %s, such as %s, were read as dates; if they are not, set date_column to "none"`,
			contract.Quote(headings[0].name), s.firstCell(0).quoted())
		return 0, nil
	}
	return -1, nil
}

func (s *sample) firstCell(column int) (first tally) {
	for _, row := range s.rows {
		if !isGap(row.at(column)) {
			first.add(row.line, row.at(column))
		}
	}
	return first
}

// numberStyle finds the style in which nearly all of a column's numbers are dates, and returns their times.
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
		if 4*len(times) >= 3*len(sizes) {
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
