package backtest

import (
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
)

// warnOfLevel warns of missing days, too few breaches, and forecasts that contradict themselves. It takes the
// sample of all days of a level, and that of the days that were tested.
func (e *Evaluation) warnOfLevel(all, tested *sample) {
	const enough = 10 // expected breaches
	if len(all.days) < len(all.Outcomes) {
		e.warn(MissingDays, "%d of %d days lack an outcome or a VaR at %v. Traffic lights count them as breaches; "+
			"tests and losses leave them out",
			len(all.Outcomes)-len(all.days), len(all.Outcomes), all.Confidence)
	}
	if len(all.ActualPnL) > 0 && slices.ContainsFunc(all.days, func(t int) bool { return !all.ActualPnL.has(t) }) {
		e.warn(MissingDays, "some days lack the actual P&L. Traffic lights count them as breaches")
	}
	expected := tested.alpha * float64(len(tested.days))
	if expected < enough-1e-9 {
		e.warn(FewBreaches, "only %.3g breaches are expected at %v. With fewer than %d the tests have little power, "+
			"and their p-values are rough",
			expected, all.Confidence, enough)
	}
	negative, contrary := 0, 0
	for i, t := range all.days {
		negative += indicator(all.VaR[t] < 0)
		// The factor of 2 allows for the steps of an empirical distribution. A missing CDF fails both comparisons.
		u := all.CDF.or(t, math.NaN())
		if all.hits[i] && u > 2*all.alpha || !all.hits[i] && u < all.alpha/2 {
			contrary++
		}
	}
	if 2*negative > len(all.days) {
		e.warn(valueatrisk.NegativeVaR, "VaR at %v is negative on most days, which forecasts a gain. "+
			"If it is a quantile of the outcomes, change its sign", all.Confidence)
	}
	if contrary > 0 {
		e.warn(InconsistentCDF, "on %d days the CDF and the VaR at %v disagree about a breach. "+
			"The CDF must be near 0 for a large loss", contrary, all.Confidence)
	}
}

// warnOfOutcomes finds a column that no VaR could have been made for. The mean size of an outcome is
// about a third of a right VaR at 99%, so a factor of 100 either way is outside the bounds.
func (e *Evaluation) warnOfOutcomes(name string, outcomes Column, level Level) {
	const fewestDays, leastConfidence = 20, 0.9
	const smallest, largest = 0.01, 10 // sizes, as shares of the VaR
	var days, losses int
	var size, atRisk float64
	for t, r := range outcomes {
		if outcomes.has(t) && level.VaR.has(t) {
			days++
			losses += indicator(r < 0)
			size += math.Abs(r)
			atRisk += math.Abs(level.VaR[t])
		}
	}
	if days < fewestDays {
		return
	}
	switch {
	case size == 0:
		e.warn(ImplausibleOutcomes, "all %d %s are 0, so the tests say nothing of the VaR", days, name)
	case losses == 0:
		e.warn(ImplausibleOutcomes,
			"none of the %d %s is a loss. A loss must be negative: are they values, or sizes without a sign?",
			days, name)
	case level.Confidence >= leastConfidence && (size < smallest*atRisk || size > largest*atRisk):
		e.warn(ImplausibleOutcomes,
			"the %s have a mean size of %.3g, and the VaR at %v of %.3g. Are they in the same units?",
			name, size/float64(days), level.Confidence, atRisk/float64(days))
	}
}

// warn adds a warning, unless there is one with that code.
func (e *Evaluation) warn(code fault.Code, format string, args ...any) {
	if !faults.HasCode(e.Warnings, code) {
		e.Warnings = append(e.Warnings, fault.Warnf(code, format, args...))
	}
}
