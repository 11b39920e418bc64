package table

import (
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/pkg/fault"
)

// staleLength is the shortest run of equal values that is reported.
const staleLength = 10

// suspectValues warns of the values of a column that may be errors in the data. It gives at most one warning
// of each kind, with a count and the first or worst case.
func (t *Table) suspectValues(c Column) []fault.Warning {
	type run struct{ first, last, length int }
	var current, longest run
	staleRuns := 0
	var jumps, nonPositive, gapCodes tally
	var beforeJump float64
	previous := math.NaN()
	prices := c.Holds == market.Prices
	for row, x := range c.Values {
		if math.IsNaN(x) {
			continue
		}
		if x != previous {
			current = run{first: row}
		}
		current.last = row
		current.length++
		if current.length == staleLength {
			staleRuns++
		}
		if current.length > longest.length {
			longest = current
		}
		switch {
		case x == -99.99 || x == -999 || x == -9999 || x == -99999:
			gapCodes.add(row, "")
		case prices && x <= 0:
			nonPositive.add(row, "")
		case prices && previous > 0 && isLikeSplit(max(x/previous, previous/x)):
			jumps.add(row, "")
			if jumps.count == 1 {
				beforeJump = previous
			}
		}
		previous = x
	}

	var found warningList
	name := faults.Quote(c.Name)
	if staleRuns > 0 {
		found.add(StaleRun,
			"%s has %s of %d or more equal values, which lower the volatility; the longest is %d, from %s to %s",
			name, plural(staleRuns, "run"), staleLength, longest.length,
			t.locate(longest.first), t.locate(longest.last))
	}
	if jumps.count > 0 {
		found.add(PossibleSplit,
			"%s has %s like a split or a change of units, first from %v to %v at %s; "+
				"if the market did not move so, use adjusted prices",
			name, plural(jumps.count, "jump"), beforeJump, c.Values[jumps.line], t.locate(jumps.line))
	}
	if nonPositive.count > 0 {
		found.add(NonPositivePrice,
			"%s has %s of zero or less, first %v at %s; there is no return across those, "+
				"so use differences or drop the rows",
			name, plural(nonPositive.count, "price"), c.Values[nonPositive.line], t.locate(nonPositive.line))
	}
	if gapCodes.count > 0 {
		found.add(PossibleGapCode,
			"%s has %s such as %v at %s, which some sources write for a gap; if this one does, empty those cells",
			name, plural(gapCodes.count, "value"), c.Values[gapCodes.line], t.locate(gapCodes.line))
	}
	return found
}

// isLikeSplit judges the ratio of the larger of two prices to the smaller. It allows for the day's own move
// on top of a split of two for one or more, or of three for two.
func isLikeSplit(ratio float64) bool {
	return ratio > 1.8 || math.Abs(ratio-1.5) < 0.03
}

// withoutSuspects drops the warnings of suspectValues. It leaves those on how a column was read, which its
// values cannot tell again.
func withoutSuspects(warnings []fault.Warning) []fault.Warning {
	return slices.DeleteFunc(slices.Clone(warnings), func(w fault.Warning) bool {
		return w.Code == StaleRun || w.Code == PossibleSplit || w.Code == NonPositivePrice || w.Code == PossibleGapCode
	})
}
