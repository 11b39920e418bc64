package valueatrisk

import (
	"cmp"
	"slices"
)

func allZero(holdings []Holding) bool {
	return !slices.ContainsFunc(holdings, func(h Holding) bool { return h.Size != 0 })
}

// isFlat reports whether nothing is held.
func (p Portfolio) isFlat() bool { return allZero(p.Weights) && allZero(p.Positions) }

// computeFlat answers a valid request on a flat portfolio. Its own figures are 0, and it has no breakdowns. Those
// after a trade are what compute gives for the trade alone.
func computeFlat(
	req PortfolioRequest, compute func(PortfolioRequest) (*PortfolioReport, error),
) (*PortfolioReport, error) {
	trades := !allZero(req.Trade)
	opened := req
	opened.Analysis = Analysis{}
	switch {
	case !trades: // Any position serves to check the request, and to say how figures would be made.
		opened.Positions = []Holding{{Asset: req.Positions[0].Asset, Size: 1}}
	case len(req.Positions) > 0:
		opened.Positions = req.Trade
	default:
		opened.Weights = req.Trade
	}
	report, err := compute(opened)
	if err != nil {
		return nil, err
	}
	if !trades {
		report.Warnings = nil
		report.Tails, report.Moments = nil, nil
		report.Value = cmp.Or(req.Value, new(0.0))
	}
	for _, result := range report.Results {
		effect := TradeEffect{Confidence: result.Confidence, Before: result.zero()}
		effect.After = effect.Before
		if trades {
			effect.After = result.Figures
		}
		effect.Change = effect.After
		if len(req.Trade) > 0 {
			report.Trade = append(report.Trade, effect)
		}
	}
	clearResults(report.Results)
	for i := range report.Stresses {
		stress := &report.Stresses[i]
		clearResults(stress.Results)
		stress.Holdings = nil
		if stress.Total != nil {
			stress.Total = &StressOutcome{}
		}
	}
	return report, nil
}

// zero returns the figures of holding nothing, with the members that f has.
func (f Figures) zero() Figures { return f.plus(-1, f) }

// clearResults sets every figure to 0.
func clearResults(results []Result) {
	for i := range results {
		results[i].Figures = results[i].zero()
		results[i].StdErrors = nil
	}
}
