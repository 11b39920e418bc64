package batch

import (
	"cmp"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/portfolio"
	"github.com/riskd/riskd/internal/regulatory"
	"github.com/riskd/riskd/pkg/fault"
)

// failUnpriced fails each portfolio whose P&L is not the sum of its sizes times the data's returns. It is part of the
// submission and not of the plan, so that a stored batch is verified on the portfolios that it accepted.
func (sub *submission) failUnpriced() {
	quotes := make(map[string]portfolio.Quote)
	for _, series := range sub.data.Data.Series {
		quotes[series.Name] = portfolio.QuoteOf(series.Name, lastLevel(series))
	}
	var doubts, yieldDoubts []fault.Warning
	var held []portfolio.Quote
	check := func(field string, positions []portfolio.Position) error {
		held = held[:0]
		for _, position := range positions {
			if position.Amount != 0 {
				held = append(held, quotes[position.Asset])
			}
			if yieldDoubts == nil {
				yieldDoubts = portfolio.DoubtYield(position, quotes[position.Asset])
			}
		}
		if sub.outline.Units != market.Absolute {
			return portfolio.CheckYields(field, held)
		}
		if doubts == nil {
			doubts = portfolio.DoubtCurrencies(held)
		}
		return cmp.Or(portfolio.CheckYields(field, held), portfolio.CheckCurrencies(field, held))
	}
	all := sub.input.Request.Portfolios
	for i, p := range all {
		refusal := cmp.Or(check("positions", p.Positions), check("reference", p.Reference))
		all[i].Failure = cmp.Or(p.Failure, regulatory.FailureOf(refusal))
	}
	sub.input.Warnings = slices.Concat(sub.input.Warnings, doubts, yieldDoubts)
}

// lastLevel returns the last value of a series of prices, or nil.
func lastLevel(series returns.NamedSeries) *float64 {
	for _, level := range slices.Backward(series.Prices) {
		if !math.IsNaN(level) {
			return &level
		}
	}
	return nil
}
