package table

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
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
