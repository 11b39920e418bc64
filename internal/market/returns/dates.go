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

// orderByDate checks the dates, puts t's rows oldest first and infers the calendar.
// known is a table whose dates, if they are the same, need not be parsed again.
func (s *Series) orderByDate(t, known *table) (err error) {
	if t.dates == nil {
		return nil
	}
	if len(t.dates) != len(t.values) {
		return fault.Errorf(InvalidDates, t.datesPath, "has %d entries but %s has %d; give one date for each value",
			len(t.dates), t.path, len(t.values))
	}
	if known != nil && slices.Equal(known.dates, t.dates) {
		t.times = known.times
	} else if t.times, err = t.parseDates(); err != nil {
		return err
	}
	t.newestFirst = mostlyFalling(t.times)
	for i := 1; i < len(t.times); i++ {
		switch {
		case t.times[i].Equal(t.times[i-1]):
			return fault.Errorf(InvalidDates, t.dateField(i),
				"repeats the date before it, %s; keep one row for each date",
				t.dates[i])
		case t.times[i].Before(t.times[i-1]) != t.newestFirst:
			return fault.Errorf(InvalidDates, t.dateField(i),
				"is out of order: %s follows %s; sort the rows oldest first",
				t.dates[i], t.dates[i-1])
		}
	}
	if t.newestFirst {
		slices.Reverse(t.rows)
		s.warnf(DatesReversed, "the dates ran newest first, so the rows were reversed")
	}
	s.Calendar = t.calendar()
	return nil
}

// calendar is that of the rows in use.
func (t *table) calendar() Calendar {
	if t.dates == nil || len(t.rows) < 2 {
		return Calendar{}
	}
	return Calendar{Rhythm: calendar.Infer(lists.Pick(t.times, calendar.Recent(t.rows)))}
}

func (t *table) parseDates() ([]time.Time, error) {
	dates := t.dates
	// Parsing allows any number of decimals in the seconds, and dates are repeated in responses.
	const maxBytes = len(time.RFC3339Nano)
	times := make([]time.Time, len(dates))
	for i, date := range dates {
		var err error
		if times[i], err = time.Parse(calendar.LayoutOf(date), date); err != nil || len(date) > maxBytes {
			return nil, fault.Errorf(InvalidDates, t.dateField(i),
				"%s is neither a date such as 2024-01-31 nor a timestamp such as 2024-01-31T16:00:00Z",
				faults.Quote(date))
		}
		if calendar.LayoutOf(date) != calendar.LayoutOf(dates[0]) {
			return nil, fault.Errorf(InvalidDates, t.dateField(i),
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

// warnOfDateGap reports the longest hole in the rows, if it is longer than any holiday.
func (s *Series) warnOfDateGap(t *table) {
	if s.Calendar.Frequency == "" || s.Calendar.Frequency == calendar.Irregular {
		return
	}
	const longestHoliday = 14 // days
	longest := max(longestHoliday, 3.5*s.Calendar.StepInDays())
	end := 0
	for i := 1; i < len(t.rows); i++ {
		if days := t.times[t.rows[i]].Sub(t.times[t.rows[i-1]]).Hours() / 24; days > longest {
			longest, end = days, i
		}
	}
	if end == 0 {
		return
	}
	from := t.place(t.rows[end-1])
	to := t.place(t.rows[end])
	if t.holds == market.Prices {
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

// search finds the first date whose order against the bound is past it.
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
			date = date[:len(time.DateOnly)]
		}
		moment, _ := time.Parse(layout, date) // It was checked when it arrived.
		return past(moment.Compare(limit))
	}), nil
}
