package portfolios

import (
	"slices"

	"github.com/riskd/riskd/internal/base/ordered"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/portfolio"
	"github.com/riskd/riskd/pkg/fault"
)

// CheckPriced refuses a holding, with any trade, whose P&L is not the sum of its sizes times the returns of some
// series. Under differences a size on a yield may be meant as a sensitivity, so there it warns instead.
func (h *Holding) CheckPriced(data returns.Account, trade ordered.Members[float64]) ([]fault.Warning, error) {
	sizes, field := h.Sizes()
	isHeld := make(map[string]bool)
	for _, size := range slices.Concat(sizes, trade) {
		isHeld[size.Name] = isHeld[size.Name] || size.Value != 0
	}
	if len(sizes) == 0 {
		field = "value"
		isHeld[data.Summary.Name] = h.Value != nil
	}
	var held []portfolio.Quote
	for _, series := range data.Summaries() {
		if isHeld[series.Name] {
			held = append(held, quoteOf(series))
		}
	}
	if data.Summary.Units != market.Absolute {
		return nil, h.Locate(portfolio.CheckYields(field, held))
	}
	warnings := portfolio.DoubtCurrencies(held)
	if i := slices.IndexFunc(held, func(q portfolio.Quote) bool { return q.IsYield }); i >= 0 {
		warnings = append(warnings, fault.Warnf(portfolio.NotPriced, "%.100q is a yield or a rate, so its size was "+
			"read as the gain when it rises by 1: for a bond and a yield in percent, −100 × DV01. If the size is a "+
			"notional, the figures are wrong", held[i].Asset))
	}
	return warnings, h.Locate(portfolio.CheckCurrencies(field, held))
}

func quoteOf(series returns.Summary) portfolio.Quote {
	if series.Holds != market.Prices {
		return portfolio.QuoteOf(series.Name, nil)
	}
	return portfolio.QuoteOf(series.Name, series.LastPrice)
}
