package valueatrisk

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/num/tail"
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
func (c *calculation) warn(code fault.Code, format string, args ...any) {
	if !faults.HasCode(c.report.Warnings, code) {
		c.report.Warnings = append(c.report.Warnings, fault.Warnf(code, format, args...))
	}
}

// adopt takes over the warnings of other work.
func (c *calculation) adopt(warnings []fault.Warning) {
	for _, w := range warnings {
		c.warn(w.Code, "%s", w.Message)
	}
}

// warnOfIdleSimulation warns of paths or a seed that had no use. It takes the request without its defaults.
func (c *calculation) warnOfIdleSimulation(given Request) {
	if !c.simulated() && (given.Paths != 0 || given.Seed != nil) {
		c.warn(fault.UnusedOption, "over one period %s needs no simulation, so paths and seed had no effect", c.Method)
	}
}

// warnOfResults warns of figures that are negative, noisy or too large.
// worth is the most money that the holding can lose.
func (c *calculation) warnOfResults(worth float64) {
	const noisy = 0.05 // standard error over CVaR
	for _, r := range c.report.Results {
		if r.VaR < 0 {
			c.warn(NegativeVaR, "VaR at %v is negative, that is, a gain: the mean outweighs the risk. "+
				"Check that the data are returns, or use a zero mean", r.Confidence)
		}
		e := r.StdErrors
		if e != nil && (e.CVaR > noisy*math.Abs(r.CVaR) || e.CVaRAmount > noisy*math.Abs(r.CVaRAmount)) {
			c.warn(UnstableCVaR, "the standard error of CVaR at %v is over %v%% of it. Use more paths; "+
				"if that does not help, a few explosive paths dominate, and the horizon is too long for the model",
				r.Confidence, 100*noisy)
		}
		c.warnOfExplodingPrices(r)
		if c.Units != Absolute && r.CVaRAmount > worth {
			c.warn(LossExceedsValue,
				"CVaR at %v is more than the position is worth. Amounts are linear in the return, "+
					"which overstates large losses; check also that the units are %s", r.Confidence, c.Units)
		}
	}
	if c.Value != nil && c.Units == Absolute {
		c.warn(ValueIsQuantity,
			"the returns are differences of the price, so value was read as the quantity held (shares, barrels). "+
				"If it is an amount of money, divide it by the price")
	}
}

// warnOfExplodingPrices warns of an exact CVaR amount that a few paths decide, as they can for a short holding.
func (c *calculation) warnOfExplodingPrices(r Result) {
	const noisy = 0.1 // standard error over the amount
	if r.StdErrors == nil || r.StdErrors.CVaRAmountExact == nil || r.CVaRAmountExact == nil {
		return
	}
	if *r.StdErrors.CVaRAmountExact > noisy*math.Abs(*r.CVaRAmountExact) {
		c.warn(UnstableCVaR, "the standard error of the exact CVaR amount at %v is over %v%% of it. Use more paths; "+
			"if that does not help, a few paths on which a price explodes dominate. VaR holds", r.Confidence, 100*noisy)
	}
}

// warnOfThinTail warns if few of n scenarios or residuals lie beyond the highest confidence.
func (c *calculation) warnOfThinTail(n int, what string) {
	const enough = 10
	level := slices.Max(c.Confidence)
	beyond := tail.Weight(n, level)
	if beyond < enough {
		c.warn(FewTailPoints, "only %.3g of the %d %s lie beyond a confidence of %v, "+
			"so the figures there are rough. It takes %.0f to have %d",
			beyond, n, what, level, tail.ScenariosFor(enough, level), enough)
	}
}

// warnOfUnboundedMean warns of a simulated CVaR that has no limit, as it takes the exponential of an innovation
// with a heavy tail. own is the distribution of the side's standardized loss, and other that of the opposite side's.
func (c *calculation) warnOfUnboundedMean(model *volatility.Model, side Side, own, other lossDistribution) {
	const slight = 1e-3 // a rate that every exponential tail outruns
	switch {
	case model.Spec.Volatility.Type.Traits().Logarithmic && c.steps() > 1 &&
		!(own.fallsFasterThan(slight) && other.fallsFasterThan(slight)):
		c.warn(UnstableCVaR,
			"with tails as heavy as these, %s has no finite CVaR beyond one period. VaR holds, but the simulated "+
				"CVaR can jump with the seed, whatever its standard error. Use gjr, or filtered_historical",
			model.Spec.Volatility.Type)
	case c.revalues() && side == Short && !own.fallsFasterThan(slight):
		c.warn(UnstableCVaR,
			"a short position loses eʳ − 1, which has no finite mean under a tail as heavy as this one. VaR holds, "+
				"but the CVaR amount can jump with the seed, whatever its standard error. Use linear amounts, "+
				"or filtered_historical")
	}
}

// warnOfStalePrices warns of many zeros among the days in use, which a window can make unlike the model's sample.
// The model may be nil. The prefix names the asset, where there are several.
func (c *calculation) warnOfStalePrices(prefix string, returns []float64, model *volatility.Model) {
	zeros := floats.Count(func(r float64) bool { return r == 0 }, returns)
	said := model != nil && faults.HasCode(model.Warnings, volatility.StalePrices)
	if 5*zeros > len(returns) && !said {
		c.warn(volatility.StalePrices,
			"%s%d of the %d returns in use are zero, as those of a pegged or untraded asset are. "+
				"The figures may understate the risk", prefix, zeros, len(returns))
	}
}

// warnOfRuin warns if compounding stopped at a total loss in more than one scenario of a thousand.
func (c *calculation) warnOfRuin(ruined, scenarios int) {
	if 1000*ruined > scenarios {
		c.warn(LossExceedsValue,
			"in %d of %d scenarios the price reaches zero, where it was held. Check that the units are %s",
			ruined, scenarios, c.Units)
	}
}
