package sheet

import (
	"slices"
	"strings"
	"time"
)

// The layouts of package time in which Records may write a day. They have no periods, which ParseDate takes
// for their first days, and two-digit years run from 1969 to 2068.
var (
	plainLayouts = []string{
		time.DateTime, "2006-01-02T15:04:05", "2006/1/2", "20060102", "2.1.2006", "2-Jan-2006", "2 Jan 2006",
	}
	otherLayouts = []string{time.DateOnly, "2006/1/2", "2/Jan/06", "Jan 2, 2006", "January 2, 2006", "2 January 2006"}
	orderLayouts = map[string][]string{
		DayFirst:   {"2/1/2006", "2/1/06"},
		MonthFirst: {"1/2/2006", "1/2/06"},
		YearFirst:  {"06/1/2"},
	}
)

// ParseDay returns the day in a cell of Records as YYYY-MM-DD, or "" if it has none. A time of day is left out.
func ParseDay(cell, order string) string {
	dayPart, _, _ := strings.Cut(cell, " ")
	if strings.Contains(cell, ":") {
		dayPart, _, _ = strings.Cut(dayPart, "T")
	}
	slashed := strings.NewReplacer("-", "/", ".", "/").Replace(dayPart)
	layouts := slices.Concat(otherLayouts, orderLayouts[order])
	for _, form := range []string{PlainDay(cell), PlainDay(dayPart), cell, slashed} {
		if day, ok := dayIn(layouts, form); ok {
			return day
		}
	}
	return ""
}

// PlainDay rewrites as YYYY-MM-DD the forms of a day that need no order. It returns any other cell as it is.
func PlainDay(cell string) string {
	if day, ok := dayIn(plainLayouts, cell); ok {
		return day
	}
	return cell
}

// dayIn reads text in the first layout that fits.
func dayIn(layouts []string, text string) (day string, ok bool) {
	for _, layout := range layouts {
		if t, err := time.Parse(layout, text); err == nil {
			return t.Format(time.DateOnly), true
		}
	}
	return "", false
}
