package regulatory

import (
	"math"
	"slices"

	"github.com/riskd/riskd/internal/portfolio"
	"github.com/riskd/riskd/internal/pricing"
	"github.com/riskd/riskd/internal/risk/breach"
	"github.com/riskd/riskd/internal/risk/pnl"
)

// repricing is the P&L of the prices, for the days on which earlier batches recorded amount × log return.
// Their VaR stays as it was reported.
type repricing struct {
	// profits has the P&L that follows each t. It is NaN where the record stays.
	profits Column
	// exact says for each t that the recorded P&L is that of the last positions on record, so that those were held.
	exact []bool
	// exactDays and otherDays count the days on record of which that is and is not so.
	exactDays, otherDays int
}

// followsLinear reports whether this is the first batch to revalue log returns, after one that did not.
func (s *splice) followsLinear() bool {
	return s.revalues && s.past != nil && s.past.Method.isLinear()
}

// reprice revalues the P&L on record. Only the last positions are on record. On a day that had others, what those
// lose beyond their linear P&L is added as an estimate, but never what they gain: an estimate removes no breach.
func (s *splice) reprice() *repricing {
	r := &repricing{profits: blank(len(s.pastRows)), exact: make([]bool, len(s.pastRows))}
	inData := slices.DeleteFunc(slices.Clone(s.past.Positions), func(p portfolio.Position) bool {
		return !s.hasAsset(p.Asset)
	})
	exposure := s.exposureOf(inData, nil)
	rounding := 1e-12 * gross(exposure) * s.Units.Scale()
	for t, row := range s.pastRows {
		if row < 0 || s.isPastDate(row) || !known(s.past.Hypothetical[row+1]) {
			continue
		}
		recorded := s.past.Hypothetical[row+1]
		linear, revalued := s.bothProfits(exposure, s.dates[t+1])
		if math.Abs(recorded-linear) <= rounding {
			r.profits[t] = revalued
			r.exact[t] = true
			r.exactDays++
			continue
		}
		r.otherDays++
		if len(exposure.Factors) == 1 && linear != 0 { // The recorded P&L tells how much of the one asset was held.
			revalued *= recorded / linear
			linear = recorded
		}
		if revalued < linear && s.dates[t] >= s.past.MethodSince { // Earlier days may be of simple returns.
			r.profits[t] = recorded + revalued - linear
		}
	}
	return r
}

// bothProfits returns the P&L of an exposure on a date, as amount × log return and by the prices. Both are NaN if
// the data lack the date.
func (m *Market) bothProfits(exposure pricing.Linear, date string) (linear, revalued float64) {
	row, found := slices.BinarySearch(m.Dates, date)
	if !found {
		return math.NaN(), math.NaN()
	}
	profits := make(pnl.Vector, 2)
	profits[:1].Add(pricing.Reproducible(exposure), m.asGiven, row)
	profits[1:].Add(pricing.Reproducible(exposure), m.oneDay, row)
	return profits[0], profits[1]
}

// recordedProfit returns the P&L that followed day t, which the past has on record.
func (s *splice) recordedProfit(t int) float64 {
	if s.repriced != nil && known(s.repriced.profits[t]) {
		return s.repriced.profits[t]
	}
	return s.past.Hypothetical[s.pastRows[t]+1]
}

// recordedClassBreach reports whether the P&L that followed day t was a breach for a class of the past. atRisk is
// its VaR, or NaN. The record stands unless both figures are known for a day that was repriced.
func (s *splice) recordedClassBreach(old *ClassHistory, t int, atRisk float64) bool {
	row := s.pastRows[t]
	switch {
	case s.repriced == nil || !known(s.repriced.profits[t]):
	case s.repriced.exact[t]:
		isOfClass := func(p portfolio.Position) bool { return p.Class == old.Class }
		isOfOther := func(p portfolio.Position) bool { return !isOfClass(p) }
		if !slices.ContainsFunc(s.past.Positions, isOfOther) {
			atRisk = s.past.VaR99[row]
		}
		if known(atRisk) {
			return breach.Counts(s.pastProfit(t+1, isOfClass), atRisk)
		}
	case len(s.past.Classes) == 1:
		return breach.Counts(s.repriced.profits[t], s.past.VaR99[row])
	}
	return old.Breaches[row+1] == markBreach
}

// hid reports whether the linear P&L of an earlier batch showed no breach on the date of row t, which a batch that
// revalues has taken over from it.
func (h *History) hid(t int, later *History) bool {
	if h == nil || !h.Method.isLinear() || !later.Method.Revalued || !later.IsRecorded(t-1) {
		return false
	}
	row := h.row(later.Dates[t])
	return row > 0 && !breach.Counts(h.Hypothetical[row], h.VaR99[row-1])
}
