package valueatrisk

import (
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// Codes of this package's warnings. It also gives volatility.StalePrices, and fault.UnusedOption
// for paths or a seed where the method needed no simulation.
const (
	// NegativeVaR: the expected gain outweighs the risk at some confidence.
	NegativeVaR fault.Code = "negative_var"
	// LossExceedsValue: a loss is more than a long position can suffer.
	LossExceedsValue fault.Code = "loss_exceeds_value"
	// ValueIsQuantity: a Value in Absolute units was read as a quantity, not as money.
	ValueIsQuantity fault.Code = "value_is_quantity"
	// FewTailPoints: a figure rests on few scenarios or residuals.
	FewTailPoints fault.Code = "few_tail_points"
	// OverlappingWindows: the historical returns over the horizon share days.
	OverlappingWindows fault.Code = "overlapping_windows"
	// DoubtfulTail: a fitted Tail has a shape that returns seldom have.
	DoubtfulTail fault.Code = "doubtful_tail"
	// UnstableCVaR: a simulated CVaR changes much with the seed, or has no limit as the paths grow.
	UnstableCVaR fault.Code = "unstable_cvar"
)

// warn adds a warning, unless there is one with that code.
func (j *job) warn(code fault.Code, format string, args ...any) {
	if !faults.HasCode(j.report.Warnings, code) {
		j.report.Warnings = append(j.report.Warnings, fault.Warnf(code, format, args...))
	}
}

// adopt takes over the warnings of other work.
func (j *job) adopt(warnings []fault.Warning, prefix string) {
	for _, w := range warnings {
		j.warn(w.Code, "%s%s", prefix, w.Message)
	}
}

// warnOfIdleSimulation takes the request as it was given, without defaults.
func (j *job) warnOfIdleSimulation(given Request) {
	if !j.simulated() && (given.Paths != 0 || given.Seed != nil) {
		j.warn(fault.UnusedOption, "over one period %s needs no simulation, so paths and seed had no effect", j.Method)
	}
}

// warnOfResults takes the most money that the holding can lose.
func (j *job) warnOfResults(worth float64) {
	const noisy = 0.05 // standard error over CVaR
	for _, r := range j.report.Results {
		if r.VaR < 0 {
			j.warn(NegativeVaR, "VaR at %v is negative, that is, a gain: the mean outweighs the risk. "+
				"Check that the data are returns, or use a zero mean", r.Confidence)
		}
		if e := r.StdErrors; e != nil &&
			(e.CVaR > noisy*math.Abs(r.CVaR) || e.CVaRAmount > noisy*math.Abs(r.CVaRAmount)) {
			j.warn(UnstableCVaR, "the standard error of CVaR at %v is over %v%% of it. Use more paths; "+
				"if that does not help, a few explosive paths dominate, and the horizon is too long for the model",
				r.Confidence, 100*noisy)
		}
		if j.Units != Absolute && r.CVaRAmount > worth {
			j.warn(LossExceedsValue,
				"CVaR at %v is more than the position is worth. Amounts are linear in the return, "+
					"which overstates large losses; check also that the units are %s", r.Confidence, j.Units)
		}
	}
	if j.Value != nil && j.Units == Absolute {
		j.warn(ValueIsQuantity,
			"the returns are differences of the price, so value was read as the quantity held (shares, barrels). "+
				"If it is an amount of money, divide it by the price")
	}
}

func (j *job) warnOfThinTail(n int, what string) {
	const enough = 10
	if c := slices.Max(j.Confidence); tailWeight(n, c) < enough {
		j.warn(FewTailPoints, "only %.3g of the %d %s lie beyond a confidence of %v, "+
			"so the figures there are rough. It takes %.0f to have %d",
			tailWeight(n, c), n, what, c, scenariosFor(enough, c), enough)
	}
}

func (j *job) warnOfTail(t Tail) {
	if t.Exceedances < enoughExceedances {
		j.warn(FewTailPoints, "the %s side's tail was fitted to only %d residuals, so its shape is rough. "+
			"Raise tail_fraction or use a longer history, to have %d", t.Side, t.Exceedances, enoughExceedances)
	}
	switch {
	case t.Shape >= 0.5:
		j.warn(DoubtfulTail,
			"the %s side's tail has a shape of %.3g, and so no variance, though the model gives z a variance of 1. "+
				"Check the data for outliers", t.Side, t.Shape)
	case t.Shape <= -0.5:
		j.warn(DoubtfulTail, "the %s side's tail has a shape of %.3g: it ends close to the largest loss seen, "+
			"and may understate the risk",
			t.Side, t.Shape)
	}
}

// warnOfUnboundedMean concerns simulations that take the exponential of an innovation.
func (j *job) warnOfUnboundedMean(own, other lossLaw) {
	const slight = 1e-3 // a rate that every exponential tail outruns
	switch {
	case j.model.Spec.Volatility.Type == volatility.EGARCH && j.steps() > 1 &&
		!(own.fallsFasterThan(slight) && other.fallsFasterThan(slight)):
		j.warn(UnstableCVaR,
			"with tails as heavy as these, egarch has no finite CVaR beyond one period. VaR holds, but the simulated "+
				"CVaR can jump with the seed, whatever its standard error. Use gjr, or filtered_historical")
	case j.revalues() && j.Side == Short && !own.fallsFasterThan(slight):
		j.warn(UnstableCVaR,
			"a short position loses eʳ − 1, which has no finite mean under a tail as heavy as this one. VaR holds, "+
				"but the CVaR amount can jump with the seed, whatever its standard error. Use linear amounts, "+
				"or filtered_historical")
	}
}

// warnOfStalePrices looks at the days in use, which a window can make unlike the model's sample.
func (j *job) warnOfStalePrices(returns []float64) {
	zeros := 0
	for _, r := range returns {
		if r == 0 {
			zeros++
		}
	}
	said := j.model != nil && faults.HasCode(j.model.Warnings, volatility.StalePrices)
	if 5*zeros > len(returns) && !said {
		j.warn(volatility.StalePrices,
			"%d of the %d returns in use are zero, as those of a pegged or untraded asset are. "+
				"The figures may understate the risk", zeros, len(returns))
	}
}

// warnOfTotalLosses takes compounded returns.
func (j *job) warnOfTotalLosses(returns []float64) {
	ruined := 0
	for _, r := range returns {
		if r <= -j.Units.whole() {
			ruined++
		}
	}
	j.warnOfRuin(ruined, len(returns))
}

func (j *job) warnOfRuin(ruined, scenarios int) {
	if 1000*ruined > scenarios {
		j.warn(LossExceedsValue,
			"in %d of %d scenarios the price reaches zero, where it was held. Check that the units are %s",
			ruined, scenarios, j.Units)
	}
}
