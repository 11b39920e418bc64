package backtest

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/order"
	valueatrisk "github.com/riskd/riskd/pkg/var"
)

// formulaRanks is how finely the quantiles of a method without scenarios are searched.
const formulaRanks = 10_000_000

// probability returns the forecast CDF at the outcome. Methods other than Parametric give only
// quantiles, so they are searched, and only after a breach: on other days the CDF is missing.
func (w *walk) probability(ctx context.Context, request valueatrisk.Request, report *valueatrisk.Report, outcome, mean, deviation float64) (float64, error) {
	if report.Method == valueatrisk.Parametric {
		z, err := w.model.innovation()
		if err != nil {
			return 0, err
		}
		u := z.CDF(w.config.gain() * (outcome - mean) / deviation)
		if report.Side == valueatrisk.Short {
			u = 1 - u
		}
		return min(max(u, 0), 1), nil
	}
	// The loss is above the scenario of rank below, and not above that of rank above.
	n := cmp.Or(report.Scenarios, formulaRanks)
	loss, below, above := -outcome, 0, n+1
	for _, r := range report.Results {
		if loss > r.VaR {
			below = max(below, order.Rank(n, r.Confidence))
		}
	}
	if below == 0 {
		return math.NaN(), nil
	}
	for above-below > 1 {
		ranks := ranksBetween(below, above)
		losses, err := w.rankedLosses(ctx, request, ranks, n)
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
	// The scenarios cut the line into n + 1 equally likely pieces, and this is the middle of one.
	return (float64(n-below) + 0.5) / float64(n+1), nil
}

// ranksBetween spreads as many ranks as one request can hold evenly between two others.
func ranksBetween(below, above int) []int {
	ranks := make([]int, min(above-below-1, valueatrisk.MaxConfidences))
	for i := range ranks {
		ranks[i] = below + (i+1)*(above-below)/(len(ranks)+1)
	}
	return ranks
}

// rankedLosses returns the losses of the given ranks among n. The VaR at j/n is that of rank j,
// and the CVaR at (n − 1)/n is the worst.
func (w *walk) rankedLosses(ctx context.Context, request valueatrisk.Request, ranks []int, n int) ([]float64, error) {
	request.Confidence = make([]float64, len(ranks))
	for i, rank := range ranks {
		request.Confidence[i] = float64(min(rank, n-1)) / float64(n)
	}
	report, err := w.model.risk(ctx, request)
	if err != nil {
		return nil, err
	}
	losses := make([]float64, len(ranks))
	for i, r := range report.Results {
		if losses[i] = r.VaR; ranks[i] == n {
			losses[i] = r.CVaR
		}
	}
	return losses, nil
}
