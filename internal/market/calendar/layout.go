package calendar

import (
	"strings"
	"time"
)

// LayoutOf returns the layout of package time in which a date or an ISO 8601 timestamp appears to be written.
func LayoutOf(date string) string {
	if len(date) <= len(time.DateOnly) {
		return time.DateOnly
	}
	clock := date[len(time.DateOnly):]
	spaced := clock[0] == ' '
	zoned := strings.ContainsAny(clock, "Z+-")
	switch {
	case spaced && zoned:
		return "2006-01-02 15:04:05.999999999Z07:00"
	case spaced:
		return "2006-01-02 15:04:05.999999999"
	case zoned:
		return time.RFC3339Nano
	default:
		return "2006-01-02T15:04:05.999999999"
	}
}

// Parse reads a date or a timestamp in the layout that it appears to have.
func Parse(date string) (time.Time, error) { return time.Parse(LayoutOf(date), date) }

// IsDay reports whether text is a date of the form YYYY-MM-DD.
func IsDay(text string) bool {
	_, err := time.Parse(time.DateOnly, text)
	return err == nil
}

// DayOf returns the YYYY-MM-DD with which a valid date or timestamp starts.
func DayOf(date string) string { return date[:len(time.DateOnly)] }
