// Package valueatrisk gives the value at risk (VaR) and the conditional value at risk (CVaR,
// or expected shortfall) of a holding whose returns follow a fitted volatility model, or of a
// portfolio under a covariance model.
//
// Both are positive for a loss. docs/var.md and docs/portfolios.md give the formulas. The directory
// is named var; the package cannot be, because that is a keyword.
//
// A [Method] either has a formula for the distribution of the loss, or goes the way of riskd's one engine:
// model → scenarios → pricer → P&L vector → tail. The package may import that engine (internal/risk and
// internal/pricing) and what lies below it, and never pkg/backtest.
package valueatrisk

import (
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/pkg/fault"
)

// Codes of this package's errors.
const (
	// UnitsUnknown: amounts or compounding were asked of returns whose units are not stated.
	UnitsUnknown fault.Code = "units_unknown"
	// TooFewScenarios: less than one scenario lies beyond the VaR.
	TooFewScenarios fault.Code = "too_few_scenarios"
	// BelowThreshold: a confidence lies outside the tail that EVT fitted.
	BelowThreshold fault.Code = "below_threshold"
	// InfiniteCVaR: the losses beyond the VaR have no mean.
	InfiniteCVaR fault.Code = "infinite_cvar"
	// NotMonotone: the Cornish-Fisher expansion is no quantile function at the residuals' moments.
	NotMonotone fault.Code = "not_monotone"
)

// Figures are a VaR and a CVaR. Both are positive for a loss.
type Figures struct {
	// VaR and CVaR are in the units of the returns. For a portfolio that is a share of its value.
	VaR, CVaR float64
	// VaRAmount and CVaRAmount are the same in money. They are 0 where no value is known.
	VaRAmount, CVaRAmount float64
	// VaRAmountExact and CVaRAmountExact are the amounts that the prices give, if ExactAmounts asked for them. Each is
	// nil where there is none: for several assets of Log returns under a formula, for their contributions and after
	// shocks, and for the CVaR of a short holding whose formula has a heavy tail.
	VaRAmountExact, CVaRAmountExact *float64
	// VaRAmountEstimate stands in for VaRAmountExact where a formula gives none for a portfolio, before or after a
	// trade. It is right to second order in the log returns.
	VaRAmountEstimate *float64
}

// finite says that no figure has overflowed.
func (f Figures) finite() bool { return num.IsFinite(f.VaR + f.CVaR + f.VaRAmount + f.CVaRAmount) }

// plus returns f + times·g.
func (f Figures) plus(times float64, g Figures) Figures {
	return Figures{
		VaR:        f.VaR + times*g.VaR,
		CVaR:       f.CVaR + times*g.CVaR,
		VaRAmount:  f.VaRAmount + times*g.VaRAmount,
		CVaRAmount: f.CVaRAmount + times*g.CVaRAmount,

		VaRAmountExact:  plusExact(f.VaRAmountExact, times, g.VaRAmountExact),
		CVaRAmountExact: plusExact(f.CVaRAmountExact, times, g.CVaRAmountExact),
	}
}

// Result holds the figures at one confidence: the loss that is exceeded with probability
// 1 − Confidence, and the mean loss beyond it.
type Result struct {
	Confidence float64
	// Horizon is the holding period, in periods of the data.
	Horizon int
	Figures
	// StdErrors say how much each figure varies from seed to seed, and leave out the uncertainty of
	// the model. They are nil unless the figures were simulated.
	StdErrors *Figures
}

// Report answers a Request.
type Report struct {
	// Method and Side are the ones that were used.
	Method Method
	Side   Side
	// Results are in the order of Request.Confidence.
	Results []Result
	// Observations counts the days of the sample that the method drew on, and Scenarios the
	// losses that it ranked. Each is 0 where there were none.
	Observations, Scenarios int
	// ScenariosAsBad counts those that lose Request.ObservedLoss or more.
	ScenariosAsBad int
	// Simulation is nil unless the figures were simulated.
	Simulation *Simulation
	// Tails are those that EVT fitted: that of the Side, and in a simulation then the other.
	Tails []Tail
	// Moments is nil except under CornishFisher.
	Moments *ResidualMoments
	// Warnings concern these figures. Those of the model apply as well.
	Warnings []fault.Warning
}

// Simulation holds what it takes to repeat one.
type Simulation struct {
	Paths int
	Seed  uint64
}
