package batch

import (
	"maps"
	"math"
	"slices"
	"time"

	"github.com/riskd/riskd/internal/market/calendar"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/regulatory"
)

// Within the last year, a longer run of days without a value, or more of them, is no holiday.
const longestHoliday, mostHolidays = 10, 50

// quotes are the values of a series and their days, oldest first.
type quotes struct {
	dates  []string
	values []float64
}

// quotesOf gives none if the dates are not in order, which leaves the series to the usual checks.
func quotesOf(data returns.Data, one returns.NamedSeries) (q quotes) {
	values, dates := cellsOfSeries(data, one)
	q.dates, q.values = dates, values
	if slices.ContainsFunc(values, math.IsNaN) || !slices.IsSorted(dates) {
		q = quotes{}
		for t, date := range dates {
			if !math.IsNaN(values[t]) {
				q.dates = append(q.dates, date)
				q.values = append(q.values, values[t])
			}
		}
	}
	if !slices.IsSorted(q.dates) {
		slices.Reverse(q.dates)
		slices.Reverse(q.values)
	}
	if !slices.IsSorted(q.dates) {
		return quotes{}
	}
	return q
}

// tradingDays are the weekdays that any needed series has, and the other days that all have.
// There are none if a date is not a day.
func tradingDays(data returns.Data, needed func(asset string) bool) []string {
	holders := make(map[string]int)
	count := 0
	for _, one := range data.Series {
		if !needed(one.Name) {
			continue
		}
		count++
		for _, date := range quotesOf(data, one).dates {
			holders[date]++
		}
	}
	for date, n := range holders {
		day, err := time.Parse(time.DateOnly, date)
		if err != nil {
			return nil
		}
		if n < count && (day.Weekday() == time.Saturday || day.Weekday() == time.Sunday) {
			delete(holders, date)
		}
	}
	return slices.Sorted(maps.Keys(holders))
}

// carried is a series whose last price stands in on the days that it lacked.
type carried struct {
	returns.NamedSeries
	regulatory.Closure
	// hole is a day on which it had lacked too many within the last year, if there is one.
	hole string
}

// carry fills in the days between a series' first and last values, and any before or after if asked.
func carry(data returns.Data, one returns.NamedSeries, days []string, before, after bool) carried {
	q := quotesOf(data, one)
	c := carried{NamedSeries: one}
	if len(q.dates) == 0 || slices.Equal(q.dates, days) {
		return c
	}
	var full quotes
	next := 0
	run := 0
	recent := 0
	for t, day := range days {
		for ; next < len(q.dates) && q.dates[next] <= day; next++ {
			full.dates = append(full.dates, q.dates[next])
			full.values = append(full.values, q.values[next])
			run = 0
		}
		if next == 0 && !before || next > 0 && q.dates[next-1] == day || next == len(q.dates) && !after {
			continue
		}
		standIn := 0.0
		if one.Prices != nil {
			standIn = q.values[max(next-1, 0)]
		}
		full.dates = append(full.dates, day)
		full.values = append(full.values, standIn)
		run = run + 1
		c.Days = c.Days + 1
		c.Longest = max(c.Longest, run)
		if t >= len(days)-regulatory.Year {
			recent++
			if c.hole == "" && (run > longestHoliday || recent > mostHolidays) {
				c.hole = days[t+1-run]
			}
		}
	}
	if c.Days == 0 {
		return c
	}
	c.Dates = slices.Concat(full.dates, q.dates[next:])
	if one.Prices != nil {
		c.Prices = slices.Concat(full.values, q.values[next:])
	} else {
		c.Returns = slices.Concat(full.values, q.values[next:])
	}
	return c
}

// carryHolidays puts the sound series that are needed on the trading days, so that one's holiday
// costs no other a day. Unless the rule is to fill, one with a hole gets a flaw instead.
func carryHolidays(data returns.Data, days, flaws []string, rows batchRows) map[string]regulatory.Closure {
	closures := make(map[string]regulatory.Closure)
	fill := rows.missing == returns.FillMissing
	for i, one := range data.Series {
		if flaws[i] != "" || !rows.needed(one.Name) {
			continue
		}
		if c := carry(data, one, days, false, fill); c.hole != "" && !fill &&
			slices.ContainsFunc(slices.Concat(flaws[:i], flaws[i+1:]), isSound) {
			flaws[i] = c.hole
		} else if c.Days > 0 {
			data.Series[i], closures[one.Name] = c.NamedSeries, c.Closure
		}
	}
	return closures
}

func isSound(flaw string) bool { return flaw == "" }

// lastDay is that of the latest value of any series, or empty if they have no days.
func lastDay(data returns.Data) (last string) {
	for _, one := range data.Series {
		last = max(last, coverageOf(data, one).last)
	}
	if !calendar.IsDay(last) {
		return ""
	}
	return last
}
