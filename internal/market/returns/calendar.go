package returns

import (
	"cmp"
	"slices"
	"time"

	"github.com/riskd/riskd/internal/contract"
)

const day = 24 * time.Hour

// Calendar is the rhythm of a series' dates. The zero value stands for a series without dates.
// It is stored with a model.
type Calendar struct {
	Frequency contract.Frequency `json:"frequency,omitzero"`
	// Step is the median spacing, in nanoseconds.
	Step int64 `json:"step,omitzero"`
	// Weekend lists the weekdays on which a daily series has no observations to speak of.
	Weekend []time.Weekday `json:"weekend,omitzero"`
	// MonthEnd says that a monthly or slower series is observed at the ends of months.
	MonthEnd bool `json:"month_end,omitzero"`
	// Session is nil unless timestamps were read as trading sessions.
	Session *Session `json:"session,omitzero"`
}

// rhythms are the regular frequencies, by the range of days between observations.
var rhythms = []struct {
	frequency      contract.Frequency
	least, most    float64
	periodsPerYear float64
}{
	{contract.FrequencyDaily, 0.8, 1.2, 252},
	{contract.FrequencyCalendarDaily, 0.8, 1.2, 365},
	{contract.FrequencyWeekly, 6, 8, 52},
	{contract.FrequencyMonthly, 27, 34, 12},
	{contract.FrequencyQuarterly, 87, 95, 4},
	{contract.FrequencyYearly, 362, 369, 1},
}

// recent returns the part of the past that says most about the next dates.
func recent[T any](past []T) []T {
	const sample = 500
	return past[max(0, len(past)-sample):]
}

// inferCalendar takes at least two times, rising.
func inferCalendar(times []time.Time) Calendar {
	steps := make([]time.Duration, len(times)-1)
	for i := range steps {
		steps[i] = times[i+1].Sub(times[i])
	}
	slices.Sort(steps)
	c := Calendar{Frequency: contract.FrequencyIrregular, Step: int64(steps[len(steps)/2])}
	days := c.stepInDays()
	if days < rhythms[0].least {
		c.Frequency = contract.FrequencyIntraday
		return c
	}
	for _, r := range rhythms {
		if r.least <= days && days <= r.most {
			c.Frequency = r.frequency
			c.MonthEnd = r.periodsPerYear <= 12 && atMonthEnds(times)
			break
		}
	}
	if c.Frequency == contract.FrequencyDaily {
		c.Weekend = quietWeekdays(times)
		if c.Weekend == nil {
			c.Frequency = contract.FrequencyCalendarDaily
		}
	}
	return c
}

// quietWeekdays returns the weekdays with under a quarter of the busiest one's observations.
func quietWeekdays(times []time.Time) []time.Weekday {
	var counts [7]int
	for _, t := range times {
		counts[t.Weekday()]++
	}
	var quiet []time.Weekday
	for weekday, count := range counts {
		if 4*count < slices.Max(counts[:]) {
			quiet = append(quiet, time.Weekday(weekday))
		}
	}
	return quiet
}

// atMonthEnds allows for the last trading day falling up to three days short, and for a final
// observation in the middle of a month that is not yet over.
func atMonthEnds(times []time.Time) bool {
	return !slices.ContainsFunc(times[:len(times)-1], func(t time.Time) bool {
		return t.AddDate(0, 0, 4).Month() == t.Month()
	})
}

// stepInDays is 1 without dates.
func (c Calendar) stepInDays() float64 {
	if c.Step == 0 {
		return 1
	}
	return float64(c.Step) / float64(day)
}

// hasBars reports whether the times of the usual day are known.
func (c Calendar) hasBars() bool { return c.Session != nil && c.Session.Ends != nil }

// PeriodsPerYear returns the usual count for the frequency, if it has one.
// A series without dates is taken to be daily.
func (c Calendar) PeriodsPerYear() (float64, bool) {
	if c.hasBars() {
		days := Calendar{Frequency: contract.FrequencyDaily}
		if c.Weekend == nil {
			days.Frequency = contract.FrequencyCalendarDaily
		}
		count, _ := days.PeriodsPerYear()
		return count * float64(len(c.Session.Ends)), true
	}
	for _, r := range rhythms {
		if r.frequency == cmp.Or(c.Frequency, contract.FrequencyDaily) {
			return r.periodsPerYear, true
		}
	}
	return 0, false
}

// Following returns the n dates that would come after last, written as it is.
// They are empty strings if there is no calendar.
func (c Calendar) Following(last string, n int) []string {
	dates := make([]string, n)
	layout := layoutOf(last)
	start, err := time.Parse(layout, last)
	if err != nil || c.Frequency == "" {
		return dates
	}
	// Parse adopts this machine's zone if the offset matches it; its clock changes must not show.
	_, offset := start.Zone()
	start = start.In(time.FixedZone("", offset))
	if c.hasBars() {
		return c.Session.following(start, layout, c.Weekend, n)
	}
	t := start
	for i := range dates {
		t = c.next(t, start.Day())
		dates[i] = t.Format(layout)
	}
	return dates
}

func (c Calendar) next(t time.Time, dayOfMonth int) time.Time {
	switch c.Frequency {
	case contract.FrequencyIntraday, contract.FrequencyIrregular:
		return t.Add(time.Duration(c.Step))
	case contract.FrequencyDaily, contract.FrequencyCalendarDaily:
		t = t.Add(day)
		for slices.Contains(c.Weekend, t.Weekday()) {
			t = t.Add(day)
		}
		return t
	case contract.FrequencyWeekly:
		return t.Add(7 * day)
	default:
		periods, _ := c.PeriodsPerYear()
		first := t.AddDate(0, 12/int(periods), 1-t.Day())
		last := first.AddDate(0, 1, -1)
		if c.MonthEnd || dayOfMonth > last.Day() {
			return last
		}
		return first.AddDate(0, 0, dayOfMonth-1)
	}
}
