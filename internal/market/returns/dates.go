package returns

import (
	"slices"
	"sort"
	"time"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/market/calendar"
	"github.com/riskd/riskd/pkg/fault"
)

// orderByDate checks the dates, puts the raw rows oldest first and infers the calendar.
// known is a series whose dates, if they are the same, need not be parsed again.
func (s *Series) orderByDate(raw, known *rawSeries) (err error) {
	if raw.dates == nil {
		return nil
	}
	if len(raw.dates) != len(raw.values) {
		return fault.ErrorAt(InvalidDates, raw.datesPath, "has %d entries but %s has %d; give one date for each value",
			len(raw.dates), raw.valuesPath, len(raw.values))
	}
	if known != nil && slices.Equal(known.dates, raw.dates) {
		raw.times = known.times
	} else if raw.times, err = parseDates(raw.dates, raw.datesPath); err != nil {
		return err
	}
	raw.newestFirst = mostlyFalling(raw.times)
	for i := 1; i < len(raw.times); i++ {
		switch {
		case raw.times[i].Equal(raw.times[i-1]):
			return fault.ErrorAt(InvalidDates, raw.datesPath.Entry(i),
				"repeats the date before it, %s; keep one row for each date",
				raw.dates[i])
		case raw.times[i].Before(raw.times[i-1]) != raw.newestFirst:
			return fault.ErrorAt(InvalidDates, raw.datesPath.Entry(i),
				"is out of order: %s follows %s; sort the rows oldest first",
				raw.dates[i], raw.dates[i-1])
		}
	}
	if raw.newestFirst {
		slices.Reverse(raw.rows)
		s.warnf(DatesReversed, "the dates ran newest first, so the rows were reversed")
	}
	s.Calendar = raw.calendar()
	return nil
}

// calendar is that of the rows in use.
func (raw *rawSeries) calendar() Calendar {
	if raw.dates == nil {
		return Calendar{}
	}
	return Calendar{Rhythm: calendar.Infer(lists.Pick(raw.times, calendar.Recent(raw.rows)))}
}

// parseDates reads dates that are all written in one form. They are the list at a path.
func parseDates(dates []string, at fault.Path) ([]time.Time, error) {
	// Parsing allows any number of decimals in the seconds, and dates are repeated in responses.
	const maxBytes = len(time.RFC3339Nano)
	times := make([]time.Time, len(dates))
	for i, date := range dates {
		t, err := calendar.Parse(date)
		if err != nil || len(date) > maxBytes {
			return nil, fault.ErrorAt(InvalidDates, at.Entry(i),
				"%s is neither a date such as 2024-01-31 nor a timestamp such as 2024-01-31T16:00:00Z",
				faults.Quote(date))
		}
		if calendar.LayoutOf(date) != calendar.LayoutOf(dates[0]) {
			return nil, fault.ErrorAt(InvalidDates, at.Entry(i),
				"is %s but the first is %s; write them all in one form", date, dates[0])
		}
		times[i] = t
	}
	return times, nil
}

// mostlyFalling reports whether times run newest first. It goes by vote, so that the stray row is the one refused.
func mostlyFalling(times []time.Time) bool {
	votes := 0
	for i := 1; i < len(times); i++ {
		votes += times[i].Compare(times[i-1])
	}
	return votes < 0
}

// warnOfDateGap reports the longest hole in the rows, if it is longer than any holiday.
func (s *Series) warnOfDateGap(raw *rawSeries) {
	if s.Calendar.Frequency == "" || s.Calendar.Frequency == calendar.Irregular {
		return
	}
	const longestHoliday = 14 // days
	longest := max(longestHoliday, 3.5*s.Calendar.StepInDays())
	end := 0
	for i := 1; i < len(raw.rows); i++ {
		days := raw.times[raw.rows[i]].Sub(raw.times[raw.rows[i-1]]).Hours() / 24
		if days > longest {
			longest, end = days, i
		}
	}
	if end == 0 {
		return
	}
	from := raw.rowName(raw.rows[end-1])
	to := raw.rowName(raw.rows[end])
	if raw.holds == market.Prices {
		s.warnf(DateGap,
			"there is no price between %s and %s, and the move over those %.0f days counts as one period's return",
			from, to, longest)
	} else {
		s.warnf(DateGap, "there is no return between %s and %s, and the model takes those %.0f days for one period",
			from, to, longest)
	}
}

// Between returns the run of the returns, [start, end), whose dates lie from from to to. An empty
// bound is no bound, and a plain date covers the whole of its day.
func (s *Series) Between(from, to string) (start, end int, err error) {
	end = len(s.Returns)
	if from != "" {
		if start, err = s.search("from", from, func(order int) bool { return order >= 0 }); err != nil {
			return 0, 0, err
		}
	}
	if to != "" {
		if end, err = s.search("to", to, func(order int) bool { return order > 0 }); err != nil {
			return 0, 0, err
		}
	}
	if start >= end {
		return 0, 0, fault.Errorf(fault.InvalidValue, "from", "no day lies in this range; the dates run from %s to %s",
			s.Dates[0], s.Dates[len(s.Dates)-1])
	}
	return start, end, nil
}

// search returns the place of the first date that is past a bound. past is told how a date compares with it.
func (s *Series) search(field, bound string, past func(order int) bool) (int, error) {
	if len(s.Dates) == 0 {
		return 0, fault.Errorf(fault.UnusedOption, field, "the model has no dates; use offset and limit")
	}
	layout := calendar.LayoutOf(bound)
	limit, err := time.Parse(layout, bound)
	if err != nil || layout != time.DateOnly && layout != calendar.LayoutOf(s.Dates[0]) {
		return 0, fault.Errorf(fault.InvalidValue, field,
			"%s is neither a date such as 2024-01-31 nor written as the model's %s is",
			faults.Quote(bound), s.Dates[0])
	}
	return sort.Search(len(s.Dates), func(i int) bool {
		date := s.Dates[i]
		if layout == time.DateOnly {
			date = calendar.DayOf(date)
		}
		moment, _ := time.Parse(layout, date) // It was checked when it arrived.
		return past(moment.Compare(limit))
	}), nil
}
