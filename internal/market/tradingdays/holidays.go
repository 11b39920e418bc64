package tradingdays

import (
	"maps"
	"slices"
	"time"

	"github.com/riskd/riskd/internal/market/returns"
)

// Within the last year, a longer run of days without a value, or more of them, is a hole and no holiday.
const longestHoliday, mostHolidays = 10, 50

// Closure describes the days on which an asset had no value, and was given a return of 0. Its JSON is stored.
type Closure struct {
	Days int `json:"days"`
	// Longest is the most of them in a row.
	Longest int `json:"longest"`
}

// tradingDays returns the weekdays that any needed series has, and the other days that all have.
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

// reach says which days outside a series' own span are filled in.
type reach struct{ beforeFirst, afterLast bool }

// carried is a series whose last price stands in on the days that it lacked.
type carried struct {
	returns.NamedSeries
	Closure
	// hole is the first day of the run in which its holidays became too long or too many, if they did.
	hole string
}

// carry fills in the trading days that a series lacks: with the last price, the first where there is no
// earlier one, or a return of 0. The series keeps its values on any other days.
func carry(data returns.Data, one returns.NamedSeries, days []string, fills reach) carried {
	q := quotesOf(data, one)
	c := carried{NamedSeries: one}
	if len(q.dates) == 0 || slices.Equal(q.dates, days) {
		return c
	}
	var full quotes
	copied := 0   // of the series' own quotes
	run := 0      // of days filled in since the last of those
	lastYear := 0 // days filled in among the last 250
	for t, day := range days {
		for ; copied < len(q.dates) && q.dates[copied] <= day; copied++ {
			full.add(q.dates[copied], q.values[copied])
			run = 0
		}
		hasDay := copied > 0 && q.dates[copied-1] == day
		if hasDay || copied == 0 && !fills.beforeFirst || copied == len(q.dates) && !fills.afterLast {
			continue
		}
		standIn := 0.0
		if one.Prices != nil {
			standIn = q.values[max(copied-1, 0)]
		}
		full.add(day, standIn)
		run++
		c.Days++
		c.Longest = max(c.Longest, run)
		if t < len(days)-year {
			continue
		}
		lastYear++
		if c.hole == "" && (run > longestHoliday || lastYear > mostHolidays) {
			c.hole = days[t+1-run]
		}
	}
	if c.Days > 0 {
		full.dates = append(full.dates, q.dates[copied:]...)
		full.values = append(full.values, q.values[copied:]...)
		c.NamedSeries = full.into(one)
	}
	return c
}
