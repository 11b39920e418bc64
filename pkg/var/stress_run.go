package valueatrisk

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/pricing"
	"github.com/riskd/riskd/internal/risk/pnl"
	"github.com/riskd/riskd/internal/risk/scenario"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
)

// stress adds the request's stress tests to its report. m has the held assets alone.
func (m *Market) stress(
	ctx context.Context, model *covariance.Model, req PortfolioRequest, report *PortfolioReport,
) error {
	for i, s := range req.Stresses {
		v := m.newValuation(req.Portfolio, Analysis{})
		at := stressPath(i)
		var result StressResult
		var err error
		switch {
		case s.Replay != nil:
			result, err = v.replay(*s.Replay, at.Member("replay"))
		case len(s.Shocks) > 0:
			result, err = v.shock(ctx, model, s, at.Member("shocks"))
		default:
			result, err = v.scale(ctx, req.Portfolio, s)
		}
		if err != nil {
			return err
		}
		for _, w := range v.report.Warnings {
			// Other warnings are the same with or without the stress, and are told once.
			own := w.Code == MatrixRepaired || w.Code == LinearAmounts || w.Code == DoubtfulSize
			if own || !faults.HasCode(report.Warnings, w.Code) {
				report.Warnings = append(report.Warnings, fault.Warnf(w.Code, "%s: %s", at, w.Message))
			}
		}
		report.Stresses = append(report.Stresses, result)
	}
	return ctx.Err()
}

// scale measures the portfolio again under the multipliers of a stress test.
func (v *valuation) scale(ctx context.Context, p Portfolio, s Stress) (StressResult, error) {
	stressed, err := v.market.scaledBy(ctx, s, &v.calculation)
	if err != nil {
		return StressResult{}, err
	}
	report, err := stressed.value(ctx, p, Analysis{})
	if err != nil {
		return StressResult{}, err
	}
	v.adopt(report.Warnings)
	return StressResult{Results: report.Results}, nil
}

// replay gives each holding its asset's return over some rows of the sample.
func (v *valuation) replay(rows ReplayPeriod, at fault.Path) (StressResult, error) {
	data := v.market.settings.Sample
	if err := checkSample(data); err != nil {
		return StressResult{}, err
	}
	lastRow := len(data.Returns[0]) - 1
	if rows.Last > lastRow {
		return StressResult{}, fault.ErrorAt(fault.InvalidValue, at,
			"ends at row %d, but the data have rows 0 to %d", rows.Last, lastRow)
	}
	columns := lists.Places(data.Assets)
	returns := make([]float64, len(v.holdings))
	for k, h := range v.holdings {
		column, found := columns[h.Asset]
		if !found {
			return StressResult{}, errNoReturns(h.Asset)
		}
		period := data.Returns[column][rows.First : rows.Last+1]
		t := firstNotFinite(period)
		if t >= 0 {
			return StressResult{}, fault.ErrorAt(fault.InvalidValue,
				faults.SeriesPath(column).Member("returns").Entry(rows.First+t), "must be a finite number")
		}
		returns[k] = v.compounding(len(period)).Overlapping(period, len(period))[0]
	}
	if v.ReturnType == Log && v.Units == "" {
		v.warn(LinearAmounts, "the units of the returns are not known, so the profits are linear in the log returns. "+
			"Fit with data.units set to percent or fraction for those of the prices")
	}
	return v.outcomes(returns, at, v.Units != "")
}

// outcomes prices each holding, and their total, in the one scenario in which their assets have the given returns.
// byPrices revalues log returns in every figure, whatever the plan says.
func (v *valuation) outcomes(returns []float64, at fault.Path, byPrices bool) (StressResult, error) {
	moves := scenario.Set(lists.Cut(returns, 1))
	profits := v.priceEach(moves)
	exact := profits
	if v.ReturnType == Log {
		exact = v.priceEach(moves.Revalued(market.Units(v.Units)))
	}
	if byPrices {
		profits = exact
	}
	forAmounts := profits
	if v.revalues() {
		forAmounts = exact
	}
	holdings := make([]StressOutcome, len(v.holdings))
	for k, h := range v.holdings {
		holdings[k] = StressOutcome{
			Asset:        h.Asset,
			Return:       returns[k],
			Profit:       profits[k],
			ProfitAmount: v.amount(forAmounts[k]) + 0, // adding 0 turns −0 into 0
		}
		if v.ExactAmounts && v.Value != nil {
			holdings[k].ProfitAmountExact = ifFinite(v.amount(exact[k]) + 0)
		}
	}
	total := &StressOutcome{ProfitAmountExact: new(0.0)}
	byName := func(a, b StressOutcome) int { return strings.Compare(a.Asset, b.Asset) }
	for _, outcome := range slices.SortedFunc(slices.Values(holdings), byName) {
		total.Profit += outcome.Profit
		total.ProfitAmount += outcome.ProfitAmount
		total.ProfitAmountExact = plusExact(total.ProfitAmountExact, 1, outcome.ProfitAmountExact)
	}
	total.Return = total.Profit
	if !num.IsFinite(total.Profit + total.ProfitAmount) {
		return StressResult{}, fault.ErrorAt(fault.InvalidValue, at,
			"the profit overflows: check the units of the returns")
	}
	v.warnOfLinearProfit(exact, total.ProfitAmount)
	return StressResult{Total: total, Holdings: holdings}, nil
}

// priceEach returns each holding's profit in a set of one scenario, which has a row for each holding.
func (v *valuation) priceEach(moves scenario.Set) []float64 {
	profits := make(pnl.Vector, len(v.holdings))
	pricer := &pricing.Reproducible{Factors: []int{0}, Weights: []float64{0}}
	for k, h := range v.holdings {
		pricer.Factors[0], pricer.Weights[0] = k, h.Size
		profits[k:k+1].Add(pricer, moves, 0)
	}
	return profits
}

// warnOfLinearProfit warns if a profit in money that is linear in the holdings' log returns is far from the exact one.
// revalued has each holding's exact profit, in the units of the returns.
func (v *valuation) warnOfLinearProfit(revalued []float64, linear float64) {
	if v.Value == nil || v.ReturnType != Log || v.revalues() {
		return
	}
	var exact float64
	for _, profit := range revalued {
		exact += v.amount(profit)
	}
	held := v.amount(gross(v.holdings) * v.Units.scale())
	if math.Abs(linear-exact) > max(0.1*math.Abs(exact), 0.001*held) {
		v.warn(LinearAmounts, "the amounts are linear in the log returns, which gives a profit of %.2f where the "+
			"prices would give %.2f. Set exact_revaluation for the latter", linear, exact)
	}
}
