// Package calendar knows how dates are written, how far apart those of a series lie, and which come next.
//
// It imports nothing of riskd.
package calendar

import (
	"cmp"
	"slices"
	"time"
)

const day = 24 * time.Hour

// Frequency is the usual spacing of a series' dates. It is empty for a series without dates.
type Frequency string

// The frequencies. These words are stored.
const (
	Intraday Frequency = "intraday"
	// Daily has no observations on some days of the week, and CalendarDaily has them on all seven.
	Daily         Frequency = "daily"
	CalendarDaily Frequency = "calendar_daily"
	Weekly        Frequency = "weekly"
	Monthly       Frequency = "monthly"
	Quarterly     Frequency = "quarterly"
	Yearly        Frequency = "yearly"
	Irregular     Frequency = "irregular"
)

// regular describes a frequency that has a usual count of periods in a year.
type regular struct {
	frequency Frequency
	// leastDays and mostDays bound the median spacing that is taken for it.
	leastDays, mostDays float64
	periodsPerYear      float64
}

var regulars = []regular{
	{frequency: Daily, leastDays: 0.8, mostDays: 1.2, periodsPerYear: 252},
	{frequency: CalendarDaily, leastDays: 0.8, mostDays: 1.2, periodsPerYear: 365},
	{frequency: Weekly, leastDays: 6, mostDays: 8, periodsPerYear: 52},
	{frequency: Monthly, leastDays: 27, mostDays: 34, periodsPerYear: 12},
	{frequency: Quarterly, leastDays: 87, mostDays: 95, periodsPerYear: 4},
	{frequency: Yearly, leastDays: 362, mostDays: 369, periodsPerYear: 1},
}

// PeriodsPerYear returns the count by which a variance is annualized, if the frequency has one.
// A series without dates is taken to be daily.
func (f Frequency) PeriodsPerYear() (periods float64, known bool) {
	for _, r := range regulars {
		if r.frequency == cmp.Or(f, Daily) {
			return r.periodsPerYear, true
		}
	}
	return 0, false
}

// Rhythm is the pattern of a series' dates, from which the next ones follow. The zero value stands for
// a series without dates. Its JSON is stored with a model.
type Rhythm struct {
	Frequency Frequency `json:"frequency,omitzero"`
	// Step is the median spacing, in nanoseconds.
	Step int64 `json:"step,omitzero"`
	// Weekend lists the weekdays on which a daily series has no observations to speak of.
	Weekend []time.Weekday `json:"weekend,omitzero"`
	// MonthEnd says that a monthly or slower series is observed at the ends of months.
	MonthEnd bool `json:"month_end,omitzero"`
}

// Recent returns the end of a history, which says most about what comes next.
func Recent[T any](history []T) []T {
	const sample = 500
	return history[max(0, len(history)-sample):]
}

// Infer returns the rhythm of the Recent ones of some rising times. Fewer than two have none.
func Infer(times []time.Time) Rhythm {
	times = Recent(times)
	if len(times) < 2 {
		return Rhythm{}
	}
	steps := make([]time.Duration, len(times)-1)
	for i := range steps {
		steps[i] = times[i+1].Sub(times[i])
	}
	slices.Sort(steps)
	r := Rhythm{Frequency: Irregular, Step: int64(steps[len(steps)/2])}
	days := r.StepInDays()
	if days < regulars[0].leastDays {
		r.Frequency = Intraday
		return r
	}
	for _, usual := range regulars {
		if usual.leastDays <= days && days <= usual.mostDays {
			r.Frequency = usual.frequency
			r.MonthEnd = usual.periodsPerYear <= 12 && atMonthEnds(times)
			break
		}
	}
	if r.Frequency == Daily {
		r.Weekend = Weekend(times)
		if r.Weekend == nil {
			r.Frequency = CalendarDaily
		}
	}
	return r
}

// Weekend returns the weekdays with under a quarter of the busiest one's observations.
func Weekend(times []time.Time) []time.Weekday {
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

// atMonthEnds reports whether the times are the last trading days of months. It allows for such a day
// falling up to three days short, and for a final observation in a month that is not yet over.
func atMonthEnds(times []time.Time) bool {
	return !slices.ContainsFunc(times[:len(times)-1], func(t time.Time) bool {
		return t.AddDate(0, 0, 4).Month() == t.Month()
	})
}

// StepInDays returns the median spacing in calendar days, or 1 without dates.
func (r Rhythm) StepInDays() float64 {
	if r.Step == 0 {
		return 1
	}
	return float64(r.Step) / float64(day)
}

// Following returns the n times that would come after last.
func (r Rhythm) Following(last time.Time, n int) []time.Time {
	times := make([]time.Time, n)
	t := last
	for i := range times {
		t = r.next(t, last.Day())
		times[i] = t
	}
	return times
}

// next returns the time after t. A monthly or slower series keeps its day of the month where there is one.
func (r Rhythm) next(t time.Time, dayOfMonth int) time.Time {
	switch r.Frequency {
	case Intraday, Irregular:
		return t.Add(time.Duration(r.Step))
	case Daily, CalendarDaily:
		t = t.Add(day)
		for slices.Contains(r.Weekend, t.Weekday()) {
			t = t.Add(day)
		}
		return t
	case Weekly:
		return t.Add(7 * day)
	default:
		periods, _ := r.Frequency.PeriodsPerYear()
		first := t.AddDate(0, 12/int(periods), 1-t.Day())
		last := first.AddDate(0, 1, -1)
		if r.MonthEnd || dayOfMonth > last.Day() {
			return last
		}
		return first.AddDate(0, 0, dayOfMonth-1)
	}
}
