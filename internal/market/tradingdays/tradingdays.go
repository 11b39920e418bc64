// Package tradingdays puts the daily series of many assets on one calendar, so that no asset spoils the data of
// the others. It carries prices over each market's own holidays, and sets aside an asset that is too short,
// too ragged or not needed enough to cost the rest their days. docs/batches.md states the rules.
//
// It works around package returns, which then cleans the data once:
//
//	screening := Screen(data, options)
//	panel, err := returns.PrepareWithout(screening.Data, screening.SetAside())
//	screening.MarkGaps(panel)
//
// It may import the rest of market.
package tradingdays

import (
	"math"
	"slices"

	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/market/returns"
)

// year is the trading days of one, and the fewest values that an asset may have.
const year = 250

// Options say what the data are wanted for.
type Options struct {
	// Missing is the rule that the user gave, if any. That of the data may be a dataset's default.
	Missing returns.Missing
	// ReturnType is that of the returns to be taken.
	ReturnType market.ReturnType
	// Needed says whether an asset is held. Only those that are make the calendar.
	Needed func(asset string) bool
}

// Screening is the verdict on each series of some data.
type Screening struct {
	// Data has the same series, with their holidays filled in.
	Data returns.Data
	// Closures describe, by asset, the days that were filled in for a needed one.
	Closures map[string]Closure

	options Options
	// days are the trading days, or none if the rule is to drop.
	days []string
	// gapFrom has, for each series, a date on which it has no usable return, or "" if it is sound.
	gapFrom []string
	// isSpare marks a series that is not needed and too short to model, but is cleaned all the same.
	isSpare []bool
}

// beforeAnyDate is the gapFrom of a series that is of no use from its start.
const beforeAnyDate = "0"

// Screen judges data that has named series, and leaves it unchanged. It refuses nothing: data whose dates are
// faulty, or in which no series is sound, come out as they are, for package returns to refuse with the cause.
func Screen(data returns.Data, options Options) *Screening {
	data.Series = slices.Clone(data.Series)
	s := &Screening{
		Data:     data,
		Closures: map[string]Closure{},
		options:  options,
		gapFrom:  make([]string, len(data.Series)),
		isSpare:  make([]bool, len(data.Series)),
	}
	s.findUnusable()
	if options.Missing == "" || options.Missing == returns.FillMissing {
		s.days = tradingDays(data, options.Needed)
	}
	s.carryHolidays()
	s.findCostly()
	return s
}

func (s *Screening) isSound(i int) bool { return s.gapFrom[i] == "" }

// findUnusable finds the series that have too few values, a price that gives no return, an early end or a gap.
func (s *Screening) findUnusable() {
	var all []coverage
	var counts []int
	var lasts []string
	for _, one := range s.Data.Series {
		if _, dates := cellsOf(s.Data, one); dates == nil {
			return
		}
		c := coverageOf(s.Data, one)
		all = append(all, c)
		counts = append(counts, c.values)
		lasts = append(lasts, c.last)
	}
	slices.Sort(counts)
	slices.Sort(lasts)
	usualCount, usualLast := counts[len(all)/2], lasts[len(all)/2]
	hasRule := s.options.Missing != ""
	fewest := year
	if !hasRule {
		fewest = max(year, min(5*year, usualCount*9/10))
	}
	for i, c := range all {
		switch {
		case c.values < fewest:
			s.gapFrom[i] = beforeAnyDate
		case c.nonPositive != "" && s.options.ReturnType != market.Difference:
			s.gapFrom[i] = c.nonPositive
		case !hasRule && c.last < usualLast:
			s.gapFrom[i] = usualLast
		case s.Data.Missing == "":
			s.gapFrom[i] = c.gap
		}
	}
	if !slices.Contains(s.gapFrom, "") {
		clear(s.gapFrom)
	}
}

// carryHolidays puts the sound series that are needed on the trading days, so that one's holiday costs no
// other a day. Unless the rule is to fill, one with a hole is set aside instead, if it is not the last.
func (s *Screening) carryHolidays() {
	fill := s.options.Missing == returns.FillMissing
	for i, one := range s.Data.Series {
		if !s.isSound(i) || !s.options.Needed(one.Name) {
			continue
		}
		c := carry(s.Data, one, s.days, reach{afterLast: fill})
		anotherIsSound := slices.Contains(s.gapFrom[:i], "") || slices.Contains(s.gapFrom[i+1:], "")
		switch {
		case c.hole != "" && !fill && anotherIsSound:
			s.gapFrom[i] = c.hole
		case c.Days > 0:
			s.Data.Series[i] = c.NamedSeries
			s.Closures[one.Name] = c.Closure
		case fill && len(s.days) > 0:
			s.Data.Series[i] = withoutGaps(s.Data, one) // Those that remain are on no trading day.
		}
	}
}

// findCostly finds each sound series that is not needed, and lacks a date which all the needed ones have.
// Such a series keeps its returns if its last price can stand in, since an earlier day's positions may need them.
func (s *Screening) findCostly() {
	holders := make(map[string]int)
	var needed []string // The dates of any one needed series include all that they share.
	count := 0
	for i, one := range s.Data.Series {
		if s.isSound(i) && s.options.Needed(one.Name) {
			needed = usableDates(s.Data, one)
			count++
			for _, date := range needed {
				holders[date]++
			}
		}
	}
	countShared := func(dates []string) (shared int) {
		for _, date := range dates {
			if holders[date] == count {
				shared++
			}
		}
		return shared
	}
	shared := countShared(needed)
	for i, one := range s.Data.Series {
		if !s.isSound(i) || s.options.Needed(one.Name) || countShared(usableDates(s.Data, one)) >= shared {
			continue
		}
		s.gapFrom[i] = beforeAnyDate
		c := carry(s.Data, one, s.days, reach{beforeFirst: true})
		if c.Days > 0 && c.hole == "" && c.Dates[len(c.Dates)-1] >= s.days[len(s.days)-1] {
			s.Data.Series[i] = c.NamedSeries
			s.isSpare[i] = true
		}
	}
}

// SetAside says of each series whether it must be left out while the others are cleaned and aligned.
func (s *Screening) SetAside() []bool {
	aside := make([]bool, len(s.gapFrom))
	for i := range aside {
		aside[i] = !s.isSound(i) && !s.isSpare[i]
	}
	return aside
}

// MarkGaps gives each series of the panel that is not sound a gap (NaN), which keeps it out of any model, and
// drops its warnings. A spare one loses only its first return. In one that was set aside the gap lasts to the
// end, so that no P&L is made of its zeros.
func (s *Screening) MarkGaps(panel *returns.Panel) {
	for i, series := range panel.Series {
		if s.isSound(i) {
			continue
		}
		series.Warnings = nil
		if len(series.Returns) == 0 {
			continue
		}
		gap := series.Returns[:1]
		if !s.isSpare[i] {
			row, _ := slices.BinarySearch(series.Dates, s.gapFrom[i])
			gap = series.Returns[min(row, len(series.Returns)-1):]
		}
		for t := range gap {
			gap[t] = math.NaN()
		}
	}
}
