package risk

import (
	"cmp"

	valueatrisk "github.com/riskd/riskd/pkg/var"
)

// Amounts are one VaR in money, on each basis that it has.
type Amounts struct {
	// Stated is var_amount, which by default is linear in log returns.
	Stated float64
	// Exact is that of the prices. Where a formula gives none, Estimate stands in.
	Exact, Estimate *float64
}

// OfPrices returns the VaR that a loss of the prices is held against.
func (a Amounts) OfPrices() float64 { return *cmp.Or(a.Exact, a.Estimate, &a.Stated) }

// ForLimit returns the VaR that a limit is held against. It is the larger, so that a portfolio is within its limit
// only if it is so by every amount that a reply shows.
func (a Amounts) ForLimit() float64 { return max(a.Stated, a.OfPrices()) }

// AtRisk is the VaR in money at one confidence, now and after the request's trade, if it has one.
type AtRisk struct {
	Now        Amounts
	AfterTrade *Amounts
}

// atRiskOf takes a report's results, and the effects of its trade or nil.
func atRiskOf(results []valueatrisk.Result, trade []valueatrisk.TradeEffect) []AtRisk {
	all := make([]AtRisk, len(results))
	for i, result := range results {
		all[i].Now = amountsOf(result.Figures)
	}
	for i, effect := range trade {
		all[i].AfterTrade = new(amountsOf(effect.After))
	}
	return all
}

func amountsOf(f valueatrisk.Figures) Amounts {
	return Amounts{Stated: f.VaRAmount, Exact: f.VaRAmountExact, Estimate: f.VaRAmountEstimate}
}
