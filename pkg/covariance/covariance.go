// Package covariance fits, filters, forecasts and simulates models of many series.
//
// Returns are r = m + e, where e has the covariance matrix H given the days before. A first step
// fits each asset's own model, its margin. A second fits either the correlations of the
// devolatized residuals or, directly, the covariances of e. Every figure is in the units of the
// returns. Bad input is refused with a *fault.Error, and a doubtful result carries warnings.
// docs/covariance.md gives the formulas.
//
// The models are listed in families.go, and their arithmetic is under internal/estimate. Besides that, the
// package imports packages volatility, dist and fault, internal/num and internal/base.
package covariance

import (
	"gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/pkg/fault"
)

// Limits on input.
const (
	MaxAssets = 2000
	// MaxValues bounds assets × days.
	MaxValues = 25_000_000
	// MaxOrder bounds each of Arch, Asym and Garch.
	MaxOrder = 5
	// MaxFactored is the most assets for which a matrix is factored on every day. That is what
	// TwoStep, the log-likelihood, exact decorrelation and exact simulation take.
	MaxFactored = 200
	// MaxOutput bounds the numbers in a Forecast, and those in the paths of a Series.
	MaxOutput = 25_000_000
)

// Codes of this package's errors and warnings. Those of package volatility apply as well.
const (
	// FewDays: the days are too few for the assets, so the matrix owes much to shrinkage or chance.
	FewDays fault.Code = "few_days"
	// NoLogLik: the model is too large for its full log-likelihood to be computed.
	NoLogLik fault.Code = "no_loglik"
	// HeldMatrix: one matrix stood in for those of all days.
	HeldMatrix fault.Code = "held_matrix"
)

// maxPersistence keeps estimates inside the open set of stationary models.
const maxPersistence = 1 - 1e-6

// zeros returns count slices of that length.
func zeros(count, length int) [][]float64 {
	if length == 0 {
		return make([][]float64, count)
	}
	return lists.Cut(make([]float64, count*length), length)
}

// plusScaled returns x + factor·y.
func plusScaled(x []float64, factor float64, y []float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(x)), x, factor, y)
}

// sum returns Σ x.
func sum(x []float64) float64 { return kernel.Describe(x, 0).Sum }
