package sheet

import (
	"math"
	"strconv"
	"time"
)

// DateStyle is a way in which a bare number stands for a date. Each takes numbers of its own size.
type DateStyle uint8

// The styles, by the size of their numbers.
const (
	NoStyle        DateStyle = iota
	YearStyle                // 2024
	SerialStyle              // 45322, a spreadsheet's count of days
	YearMonthStyle           // 202401
	CompactStyle             // 20240131
	SecondsStyle             // since 1970, like those that follow
	MillisStyle
	MicrosStyle
	NanosStyle
	// DateStyles is the number of styles.
	DateStyles
)

// styleRanges are the numbers that each style takes.
var styleRanges = [DateStyles]struct{ least, most float64 }{
	YearStyle:      {firstYear, lastYear},
	SerialStyle:    {lastYear + 1, 100_000},
	YearMonthStyle: {firstYear * 100, lastYear * 100},
	CompactStyle:   {firstYear * 10_000, lastYear * 10_000},
	SecondsStyle:   {1e8, 5e9},
	MillisStyle:    {5e9, 5e12},
	MicrosStyle:    {5e12, 5e15},
	NanosStyle:     {5e15, 5e18},
}

// Covers reports whether a number has the size of the style's dates.
func (s DateStyle) Covers(x float64) bool {
	return x >= styleRanges[s].least && x <= styleRanges[s].most
}

// Parse reads a cell as a date in the style. A time since 1970 may be smaller than the style Covers, or negative.
func (s DateStyle) Parse(cell string, from1904 bool) (Date, bool) {
	x, ok := PlainNumber(cell)
	n := int(x)
	switch {
	case !ok:
		return Date{}, false
	case s >= SecondsStyle:
		micros := x * math.Pow(1000, float64(MicrosStyle)-float64(s))
		nanos, err := strconv.ParseInt(cell, 10, 64)
		if err == nil && s == NanosStyle { // They have more digits than a float.
			micros = float64(nanos / 1000)
		}
		d := dateAt(time.UnixMicro(int64(math.Round(micros))))
		d.HasZone = true
		return d, math.Abs(x) <= styleRanges[s].most
	case !s.Covers(x):
		return Date{}, false
	case s == SerialStyle:
		return dateAt(serialTime(x, from1904).Round(time.Second)), true
	case s == YearStyle:
		return Date{Parts: [3]int{n, 1, 1}}, x == float64(n)
	case s == YearMonthStyle:
		return Date{Parts: [3]int{n / 100, n % 100, 1}}, x == float64(n)
	}
	return Date{Parts: compactParts(n)}, x == float64(n)
}

// serialTime reads a spreadsheet's count of days, to the millisecond. It holds from March 1900 on.
func serialTime(days float64, from1904 bool) time.Time {
	epoch := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	if from1904 {
		epoch = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	}
	return time.UnixMilli(epoch.UnixMilli() + int64(math.Round(days*86_400_000))).UTC()
}

func dateAt(t time.Time) Date {
	year, month, day := t.UTC().Date()
	return Date{Parts: [3]int{year, int(month), day}, clock: t.UnixMicro() - Midnight(t.UnixMicro())}
}
