package series

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/pkg/fault"
)

// layoutOf returns the layout in which a date appears to be written.
func layoutOf(date string) string {
	if len(date) <= len(time.DateOnly) {
		return time.DateOnly
	}
	clock := date[len(time.DateOnly):]
	switch spaced, zoned := clock[0] == ' ', strings.ContainsAny(clock, "Z+-"); {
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

// orderByDate checks the dates, puts t's rows oldest first and infers the calendar.
// It returns the time of each position, or nil without dates.
func (s *Series) orderByDate(t *table) ([]time.Time, error) {
	if t.dates == nil {
		return nil, nil
	}
	if len(t.dates) != len(t.values) {
		return nil, fault.Errorf(InvalidDates, "data.dates", "has %d entries but %s has %d; give one date for each value",
			len(t.dates), Field(t.holds), len(t.values))
	}
	times, err := parseDates(t.dates)
	if err != nil || len(times) < 2 {
		return times, err
	}
	newestFirst := mostlyFalling(times)
	for i := 1; i < len(times); i++ {
		switch {
		case times[i].Equal(times[i-1]):
			return nil, fault.Errorf(InvalidDates, dateField(i), "repeats the date before it, %s; keep one row for each date",
				t.dates[i])
		case times[i].Before(times[i-1]) != newestFirst:
			return nil, fault.Errorf(InvalidDates, dateField(i), "is out of order: %s follows %s; sort the rows oldest first",
				t.dates[i], t.dates[i-1])
		}
	}
	ordered := times
	if newestFirst {
		ordered = slices.Clone(times)
		slices.Reverse(ordered)
		slices.Reverse(t.rows)
		s.warnf(DatesReversed, "the dates ran newest first, so the rows were reversed")
	}
	s.Calendar = inferCalendar(ordered)
	s.Summary.Frequency = s.Calendar.Frequency
	return times, nil
}

func parseDates(dates []string) ([]time.Time, error) {
	// Parsing allows any number of decimals in the seconds, and dates are repeated in responses.
	const maxBytes = len(time.RFC3339Nano)
	times := make([]time.Time, len(dates))
	for i, date := range dates {
		var err error
		if times[i], err = time.Parse(layoutOf(date), date); err != nil || len(date) > maxBytes {
			return nil, fault.Errorf(InvalidDates, dateField(i),
				"%s is neither a date such as 2024-01-31 nor a timestamp such as 2024-01-31T16:00:00Z",
				contract.Quote(date))
		}
		if layoutOf(date) != layoutOf(dates[0]) {
			return nil, fault.Errorf(InvalidDates, dateField(i),
				"is %s but the first is %s; write them all in one form", date, dates[0])
		}
	}
	return times, nil
}

// mostlyFalling decides the direction by vote, so that the row blamed for disorder is the stray one.
func mostlyFalling(times []time.Time) bool {
	votes := 0
	for i := 1; i < len(times); i++ {
		votes += times[i].Compare(times[i-1])
	}
	return votes < 0
}

func dateField(row int) string {
	return fmt.Sprintf("data.dates[%d]", row)
}

// warnOfDateGap reports the longest hole in the prices, if it is longer than any holiday.
func (s *Series) warnOfDateGap(t *table, times []time.Time) {
	if s.Calendar.Frequency == "" || s.Calendar.Frequency == contract.FrequencyIrregular {
		return
	}
	const longestHoliday = 14 // days
	longest, end := max(longestHoliday, 3.5*s.Calendar.stepInDays()), 0
	for i := 1; i < len(t.rows); i++ {
		if days := times[t.rows[i]].Sub(times[t.rows[i-1]]).Hours() / 24; days > longest {
			longest, end = days, i
		}
	}
	if end > 0 {
		s.warnf(DateGap, "there is no price between %s and %s, and the move over those %.0f days counts as one period's return",
			t.place(t.rows[end-1]), t.place(t.rows[end]), longest)
	}
}
