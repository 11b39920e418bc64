package valueatrisk

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/pkg/fault"
)

// valuation is a valid portfolio on the way to its report.
type valuation struct {
	*job
	Analysis
	market *Market
	// holdings are those that were given, with weights for sizes.
	holdings []Holding
	// names are the assets in use, in rising order, so that no sum depends on the order given.
	// places, weights, traded and marginals follow them. traded is nil without a trade.
	names           []string
	places          []int
	weights, traded []float64

	// The methods fill in the rest, with an entry for each confidence.
	after     []Figures
	marginals [][]Figures
	// parts has one for each name, and then one for each class.
	parts []part
}

func (m *Market) value(ctx context.Context, p Portfolio, a Analysis) (*PortfolioReport, error) {
	v := m.newValuation(p, a)
	measure := v.fromScenarios
	if v.byFormula() {
		measure = v.fromFormula
	}
	if err := measure(ctx); err != nil {
		return nil, err
	}
	if err := v.checkResults(); err != nil {
		return nil, err
	}
	v.warnOfBook(p)
	report := &PortfolioReport{Breakdowns: v.breakdowns()}
	for i, after := range v.after {
		before := v.report.Results[i].Figures
		change := after.plus(-1, before)
		if !change.finite() {
			return nil, fault.Errorf(fault.InvalidValue, "trade",
				"is so large beside the holdings that the figures overflow: give it in their units")
		}
		report.Trade = append(report.Trade, TradeEffect{v.Confidence[i], before, after, change})
	}
	report.Report, report.Value = *v.report, v.Value
	return report, ctx.Err()
}

func (m *Market) newValuation(p Portfolio, a Analysis) *valuation {
	r := m.request
	given, _ := p.holdings()
	divisor := 1.0 // turns a size into a weight
	switch {
	case p.Value != nil && len(p.Positions) > 0:
		divisor = *p.Value
		r.Value = new(*p.Value)
	case p.Value != nil:
		r.Value = new(math.Abs(*p.Value))
		if *p.Value < 0 {
			divisor = -1
		}
	case len(p.Positions) > 0:
		divisor = gross(given)
		r.Value = &divisor
	}
	v := &valuation{job: r.newJob(nil), Analysis: a, market: m, holdings: slices.Clone(given)}
	v.report.Observations, v.report.Simulation = m.shared.Observations, m.shared.Simulation
	v.adopt(m.shared.Warnings, "")
	for i := range v.holdings {
		v.holdings[i].Size = v.holdings[i].Size/divisor + 0
	}
	v.names = slices.Concat(p.assetsInUse(a))
	slices.Sort(v.names)
	for _, name := range v.names {
		v.places = append(v.places, m.known[name])
	}
	v.weights = v.add(make([]float64, len(v.names)), v.holdings, 1)
	if len(a.Trade) > 0 {
		v.traded = v.add(slices.Clone(v.weights), a.Trade, divisor)
	}
	if a.breaksDown() {
		v.marginals, v.parts = make([][]Figures, len(v.names)), v.newParts()
	}
	return v
}

func gross(holdings []Holding) (sum float64) {
	for _, h := range slices.SortedFunc(slices.Values(holdings), func(a, b Holding) int {
		return strings.Compare(a.Asset, b.Asset)
	}) {
		sum += math.Abs(h.Size)
	}
	return sum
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

func (f Figures) finite() bool { return num.IsFinite(f.VaR + f.CVaR + f.VaRAmount + f.CVaRAmount) }

// plus returns f + times·g.
func (f Figures) plus(times float64, g Figures) Figures {
	return Figures{f.VaR + times*g.VaR, f.CVaR + times*g.CVaR, f.VaRAmount + times*g.VaRAmount,
		f.CVaRAmount + times*g.CVaRAmount}
}

// linear returns figures whose amounts are in proportion.
func (r Request) linear(atRisk, beyond float64) Figures {
	return Figures{atRisk, beyond, r.amount(atRisk), r.amount(beyond)}
}
