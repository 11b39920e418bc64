package daily

import (
	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/pricing"
	"github.com/riskd/riskd/internal/risk/parametric"
)

// revaluedVaR is VaR where log returns are revalued.
func (f *Forecasts) revaluedVaR(holdings pricing.Linear) (byLevel [2][]float64) {
	weights := holdings.Weights
	withTotal := lists.Cut(make([]float64, len(weights)*MaxDays), MaxDays) // each factor's covariance with the profit
	parts := make([]parametric.Holding, len(weights))
	for k, i := range holdings.Factors {
		own := f.covariances[f.pairs.number(i, i)][:]
		kernel.Mix(withTotal[k], 1, withTotal[k], weights[k], own)
		for l, j := range holdings.Factors[:k] {
			pair := f.covariances[f.pairs.number(i, j)][:]
			kernel.Mix(withTotal[k], 1, withTotal[k], weights[l], pair)
			kernel.Mix(withTotal[l], 1, withTotal[l], weights[k], pair)
		}
		parts[k] = parametric.Holding{
			Weight:      weights[k],
			Means:       f.means[i][:],
			Variances:   own,
			Covariances: withTotal[k],
		}
	}
	variances := make([]float64, MaxDays)
	for k, weight := range weights {
		kernel.Mix(variances, 1, variances, weight, withTotal[k])
	}
	atLevel := make([]parametric.Quantile, f.days())
	for level := range byLevel {
		for day := range atLevel {
			atLevel[day] = f.quantiles[day][level].of(holdings)
		}
		byLevel[level] = parametric.RevaluedVaR(parts, variances, atLevel, f.logUnits)
		for day, atRisk := range byLevel[level] {
			byLevel[level][day] = max(atRisk, 0)
		}
	}
	return byLevel
}

// lastRevaluedVaR is LastVaR where log returns are revalued.
func (f *Forecasts) lastRevaluedVaR(holdings pricing.Linear, quantile parametric.Quantile) float64 {
	places := lists.Pick(f.lastPlaces, holdings.Factors)
	return max(parametric.NextRevaluedVaR(f.last, places, holdings.Weights, quantile, f.logUnits), 0)
}
