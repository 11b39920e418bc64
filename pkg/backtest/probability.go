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

// probability returns the forecast CDF at the outcome. Under methods other than Parametric it takes
// more work, which is done only after a breach: on other days the CDF is missing.
func (w *walk) probability(
	ctx context.Context, request valueatrisk.Request, report *valueatrisk.Report, outcome, mean, deviation float64,
) (float64, error) {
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
	loss := -outcome
	if !slices.ContainsFunc(report.Results, func(r valueatrisk.Result) bool { return loss > r.VaR }) {
		return math.NaN(), nil
	}
	if report.Scenarios == 0 {
		return w.searchQuantiles(ctx, request, report, loss)
	}
	request.ObservedLoss = &loss
	counted, err := w.model.risk(ctx, request)
	if err != nil {
		return 0, err
	}
	return middle(counted.ScenariosAsBad, counted.Scenarios), nil
}

// middle is that of one of the n + 1 equally likely pieces into which n scenarios cut the line.
func middle(asBad, n int) float64 { return (float64(asBad) + 0.5) / float64(n+1) }

// searchQuantiles takes evenly spaced quantiles for the scenarios of a method that has none.
func (w *walk) searchQuantiles(
	ctx context.Context, request valueatrisk.Request, report *valueatrisk.Report, loss float64,
) (float64, error) {
	// The loss is above the scenario of rank below, and not above that of rank above.
	n := formulaRanks
	below := 0
	above := formulaRanks + 1
	for _, r := range report.Results {
		if loss > r.VaR {
			below = max(below, order.Rank(n, r.Confidence))
		}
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
	return middle(n-below, n), nil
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
		losses[i] = r.VaR
		if ranks[i] == n {
			losses[i] = r.CVaR
		}
	}
	return losses, nil
}
