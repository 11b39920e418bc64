// Package backtest checks forecasts of VaR and CVaR against what happened.
//
// Evaluate tests any daily series of outcomes and forecasts, and Compare ranks several. A Plan
// makes such a series out of sample from a model, in one process or in chunks on many machines.
// Bad input is refused with a *fault.Error. No figure is NaN: one that is undefined is nil, and
// listed with the reason. docs/backtests.md gives the formulas.
//
// It is a public face of the engine in internal/risk: its models come from risk/model, its VaRs from
// pkg/var, and its outcomes from the engine's compounding and pricer. It may import those, the other
// packages of pkg and what lies below them, and nothing of the regulatory rules or the service.
package backtest

import (
	"math"
	"time"

	"github.com/riskd/riskd/pkg/fault"
)

// Limits on input.
const (
	// MaxDays bounds the length of a Series, and MaxFigures its days × confidences.
	MaxDays    = 250_000
	MaxFigures = 2_000_000
	// MaxSimulations bounds Options.Simulations.
	MaxSimulations = 100_000
	// MaxPathSteps bounds days × paths × steps, and MaxCost the Cost, of a Plan or a whole Select.
	MaxPathSteps = 20_000_000_000
	MaxCost      = 6 * time.Hour
	// MaxCandidates bounds the series of Compare and the specs of Select.
	MaxCandidates = 500
)

// Codes of this package's warnings, and of its reasons for leaving a figure out.
const (
	// NotGiven: the figure needs a column or a confidence that the series does not have.
	NotGiven fault.Code = "not_given"
	// FewBreaches: the breaches are too few for a test, or for its p-value to be accurate.
	FewBreaches fault.Code = "few_breaches"
	// MissingDays: some days lack an outcome or a forecast.
	MissingDays fault.Code = "missing_days"
	// OverlappingOutcomes: the outcomes span several days, so only some of them were tested.
	OverlappingOutcomes fault.Code = "overlapping_outcomes"
	// InconsistentCDF: the CDF column disagrees with the VaR about which days are breaches.
	InconsistentCDF fault.Code = "inconsistent_cdf"
	// MissingCDF: a day has its forecast, but the CDF at its outcome was refused.
	MissingCDF fault.Code = "missing_cdf"
	// ImplausibleOutcomes: the outcomes have no losses, or seem to be in other units than the VaR.
	ImplausibleOutcomes fault.Code = "implausible_outcomes"
	// FailedRefits: some days were forecast with older parameters than planned.
	FailedRefits fault.Code = "failed_refits"
	// HeldRegressors: the regressors of the first day stood in for those of the whole horizon.
	HeldRegressors fault.Code = "held_regressors"
)

// sameLevel allows for a confidence that was computed, as 1 − 0.025 is.
func sameLevel(a, b float64) bool { return math.Abs(a-b) < 1e-12 }
