package tradingdays

import (
	"math"
	"slices"

	"github.com/riskd/riskd/internal/market/calendar"
	"github.com/riskd/riskd/internal/market/returns"
)

// cellsOf returns a series' values and their dates, or no dates unless there is one for each.
func cellsOf(data returns.Data, one returns.NamedSeries) (values []float64, dates []string) {
	values, dates = one.Returns, one.Dates
	if values == nil {
		values = one.Prices
	}
	if dates == nil {
		dates = data.Dates
	}
	if len(dates) != len(values) {
		return values, nil
	}
	return values, dates
}

// usableDates returns those on which a series has a value, or will have once its gaps are filled.
func usableDates(data returns.Data, one returns.NamedSeries) []string {
	return selectCells(data, one, func(t int, _ string, value float64) bool {
		return !math.IsNaN(value) || data.Missing == returns.FillMissing && t > 0
	}).dates
}

// quotes are values and their dates.
type quotes struct {
	dates  []string
	values []float64
}

func (q *quotes) add(date string, value float64) {
	q.dates = append(q.dates, date)
	q.values = append(q.values, value)
}

// into returns a series with the quotes in place of its own.
func (q quotes) into(one returns.NamedSeries) returns.NamedSeries {
	one.Dates = q.dates
	if one.Prices != nil {
		one.Prices = q.values
	} else {
		one.Returns = q.values
	}
	return one
}

// selectCells returns those cells of a series that keep accepts. If that is all, they share the series' memory.
func selectCells(data returns.Data, one returns.NamedSeries, keep func(t int, date string, value float64) bool) quotes {
	values, dates := cellsOf(data, one)
	first := 0
	for first < len(dates) && keep(first, dates[first], values[first]) {
		first++
	}
	kept := quotes{dates: dates[:first:first], values: values[:first:first]}
	for t := first + 1; t < len(dates); t++ {
		if keep(t, dates[t], values[t]) {
			kept.add(dates[t], values[t])
		}
	}
	return kept
}

// quotesOf returns the values of a series without its gaps, oldest first. It gives none if the dates are not
// in order, which leaves the series to the checks of package returns.
func quotesOf(data returns.Data, one returns.NamedSeries) quotes {
	q := selectCells(data, one, func(_ int, _ string, value float64) bool { return !math.IsNaN(value) })
	if slices.IsSorted(q.dates) {
		return q
	}
	var reversed quotes
	for t, date := range slices.Backward(q.dates) {
		reversed.add(date, q.values[t])
	}
	if slices.IsSorted(reversed.dates) {
		return reversed
	}
	return quotes{}
}

// withoutGaps returns a series less the rows in which it has no value.
func withoutGaps(data returns.Data, one returns.NamedSeries) returns.NamedSeries {
	values, _ := cellsOf(data, one)
	q := quotesOf(data, one)
	if len(q.dates) == 0 || len(q.dates) == len(values) {
		return one
	}
	return q.into(one)
}

// CutAfter drops the rows of named series after a day, before anything is made of them. An empty day cuts nothing.
func CutAfter(data returns.Data, day string) returns.Data {
	if day == "" {
		return data
	}
	data.Series = slices.Clone(data.Series)
	for i, one := range data.Series {
		_, dates := cellsOf(data, one)
		kept := selectCells(data, one, func(_ int, date string, _ float64) bool {
			return date <= day || !calendar.IsDay(date) // A faulty date stays, to be refused.
		})
		if len(kept.dates) < len(dates) {
			data.Series[i] = kept.into(one)
		}
	}
	return data
}

// coverage describes the values of a series. Each of its dates is empty if there is no such day.
type coverage struct {
	// values counts them, and last is the date of the latest.
	values int
	last   string
	// gap is a date without a value, and nonPositive one with a price of 0 or less.
	gap, nonPositive string
}

// coverageOf reads a series once. One without a date for each value has no coverage.
func coverageOf(data returns.Data, one returns.NamedSeries) (c coverage) {
	values, dates := cellsOf(data, one)
	for t, date := range dates {
		if math.IsNaN(values[t]) {
			c.gap = date
			continue
		}
		c.values++
		c.last = max(c.last, date)
		if one.Prices != nil && values[t] <= 0 {
			c.nonPositive = date
		}
	}
	return c
}

// LastDay returns that of the latest value of any named series, or "" if their dates are not days.
func LastDay(data returns.Data) (last string) {
	for _, one := range data.Series {
		last = max(last, coverageOf(data, one).last)
	}
	if !calendar.IsDay(last) {
		return ""
	}
	return last
}
