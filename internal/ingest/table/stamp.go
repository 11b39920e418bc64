package table

import (
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"
)

// stamp is a date as it is written, with its time of day.
type stamp struct {
	// parts are year, month and day, unless the order is open; then they stand as written.
	parts [3]int
	open  bool
	// short says that the year has two digits.
	short bool
	// clock is microseconds since midnight, and zone minutes east of UTC.
	clock int64
	zone  int16
	zoned bool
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
		for name := range set(names) {
			for letters := []rune(name); len(letters) >= 3; letters = letters[:len(letters)-1] {
				starts[string(letters)] = i + 1
			}
		}
	}
	delete(starts, "jui")
	return starts
}()

// fillers are the words of a date that say nothing.
var fillers = set(`mon tue tues wed thu thur thurs fri sat sun monday tuesday wednesday thursday friday saturday sunday
	mo di mi do fr sa so montag dienstag mittwoch donnerstag freitag samstag sonntag
	lundi mardi mercredi jeudi vendredi samedi dimanche st nd rd th er of de at t m 年 月 日 년 월 일`)

var (
	compactStamp = regexp.MustCompile(`^(\d{8})[T ]?(\d\d)(\d\d)(\d\d)?(Z?)$`)
	clockSuffix  = regexp.MustCompile(
		`^(?i:([ap])\.?m\.?)? ?(Z|UTC|GMT|[A-Z]{1,3}T)? ?(?:([+-])(\d\d?):?(\d\d)?)?(?: UTC| ?[(\[].*[)\]])?$`)
)

func parseStamp(cell string) (s stamp, ok bool) {
	if len(cell) < len("1/1/20") || len(cell) > 80 {
		return s, false
	}
	colon := strings.IndexByte(cell, ':')
	if colon < 0 {
		if len(cell) >= len("200601021504") && allDigits(cell[:8]) && compactStamp.MatchString(cell) {
			return parseStamp(strings.Replace(compactStamp.ReplaceAllString(cell, "$1 $2:$3:$4$5"), ":Z", "Z", 1))
		}
		return s, !allDigits(cell) && s.readDate(cell)
	}
	hour := colon
	for hour > 0 && isDigit(cell[hour-1]) {
		hour--
	}
	if colon-hour > 2 { // 02JAN2020:16:00:00
		return s, s.readDate(cell[:colon]) && s.readClock(cell[colon+1:])
	}
	return s, s.readDate(cell[:hour]) && s.readClock(cell[hour:])
}

// dateTokens are the numbers and the month's name in a date.
type dateTokens struct {
	numbers, digits [3]int
	count, month    int
	quarter         bool
}

func (t *dateTokens) read(text string) bool {
	for text != "" {
		c, size := utf8.DecodeRuneInString(text)
		switch {
		case isDigit(text[0]):
			n, digits := leadingNumber(text)
			if t.count == len(t.numbers) {
				return false
			}
			t.numbers[t.count] = n
			t.digits[t.count] = digits
			size = digits
			t.count++
		case unicode.IsLetter(c):
			size = len(text) - len(strings.TrimLeftFunc(text, unicode.IsLetter))
			switch word := strings.ToLower(text[:size]); {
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

// leadingNumber reads up to nine digits.
func leadingNumber(text string) (n, digits int) {
	for digits < min(9, len(text)) && isDigit(text[digits]) {
		n = 10*n + int(text[digits]-'0')
		digits++
	}
	return n, digits
}

func (s *stamp) readDate(text string) bool {
	var t dateTokens
	if !t.read(text) || (t.quarter && (t.count != 2 || t.month > 0)) {
		return false
	}
	n, digits := t.numbers, t.digits
	if t.count == 2 && digits[0] != 4 { // Put the year first.
		n[0], n[1], digits[0], digits[1] = n[1], n[0], digits[1], digits[0]
	}
	switch {
	case t.month > 0 && t.count == 2 && digits[0]%2 == 0:
		s.parts = [3]int{n[0], t.month, n[1]}
		s.short = digits[0] == 2
	case t.month > 0 && t.count == 1 && digits[0] == 4:
		s.parts = [3]int{n[0], t.month, 1}
	// Jan-20
	case t.month > 0 && t.count == 1 && digits[0] == 2 && !isDigit(text[0]) && strings.ContainsAny(text, "-'"):
		s.parts = [3]int{n[0], t.month, 1}
		s.short = true
	case t.month > 0:
		return false
	case t.count == 1 && digits[0] == 8:
		s.parts = [3]int{n[0] / 10000, n[0] / 100 % 100, n[0] % 100}
	case t.count == 2 && digits[0] == 4 && t.quarter:
		s.parts = [3]int{n[0], 3*n[1] - 2, 1}
	case t.count == 2 && digits[0] == 4:
		s.parts = [3]int{n[0], n[1], 1}
	case t.count == 3 && digits[0] == 4:
		s.parts = n
	case t.count == 3 && digits[0] <= 2 && digits[1] <= 2 && (digits[2] == 2 || digits[2] == 4):
		s.parts = n
		s.open = true
		s.short = digits[2] == 2
	default:
		return false
	}
	return true
}

func (s *stamp) readClock(text string) bool {
	var parts [3]int
	for i := range parts {
		n, digits := leadingNumber(text)
		if digits > 2 || (digits == 0 && i < 2) {
			return false
		}
		parts[i], text = n, text[digits:]
		if text == "" || text[0] != ':' {
			break
		}
		text = text[1:]
	}
	if len(text) > 1 && (text[0] == '.' || text[0] == ',') {
		_, digits := leadingNumber(text[1:])
		micros, _ := leadingNumber((text[1:1+digits] + "000000")[:6])
		s.clock = int64(micros)
		text = text[1+digits:]
	}
	text = trim(text)
	if text == "Z" {
		s.zoned = true
	} else if text != "" && !s.readSuffix(text, &parts[0]) {
		return false
	}
	s.clock += int64(3600*parts[0]+60*parts[1]+parts[2]) * 1e6
	return parts[1] < 60 && parts[2] < 60 && s.clock <= microsPerDay
}

// readSuffix takes AM or PM and the zone. Names of zones other than UTC are not unique, so they say nothing.
func (s *stamp) readSuffix(text string, hour *int) bool {
	match := clockSuffix.FindStringSubmatch(text)
	if match == nil {
		return false
	}
	if half := strings.ToLower(match[1]); half != "" {
		if *hour > 12 {
			return false
		}
		*hour %= 12
		if half == "p" {
			*hour += 12
		}
	}
	hours, _ := strconv.Atoi(match[4])
	minutes, _ := strconv.Atoi(match[5])
	s.zone = int16(60*hours + minutes)
	if match[3] == "-" {
		s.zone = -s.zone
	}
	s.zoned = match[3] != "" || match[2] == "Z" || match[2] == "UTC" || match[2] == "GMT"
	return hours <= 14 && minutes < 60
}

const (
	firstYear, lastYear = 1600, 2299
	// centuryPivot is the first two-digit year that is taken to be of the 1900s.
	centuryPivot = 50
)

// local is the reading of the clock in microseconds since 1970, if the date exists in that order.
func (s stamp) local(order string) (int64, bool) {
	year := s.parts[0]
	month := s.parts[1]
	day := s.parts[2]
	switch {
	case s.open && order == "dmy":
		year, day = day, year
	case s.open && order == "mdy":
		year, month, day = day, year, month
	}
	if s.short {
		year = 1900 + centuryPivot + (year+100-centuryPivot)%100
	}
	date := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	exists := month >= 1 && month <= 12 && day >= 1 && day <= 31 && (day <= 28 || date.Day() == day)
	return date.UnixMicro() + s.clock, exists && year >= firstYear && year <= lastYear
}

// compactDate says whether a cell is a date such as 20240131.
func compactDate(cell string) bool {
	var s stamp
	if len(cell) != 8 || !allDigits(cell) || !s.readDate(cell) {
		return false
	}
	_, ok := s.local("")
	return ok
}
