package batch

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/ingest/dataset"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/market/calendar"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/pkg/fault"
)

// beforeAnyDate is the flaw of a series that is of no use from its start.
const beforeAnyDate = "0"

// batchRows say which rows a batch takes.
type batchRows struct {
	// missing is the rule that the request gave.
	missing returns.Missing
	needed  func(asset string) bool
}

// readBatchData takes returns from the rows up to the as-of date. An asset that would spoil the data
// of the others is set aside and given a gap, which fails only the portfolios that hold it.
func readBatchData(
	ctx context.Context, in dataset.Input, outline returns.Outline, rows batchRows,
) (out regulatory.Data, account returns.Account, err error) {
	if len(in.Data.Regressors) > 0 {
		return out, account, fault.Errorf(fault.UnusedOption, "data.regressors",
			"a batch takes none, since their values to come are not known")
	}
	if err := request.RefuseAny("a batch takes the daily rows of its window",
		request.Given("data.intraday", in.Data.Intraday != nil), request.Given("data.since_last_break",
			in.Data.SinceLastBreak)); err != nil {
		return out, account, err
	}
	if in.Data.Series == nil {
		return out, account, fault.Errorf(faults.MissingField, "data.series",
			"is required, or else data.dataset, because positions go by the names of assets")
	}
	in.Data.Series = slices.Clone(in.Data.Series)
	all := in.Data.Series
	flaws := findFlaws(in.Data, outline, rows.missing)
	var days []string
	if rows.missing == "" || rows.missing == returns.FillMissing {
		days = tradingDays(in.Data, rows.needed)
	}
	closures := carryHolidays(in.Data, days, flaws, rows)
	extras := findCostlyExtras(in.Data, flaws, rows.needed)
	// While the series are aligned, a copy of a sound one holds the place of each that is set aside.
	// An extra keeps its returns if it can, since an earlier batch's positions may need them.
	kept := make([]bool, len(all))
	for _, i := range extras {
		c := carry(in.Data, all[i], days, true, false)
		flaws[i] = beforeAnyDate
		if c.Days > 0 && c.hole == "" && c.Dates[len(c.Dates)-1] >= days[len(days)-1] {
			all[i], kept[i] = c.NamedSeries, true
		}
	}
	sound := slices.Index(flaws, "")
	for i, one := range all {
		if flaws[i] != "" && !kept[i] {
			all[i] = all[sound]
			all[i].Name = one.Name
		}
	}
	panel, err := in.Prepare(ctx)
	if err != nil {
		for i := range sound {
			err = faults.Rename(err, fmt.Sprintf("data.series[%d]", i), fmt.Sprintf("data.series[%d]", sound))
		}
		return out, account, in.Locate(err)
	}
	for i, one := range panel.Series {
		if flaws[i] != "" {
			one.Warnings = nil
		}
	}
	account = panel.Account()
	out = regulatory.Data{
		Dates: panel.Series[0].Dates, Assets: panel.Names(), Closures: closures,
		Units: account.Summary.Units, ReturnType: account.Summary.ReturnType,
	}
	for _, one := range panel.Series {
		out.Returns = append(out.Returns, one.Returns)
	}
	for i, date := range flaws {
		if date == "" || len(out.Dates) == 0 {
			continue
		}
		if !kept[i] {
			out.Returns[i] = make(regulatory.Column, len(out.Dates))
		}
		// The gap lasts to the end, so that no P&L is made of the zeros.
		row, _ := slices.BinarySearch(out.Dates, date)
		for t := min(row, len(out.Dates)-1); t < len(out.Dates) && (t == 0 || !kept[i]); t++ {
			out.Returns[i][t] = math.NaN()
		}
	}
	return out, account, nil
}

// cellsOfSeries returns a series' values and their dates, or no dates unless there is one for each.
func cellsOfSeries(data returns.Data, one returns.NamedSeries) (values []float64, dates []string) {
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

// cutAfter drops the rows after a day, before anything is made of them.
func cutAfter(data returns.Data, day string) returns.Data {
	if day == "" || data.Series == nil {
		return data
	}
	data.Series = slices.Clone(data.Series)
	for i, one := range data.Series {
		values, dates := cellsOfSeries(data, one)
		keptValues := make([]float64, 0, len(dates))
		keptDates := make([]string, 0, len(dates))
		for t, date := range dates {
			if date <= day || !calendar.IsDay(date) {
				keptValues = append(keptValues, values[t])
				keptDates = append(keptDates, date)
			}
		}
		switch {
		case len(keptDates) == len(dates):
		case one.Prices != nil:
			data.Series[i].Prices, data.Series[i].Dates = keptValues, keptDates
		default:
			data.Series[i].Returns, data.Series[i].Dates = keptValues, keptDates
		}
	}
	return data
}

// coverage describes the values of a series. Its dates are empty for none.
type coverage struct {
	values                 int
	last, gap, nonPositive string
}

func coverageOf(data returns.Data, one returns.NamedSeries) (c coverage) {
	values, dates := cellsOfSeries(data, one)
	for t, date := range dates {
		if math.IsNaN(values[t]) {
			c.gap = date
			continue
		}
		c.values = c.values + 1
		c.last = max(c.last, date)
		if one.Prices != nil && values[t] <= 0 {
			c.nonPositive = date
		}
	}
	return c
}

// findFlaws gives, for each series that is to be set aside, a date on which it has no usable return.
// If that would be all of them it gives none, so that the data are refused with the cause.
func findFlaws(data returns.Data, outline returns.Outline, missing returns.Missing) []string {
	n := len(data.Series)
	all := make([]coverage, n)
	counts := make([]int, n)
	lasts := make([]string, n)
	flaws := make([]string, n)
	for i, one := range data.Series {
		if _, dates := cellsOfSeries(data, one); dates == nil {
			return flaws
		}
		all[i] = coverageOf(data, one)
		counts[i], lasts[i] = all[i].values, all[i].last
	}
	slices.Sort(counts)
	slices.Sort(lasts)
	least, usualLast := regulatory.Year, lasts[n/2]
	if missing == "" {
		least = max(least, min(5*regulatory.Year, counts[n/2]*9/10))
	}
	for i, c := range all {
		switch {
		case c.values < least:
			flaws[i] = beforeAnyDate
		case c.nonPositive != "" && outline.ReturnType != market.Difference:
			flaws[i] = c.nonPositive
		case missing == "" && c.last < usualLast:
			flaws[i] = usualLast
		case data.Missing == "":
			flaws[i] = c.gap
		}
	}
	if !slices.Contains(flaws, "") {
		clear(flaws)
	}
	return flaws
}

// findCostlyExtras lists each sound series that is not needed and lacks a date which all the needed ones have.
func findCostlyExtras(data returns.Data, flaws []string, needed func(asset string) bool) (extras []int) {
	eachDate := func(one returns.NamedSeries, visit func(date string)) {
		values, dates := cellsOfSeries(data, one)
		for t, date := range dates {
			if !math.IsNaN(values[t]) || data.Missing == returns.FillMissing && t > 0 {
				visit(date)
			}
		}
	}
	holders := make(map[string]int)
	count := 0
	shared := 0
	for i, one := range data.Series {
		if flaws[i] == "" && needed(one.Name) {
			count, shared = count+1, 0
			eachDate(one, func(date string) {
				holders[date]++
				if holders[date] == count {
					shared++
				}
			})
		}
	}
	for i, one := range data.Series {
		if flaws[i] != "" || needed(one.Name) {
			continue
		}
		has := 0
		eachDate(one, func(date string) {
			if holders[date] == count {
				has++
			}
		})
		if has < shared {
			extras = append(extras, i)
		}
	}
	return extras
}
