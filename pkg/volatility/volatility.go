// Package volatility fits, filters, forecasts and simulates GARCH-family models of one series.
//
// A model is a mean, a variance equation and a distribution, in any combination. Returns are
// r = m + e, with e = √h·z and z of mean 0 and variance 1. Every figure is in the units of the
// returns. Bad input is refused with a *fault.Error, and a doubtful result carries warnings.
//
// Inside, a Spec is checked against its row in family.go and becomes a layout of its parameters. A fit
// puts a layout and a sample together in an estimator, which maximizes a likelihood from several starts.
// A layout with values is a process, which runs the recursion for filters, forecasts and simulations.
// What sets one variance model apart is in its own file, behind the interfaces of equation.go.
//
// Of riskd it imports pkg/dist, pkg/fault, and internal/estimate, num and base.
package volatility

import (
	"context"

	"github.com/riskd/riskd/pkg/fault"
)

// Limits on input.
const (
	// MaxObservations bounds the returns of one model.
	MaxObservations = 10_000_000
	// MaxOrder bounds each of AR, MA, Arch, Asym and Garch.
	MaxOrder = 30
	// MaxMemory bounds Truncation, Window and each of Spans.
	MaxMemory = 10_000
	// MaxHarmonics bounds those of a time-of-day pattern.
	MaxHarmonics = 50
	// MaxRegressors bounds the regressors of the mean, and those of the variance.
	MaxRegressors = 30
	// MaxHorizon bounds the steps of a forecast, and MaxSteps those of a simulation.
	MaxHorizon = 10_000
	MaxSteps   = 1_000_000
	// MaxPaths bounds the paths of either.
	MaxPaths = 2_000_000
	// MaxPathSteps bounds paths × horizon.
	MaxPathSteps = 250_000_000
)

// Codes of this package's warnings.
const (
	// OnBoundary: the optimum lies on the edge of the feasible set.
	OnBoundary fault.Code = "at_bound"
	// NotConverged: the search ended at a point that fails the optimality conditions.
	NotConverged fault.Code = "not_converged"
	// NoARCHEffect: constant variance describes the data about as well.
	NoARCHEffect fault.Code = "no_arch_effect"
	// NotIdentified: the likelihood is flat in some parameters, which have no standard error.
	NotIdentified fault.Code = "not_identified"
	// NotInvertible: the EGARCH filter does not forget its start on this sample.
	NotInvertible fault.Code = "not_invertible"
	// HigherUnstableRegion: the EGARCH likelihood is higher still where the filter is not invertible.
	HigherUnstableRegion fault.Code = "higher_unstable_region"
	// RoughLikelihood: a power below 1 gives the likelihood many optima of about the same height.
	RoughLikelihood fault.Code = "rough_likelihood"
	// StalePrices: the returns repeat, as those of a pegged or untraded asset do.
	StalePrices fault.Code = "stale_prices"
	// LooksLikePrices: the values behave as levels, not as returns.
	LooksLikePrices fault.Code = "looks_like_prices"
	// Outlier: one return is far outside what the model expected.
	Outlier fault.Code = "outlier"
	// Miscalibrated: the last returns are much larger or much smaller than the model expected.
	Miscalibrated fault.Code = "miscalibrated"
	// InvertedResponse: in this EGARCH model large shocks lower the variance.
	InvertedResponse fault.Code = "inverted_response"
	// ExtremeVariance: the next variance is orders of magnitude from the sample's.
	ExtremeVariance fault.Code = "extreme_variance"
	// SingleRegime: one regime describes the data about as well.
	SingleRegime fault.Code = "single_regime"
	// CollapsedRegime: every search ended with a regime that holds only a few returns, or equal ones.
	CollapsedRegime fault.Code = "collapsed_regime"
	// SeveralOptima: other regimes describe the data about as well.
	SeveralOptima fault.Code = "several_optima"
	// FlooredForecast: the equation of HAR gave variances so low that a floor took their place.
	FlooredForecast fault.Code = "floored_forecast"
	// NotStationary: the least-squares estimates of HAR make shocks grow.
	NotStationary fault.Code = "not_stationary"
	// ScaleMismatch: the realized variances are of quite another size than the squared returns.
	ScaleMismatch fault.Code = "scale_mismatch"
	// MedianVariance: the expected variance is infinite, and the forecast is the median.
	MedianVariance fault.Code = "median_variance"
)

// Runner calls item once for each i below n, perhaps in parallel, and returns the first error.
// An item may call it again. Results never depend on it, and a nil Runner runs the items in turn.
type Runner func(ctx context.Context, n int, item func(ctx context.Context, i int) error) error
