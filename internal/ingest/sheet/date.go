package sheet

import (
	"regexp"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"
)

// The orders of a date's parts, as the option date_order writes them.
const (
	DayFirst   = "dmy"
	MonthFirst = "mdy"
	YearFirst  = "ymd"
)

const (
	firstYear, lastYear = 1600, 2299
	// CenturyPivot is the first two-digit year that is taken to be of the 1900s.
	CenturyPivot = 50
)

// Date is a date as it is written, with its time of day. It need not exist.
type Date struct {
	// Parts are year, month and day. If NeedsOrder, as 01/02/2020 does, they stand as they were written.
	Parts      [3]int
	NeedsOrder bool
	// ShortYear says that the year has two digits.
	ShortYear bool
	// Zone is minutes east of UTC, if HasZone.
	Zone    int16
	HasZone bool
	// clock is microseconds since midnight.
	clock int64
}

// Local returns the reading of the local clock in microseconds since 1970, and reports whether the date exists.
// order matters only if the date NeedsOrder.
func (d Date) Local(order string) (micros int64, exists bool) {
	year := d.Parts[0]
	month := d.Parts[1]
	day := d.Parts[2]
	if d.NeedsOrder && (order == DayFirst || order == MonthFirst) {
		year, day = day, year
		if order == MonthFirst {
			month, day = day, month
		}
	}
	if d.ShortYear {
		year = 1900 + CenturyPivot + (year+100-CenturyPivot)%100
	}
	date := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	exists = month >= 1 && month <= 12 && day >= 1 && day <= 31 && (day <= 28 || date.Day() == day)
	return date.UnixMicro() + d.clock, exists && year >= firstYear && year <= lastYear
}

// months has every unambiguous start of a month's name, from three letters on.
var months = func() map[string]int {
	starts := map[string]int{}
	for i, names := range []string{
		"january januar jänner janvier enero gennaio janeiro januari",
		"february februar février fevrier febrero febbraio fevereiro februari",
		"march märz maerz mrz mär mars marzo março maart mrt",
		"april avril abril aprile",
		"may mai mayo maggio maio mei maj",
		"june juni juin junio giugno junho",
		"july juli juillet julio luglio julho",
		"august août aout agosto augustus augusti",
		"september septembre septiembre settembre setembro",
		"october oktober octobre octubre ottobre outubro",
		"november novembre noviembre novembro",
		//nolint:misspell // French, typed without its accent
		"december dezember décembre decembre diciembre dicembre dezembro",
	} {
		for name := range NewWords(names) {
			for letters := []rune(name); len(letters) >= 3; letters = letters[:len(letters)-1] {
				starts[string(letters)] = i + 1
			}
		}
	}
	delete(starts, "jui") // juin or juillet
	return starts
}()

// fillers are the words of a date that say nothing.
var fillers = NewWords(`mon tue tues wed thu thur thurs fri sat sun
	monday tuesday wednesday thursday friday saturday sunday
	mo di mi do fr sa so montag dienstag mittwoch donnerstag freitag samstag sonntag
	lundi mardi mercredi jeudi vendredi samedi dimanche st nd rd th er of de at t m 年 月 日 년 월 일`)

// compactTimestamp matches 20240131T163000Z and the like.
var compactTimestamp = regexp.MustCompile(`^(\d{8})[T ]?(\d\d)(\d\d)(\d\d)?(Z?)$`)

// ParseDate reads a written date or period, with any time of day: 2024-01-31, 1/31/24 4:00 PM, 31-Jan-24 or 2024Q1.
// A bare number is a date only in a DateStyle.
func ParseDate(cell string) (d Date, ok bool) {
	if len(cell) < len("1/1/20") || len(cell) > 80 {
		return d, false
	}
	colon := strings.IndexByte(cell, ':')
	if colon < 0 {
		if len(cell) >= len("200601021504") && AllDigits(cell[:8]) && compactTimestamp.MatchString(cell) {
			withColons := compactTimestamp.ReplaceAllString(cell, "$1 $2:$3:$4$5")
			return ParseDate(strings.Replace(withColons, ":Z", "Z", 1))
		}
		ok = !AllDigits(cell) && d.readDay(cell)
		return d, ok
	}
	hour := colon
	for hour > 0 && isDigit(cell[hour-1]) {
		hour--
	}
	day, clock := cell[:hour], cell[hour:]
	if colon-hour > 2 { // 02JAN2020:16:00:00
		day, clock = cell[:colon], cell[colon+1:]
	}
	ok = d.readDay(day) && d.readClock(clock)
	return d, ok
}

// isCompactDate reports whether a cell is a date such as 20240131.
func isCompactDate(cell string) bool {
	var d Date
	if len(cell) != 8 || !AllDigits(cell) || !d.readDay(cell) {
		return false
	}
	_, exists := d.Local("")
	return exists
}

// dateTokens are what a date is made of.
type dateTokens struct {
	// numbers has count entries, each of which was written with lengths[i] digits.
	numbers, lengths [3]int
	count            int
	// month is 0 unless the date names it.
	month int
	// quarter says that the date has a Q.
	quarter bool
}

// read splits a date, and reports whether all of it could belong to one.
func (t *dateTokens) read(text string) bool {
	for text != "" {
		c, size := utf8.DecodeRuneInString(text)
		switch {
		case isDigit(text[0]):
			if t.count == len(t.numbers) {
				return false
			}
			t.numbers[t.count], size = leadingNumber(text)
			t.lengths[t.count] = size
			t.count++
		case unicode.IsLetter(c):
			size = len(text) - len(strings.TrimLeftFunc(text, unicode.IsLetter))
			word := strings.ToLower(text[:size])
			switch {
			case months[word] > 0 && t.month == 0:
				t.month = months[word]
			case word == "q":
				t.quarter = true
			case !fillers[word]:
				return false
			}
		case c != '-' && c != '/' && !strings.ContainsRune(" .,'\u00a0–‐‑", c):
			return false
		}
		text = text[size:]
	}
	return true
}

// readDay sets the parts from a date without its time, and reports whether it has a known form.
// A period stands for its first day.
func (d *Date) readDay(text string) bool {
	var t dateTokens
	if !t.read(text) || (t.quarter && (t.count != 2 || t.month > 0)) {
		return false
	}
	n, length := t.numbers, t.lengths
	if t.count == 2 && length[0] != 4 { // Put the year first.
		n[0], n[1] = n[1], n[0]
		length[0], length[1] = length[1], length[0]
	}
	named := t.month > 0
	switch {
	case named && t.count == 2 && length[0]%2 == 0: // 31-Jan-24
		d.Parts = [3]int{n[0], t.month, n[1]}
		d.ShortYear = length[0] == 2
	case named && t.count == 1 && length[0] == 4: // Jan 2024
		d.Parts = [3]int{n[0], t.month, 1}
	case named && t.count == 1 && length[0] == 2 && !isDigit(text[0]) && strings.ContainsAny(text, "-'"): // Jan-24
		d.Parts = [3]int{n[0], t.month, 1}
		d.ShortYear = true
	case named:
		return false
	case t.count == 1 && length[0] == 8: // 20240131
		d.Parts = compactParts(n[0])
	case t.count == 2 && length[0] == 4 && t.quarter: // 2024Q1
		d.Parts = [3]int{n[0], 3*n[1] - 2, 1}
	case t.count == 2 && length[0] == 4: // 2024-01
		d.Parts = [3]int{n[0], n[1], 1}
	case t.count == 3 && length[0] == 4: // 2024-01-31
		d.Parts = n
	case t.count == 3 && length[0] <= 2 && length[1] <= 2 && (length[2] == 2 || length[2] == 4): // 1/31/24
		d.Parts = n
		d.NeedsOrder = true
		d.ShortYear = length[2] == 2
	default:
		return false
	}
	return true
}

// compactParts splits a number such as 20240131.
func compactParts(n int) [3]int { return [3]int{n / 10_000, n / 100 % 100, n % 100} }
