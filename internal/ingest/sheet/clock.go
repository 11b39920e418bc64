package sheet

import (
	"regexp"
	"strconv"
	"strings"
	"time"
)

// MicrosPerDay is the length of a day in the unit of Date.Local.
const MicrosPerDay = int64(24 * time.Hour / time.Microsecond)

// Midnight returns the start of a time's day. Both are microseconds since 1970.
func Midnight(micros int64) int64 {
	return micros - (micros%MicrosPerDay+MicrosPerDay)%MicrosPerDay
}

// readClock sets the time of day and its zone, and reports whether text is one.
func (d *Date) readClock(text string) bool {
	const hour, minute, second = 0, 1, 2
	var parts [3]int
	for i := range parts {
		n, length := leadingNumber(text)
		if length > 2 || (length == 0 && i < second) {
			return false
		}
		parts[i] = n
		var more bool
		text, more = strings.CutPrefix(text[length:], ":")
		if !more {
			break
		}
	}
	if len(text) > 1 && (text[0] == '.' || text[0] == ',') {
		_, length := leadingNumber(text[1:])
		micros, _ := leadingNumber((text[1:1+length] + "000000")[:6])
		d.clock = int64(micros)
		text = text[1+length:]
	}
	text = Trim(text)
	if text == "Z" {
		d.HasZone = true
	} else if text != "" && !d.readClockSuffix(text, &parts[hour]) {
		return false
	}
	d.clock += int64(3600*parts[hour]+60*parts[minute]+parts[second]) * 1e6
	return parts[minute] < 60 && parts[second] < 60 && d.clock <= MicrosPerDay
}

// clockSuffix matches what may follow a time. Its groups are the a or p of AM and PM, a zone's name,
// and the sign, hours and minutes of an offset.
var clockSuffix = regexp.MustCompile(
	`^(?i:([ap])\.?m\.?)? ?(Z|UTC|GMT|[A-Z]{1,3}T)? ?(?:([+-])(\d\d?):?(\d\d)?)?(?: UTC| ?[(\[].*[)\]])?$`)

// readClockSuffix applies AM or PM to the hour, and sets the zone. Names of zones other than UTC are not
// unique, so they say nothing.
func (d *Date) readClockSuffix(text string, hour *int) bool {
	match := clockSuffix.FindStringSubmatch(text)
	if match == nil {
		return false
	}
	half := strings.ToLower(match[1])
	if half != "" {
		if *hour > 12 {
			return false
		}
		*hour %= 12
		if half == "p" {
			*hour += 12
		}
	}
	name, sign := match[2], match[3]
	hours, _ := strconv.Atoi(match[4])
	minutes, _ := strconv.Atoi(match[5])
	d.Zone = int16(60*hours + minutes)
	if sign == "-" {
		d.Zone = -d.Zone
	}
	d.HasZone = sign != "" || name == "Z" || name == "UTC" || name == "GMT"
	return hours <= 14 && minutes < 60
}
