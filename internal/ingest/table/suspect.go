package table

import (
	"math"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/pkg/fault"
)

// staleRun is the shortest run of equal values that is reported.
const staleRun = 10

// suspects gives at most one warning of each kind, with a count and the first or worst case.
func (t *Table) suspects(c Column) []fault.Warning {
	var runs, jumps, nonPositive, codes tally // Their lines are rows of the table.
	var run, runStart, longest, longestStart, longestEnd int
	last := math.NaN()
	jumpFrom := 0.0
	prices := c.Holds == market.Prices
	for row, x := range c.Values {
		if math.IsNaN(x) {
			continue
		}
		run++
		if x != last {
			run, runStart = 1, row
		}
		if run == staleRun {
			runs.add(runStart, "")
		}
		if run > longest {
			longest = run
			longestStart = runStart
			longestEnd = row
		}
		switch {
		case x == -99.99 || x == -999 || x == -9999 || x == -99999:
			codes.add(row, "")
		case prices && x <= 0:
			nonPositive.add(row, "")
		case prices && last > 0 && likeSplit(max(x/last, last/x)):
			jumps.add(row, "")
			if jumps.count == 1 {
				jumpFrom = last
			}
		}
		last = x
	}

	var found []fault.Warning
	warn := func(cases tally, code fault.Code, format string, args ...any) {
		if cases.count > 0 {
			found = append(found, fault.Warnf(code, "%s "+format, append([]any{faults.Quote(c.Name)}, args...)...))
		}
	}
	if run == 0 {
		return nil
	}
	warn(runs, StaleRun,
		"has %s of %d or more equal values, which lower the volatility; the longest is %d, from %s to %s",
		plural(runs.count, "run"), staleRun, longest, t.place(longestStart), t.place(longestEnd))
	warn(jumps, PossibleSplit, "has %s like a split or a change of units, first from %v to %v at %s; "+
		"if the market did not move so, use adjusted prices",
		plural(jumps.count, "jump"), jumpFrom, c.Values[jumps.line], t.place(jumps.line))
	warn(nonPositive, NonPositivePrice,
		"has %s of zero or less, first %v at %s; there is no return across those, so use differences or drop the rows",
		plural(nonPositive.count, "price"), c.Values[nonPositive.line], t.place(nonPositive.line))
	warn(codes, PossibleGapCode,
		"has %s such as %v at %s, which some sources write for a gap; if this one does, empty those cells",
		plural(codes.count, "value"), c.Values[codes.line], t.place(codes.line))
	return found
}

// likeSplit takes the larger price over the smaller. It allows for the day's own move on top of
// a split of two for one or more, or of three for two.
func likeSplit(ratio float64) bool {
	return ratio > 1.8 || math.Abs(ratio-1.5) < 0.03
}
