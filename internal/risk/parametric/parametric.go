// Package parametric turns a VaR that is linear in log returns into that of the prices, where there are no scenarios
// to revalue.
//
// A sum of holdings that each gain eʳ − 1 has no formula for its quantile. But to first order, a small term added to
// a loss moves the quantile by that term's mean at the quantile. So the VaR is taken as the mean revalued loss of
// the outcomes whose linear loss is its own VaR. That is exact for one asset, and never above the worth of long
// holdings.
//
// See Gouriéroux, Laurent and Scaillet (2000), "Sensitivity analysis of values at risk", Journal of Empirical
// Finance 7(3–4).
//
// It may import market, pkg/covariance, num and what those import.
package parametric

import (
	"math"

	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/dist"
)

// Quantile describes the outcomes in which a portfolio's linear loss is its VaR.
type Quantile struct {
	// Loss is the standardized loss.
	Loss float64
	// Spread multiplies the variance that each asset has apart from the portfolio. It is 1 for the normal
	// distribution, and more for the t, under which a large loss is news of a turbulent day.
	Spread float64
}

// QuantileOf returns that of a long holding at a level of confidence. Its Spread holds for the margin of an
// elliptical distribution, as all joint ones are.
func QuantileOf(innovation dist.Distribution, level float64) Quantile {
	p := 1 - level
	z := innovation.Quantile(p)
	return Quantile{Loss: -z, Spread: -p * innovation.TailMean(p) / math.Exp(innovation.LogPDF(z))}
}

// Holding is one asset of a portfolio, with the moments of its log return on each of some days.
type Holding struct {
	// Weight is what it gains on a simple return of 1, in the units of the returns.
	Weight float64
	// Covariances are those with the portfolio's linear profit.
	Means, Variances, Covariances []float64
}

// RevaluedVaR returns that of some holdings on each day, in the units of Weight × return. variances are those of
// their linear profit. A day on which any mean is NaN gets NaN.
func RevaluedVaR(holdings []Holding, variances []float64, quantiles []Quantile, units market.Units) []float64 {
	days := len(quantiles)
	scale := units.Scale()
	inverseDeviations := make([]float64, days)
	for day, variance := range variances[:days] {
		if variance > 0 {
			inverseDeviations[day] = 1 / math.Sqrt(variance)
		}
	}
	atRisk := make([]float64, days)
	logReturns := make([]float64, days)
	growth := make([]float64, days)
	for _, h := range holdings {
		for day, q := range quantiles {
			logReturns[day] = h.Means[day] - q.Loss*h.Covariances[day]*inverseDeviations[day]
		}
		kernel.Exp(growth, 1/scale, logReturns)
		for day, q := range quantiles {
			if math.IsNaN(logReturns[day]) { // Exp may have clamped it.
				atRisk[day] = math.NaN()
			}
			loading := h.Covariances[day] * inverseDeviations[day]
			convexity := q.Spread * (h.Variances[day] - loading*loading) / (2 * scale * scale)
			atRisk[day] -= h.Weight * scale * (growth[day] - 1 + growth[day]*convexity)
		}
	}
	return atRisk
}

// NextRevaluedVaR is RevaluedVaR on the one day of a forecast, for weights of the assets at the given places.
func NextRevaluedVaR(next covariance.Step, places []int, weights []float64, q Quantile, units market.Units) float64 {
	var variance float64
	holdings := make([]Holding, len(places))
	moments := make([][2]float64, len(places)) // each asset's variance, and its covariance with the profit
	for k, i := range places {
		moments[k][0] = next.Covariance.At(i, i)
		for l, j := range places {
			moments[k][1] += weights[l] * next.Covariance.At(i, j)
		}
		variance += weights[k] * moments[k][1]
		holdings[k] = Holding{
			Weight:      weights[k],
			Means:       next.Means[i:],
			Variances:   moments[k][:1],
			Covariances: moments[k][1:],
		}
	}
	return RevaluedVaR(holdings, []float64{variance}, []Quantile{q}, units)[0]
}
