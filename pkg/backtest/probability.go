package backtest

import (
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/num/order"
	valueatrisk "github.com/riskd/riskd/pkg/var"
)

// formulaRanks is how finely the quantiles of a method without scenarios are searched.
const formulaRanks = 10_000_000

// probability returns the forecast CDF at the outcome. Unless the forecast is the model's own distribution
// that takes more work, which is done only after a breach: on other days the CDF is missing.
func (r *roller) probability(ctx context.Context, f *forecast, outcome float64) (float64, error) {
	if !f.request.NeedsSample() && !r.config.simulates() {
		innovation, err := r.model.Innovation()
		if err != nil {
			return 0, err
		}
		u := innovation.CDF(r.config.gain() * (outcome - f.mean) / f.deviation)
		if r.config.Side == valueatrisk.Short {
			u = 1 - u
		}
		return min(max(u, 0), 1), nil
	}
	loss := -outcome
	if !slices.ContainsFunc(f.report.Results, func(result valueatrisk.Result) bool { return loss > result.VaR }) {
		return math.NaN(), nil
	}
	if f.report.Scenarios == 0 {
		return r.searchQuantiles(ctx, f, loss)
	}
	request := f.request
	request.ObservedLoss = new(loss)
	counted, err := r.risk(ctx, request)
	if err != nil {
		return 0, err
	}
	return midProbability(counted.ScenariosAsBad, counted.Scenarios), nil
}

// midProbability returns the CDF at a loss that so many of n scenarios match or exceed. The scenarios
// cut the line into n + 1 equally likely pieces, and the loss is taken to be in the middle of its own.
func midProbability(asBad, n int) float64 { return (float64(asBad) + 0.5) / float64(n+1) }

// searchQuantiles returns the CDF at a loss under a method that has no scenarios. It takes formulaRanks
// evenly spaced quantiles for them, and searches those.
func (r *roller) searchQuantiles(ctx context.Context, f *forecast, loss float64) (float64, error) {
	// The loss is above the quantile of rank below, and not above that of rank above.
	below, above := 0, formulaRanks+1
	for _, result := range f.report.Results {
		if loss > result.VaR {
			below = max(below, order.Rank(formulaRanks, result.Confidence))
		}
	}
	for above-below > 1 {
		ranks := ranksBetween(below, above)
		losses, err := r.rankedLosses(ctx, f.request, ranks)
		if err != nil {
			return 0, err
		}
		i, _ := slices.BinarySearch(losses, loss)
		if i > 0 {
			below = ranks[i-1]
		}
		if i < len(ranks) {
			above = ranks[i]
		}
	}
	return midProbability(formulaRanks-below, formulaRanks), nil
}

// ranksBetween spreads as many ranks as one request can hold evenly between two others.
func ranksBetween(below, above int) []int {
	ranks := make([]int, min(above-below-1, valueatrisk.MaxConfidences))
	for i := range ranks {
		ranks[i] = below + (i+1)*(above-below)/(len(ranks)+1)
	}
	return ranks
}

// rankedLosses returns the losses of the given ranks among n = formulaRanks. The VaR at j/n is that of
// rank j, and the CVaR at (n − 1)/n is the worst.
func (r *roller) rankedLosses(ctx context.Context, request valueatrisk.Request, ranks []int) ([]float64, error) {
	const n = formulaRanks
	request.Confidence = make([]float64, len(ranks))
	for i, rank := range ranks {
		request.Confidence[i] = float64(min(rank, n-1)) / n
	}
	report, err := r.risk(ctx, request)
	if err != nil {
		return nil, err
	}
	losses := make([]float64, len(ranks))
	for i, result := range report.Results {
		losses[i] = result.VaR
		if ranks[i] == n {
			losses[i] = result.CVaR
		}
	}
	return losses, nil
}
