package valueatrisk

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/riskd/riskd/pkg/fault"
)

// valuation is the calculation for a valid portfolio on a market.
type valuation struct {
	calculation
	Analysis
	market *Market
	// holdings are those that were given, with weights for sizes.
	holdings []Holding
	// names are the assets in use, in rising order, so that no sum depends on the order given.
	// places, weights, traded and marginals follow them.
	names []string
	// places are those among the market's assets.
	places []int
	// traded holds the weights after the trade, and is nil without one.
	weights, traded []float64

	// Measuring fills in the rest, with an entry for each confidence. after holds the figures after the trade.
	after     []Figures
	marginals [][]Figures
	// parts has one for each name, and then one for each class.
	parts []part
}

// value returns the risk of a valid portfolio of known assets.
func (m *Market) value(ctx context.Context, p Portfolio, a Analysis) (*PortfolioReport, error) {
	v := m.newValuation(p, a)
	measure := v.measureByScenarios
	if v.byFormula() {
		measure = v.measureByFormula
	}
	if err := measure(ctx); err != nil {
		return nil, err
	}
	if err := v.checkResults(); err != nil {
		return nil, err
	}
	v.warnOfPortfolio(p)
	report := &PortfolioReport{Report: *v.report, Value: v.Value, Breakdowns: v.breakdowns()}
	for i, after := range v.after {
		before := v.report.Results[i].Figures
		effect := TradeEffect{Confidence: v.Confidence[i], Before: before, After: after, Change: after.plus(-1, before)}
		if !effect.Change.finite() {
			return nil, fault.Errorf(fault.InvalidValue, "trade",
				"is so large beside the holdings that the figures overflow: give it in their units")
		}
		report.Trade = append(report.Trade, effect)
	}
	return report, ctx.Err()
}

// newValuation turns the holdings and the trade into weights of the market's assets.
func (m *Market) newValuation(p Portfolio, a Analysis) *valuation {
	given, _ := p.holdings()
	v := &valuation{calculation: m.plan.newCalculation(), Analysis: a, market: m, holdings: slices.Clone(given)}
	v.innovation = m.innovation
	v.report.Observations = m.observations
	v.adopt(m.warnings)

	value, divisor := p.unit()
	v.Value = value
	for i := range v.holdings {
		v.holdings[i].Size = v.holdings[i].Size/divisor + 0 // adding 0 turns −0 into 0
	}
	v.names = slices.Concat(p.assetsInUse(a))
	slices.Sort(v.names)
	v.places = make([]int, len(v.names))
	for k, name := range v.names {
		v.places[k] = m.known[name]
	}
	v.weights = v.add(make([]float64, len(v.names)), v.holdings, 1)
	if len(a.Trade) > 0 {
		v.traded = v.add(slices.Clone(v.weights), a.Trade, divisor)
	}
	if a.breaksDown() {
		v.marginals = make([][]Figures, len(v.names))
		v.parts = v.newParts()
	}
	return v
}

// unit returns what a weight of 1 is worth, without its sign and nil if that is unknown, and the divisor that
// turns a size into a weight.
func (p Portfolio) unit() (value *float64, divisor float64) {
	switch {
	case len(p.Positions) > 0 && p.Value != nil:
		return new(*p.Value), *p.Value
	case len(p.Positions) > 0:
		total := gross(p.Positions)
		return &total, total
	case p.Value == nil:
		return nil, 1
	case *p.Value < 0:
		return new(math.Abs(*p.Value)), -1
	}
	return new(math.Abs(*p.Value)), 1
}

// gross returns the sum of the absolute sizes, whose bits do not depend on their order.
func gross(holdings []Holding) float64 {
	var sum float64
	for _, h := range byAsset(holdings) {
		sum += math.Abs(h.Size)
	}
	return sum
}

// byAsset returns a copy of the holdings in the order of their assets' names.
func byAsset(holdings []Holding) []Holding {
	sorted := slices.Clone(holdings)
	slices.SortFunc(sorted, func(a, b Holding) int { return strings.Compare(a.Asset, b.Asset) })
	return sorted
}

// add adds each size over the divisor to the weight of its asset.
func (v *valuation) add(weights []float64, holdings []Holding, divisor float64) []float64 {
	for _, h := range holdings {
		if k, found := slices.BinarySearch(v.names, h.Asset); found {
			weights[k] += h.Size / divisor
		}
	}
	return weights
}
