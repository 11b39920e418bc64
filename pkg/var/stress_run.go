package valueatrisk

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/num"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/num/linalg"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// stress adds the request's stress tests to its report. m has the held assets alone.
func (m *Market) stress(
	ctx context.Context, model *covariance.Model, req PortfolioRequest, report *PortfolioReport,
) error {
	for i, s := range req.Stresses {
		v := m.newValuation(req.Portfolio, Analysis{})
		field := stressField(i)
		var result StressResult
		var err error
		switch {
		case s.Replay != nil:
			result, err = v.replay(*s.Replay, field+".replay")
		case len(s.Shocks) > 0:
			result, err = v.shock(ctx, model, s, field+".shocks")
		default:
			result, err = v.scale(ctx, req.Portfolio, s)
		}
		if err != nil {
			return err
		}
		for _, w := range v.report.Warnings {
			// Other doubts are the same with or without the stress, and are told once.
			own := w.Code == MatrixRepaired || w.Code == LinearAmounts || w.Code == DoubtfulSize
			if own || !faults.HasCode(report.Warnings, w.Code) {
				report.Warnings = append(report.Warnings, fault.Warnf(w.Code, "%s: %s", field, w.Message))
			}
		}
		report.Stresses = append(report.Stresses, result)
	}
	return ctx.Err()
}

func (v *valuation) scale(ctx context.Context, p Portfolio, s Stress) (StressResult, error) {
	stressed, err := v.market.scaledBy(ctx, s, v.job)
	if err != nil {
		return StressResult{}, err
	}
	report, err := stressed.value(ctx, p, Analysis{})
	if err != nil {
		return StressResult{}, err
	}
	v.adopt(report.Warnings, "")
	return StressResult{Results: report.Results}, nil
}

func (v *valuation) replay(rows ReplayPeriod, field string) (StressResult, error) {
	data := v.market.settings.Sample
	if err := checkSample(data); err != nil {
		return StressResult{}, err
	}
	if days := len(data.Returns[0]); rows.Last >= days {
		return StressResult{}, fault.Errorf(fault.InvalidValue, field,
			"ends at row %d, but the data have rows 0 to %d", rows.Last, days-1)
	}
	over := v.Request
	over.Horizon, over.SqrtTime = rows.Last-rows.First+1, false
	places := newUniverse(data.Assets)
	returns := make([]float64, len(v.holdings))
	for k, h := range v.holdings {
		i, found := places[h.Asset]
		if !found {
			return StressResult{}, errNoReturns(h.Asset)
		}
		period := data.Returns[i][rows.First : rows.Last+1]
		if t := slices.IndexFunc(period, func(r float64) bool { return !num.IsFinite(r) }); t >= 0 {
			return StressResult{}, fault.Errorf(fault.InvalidValue,
				fmt.Sprintf("%s.returns[%d]", faults.SeriesField(i), rows.First+t), "must be a finite number")
		}
		returns[k] = overlapping(period, len(period), over.join())[0]
	}
	return v.outcomes(returns, field)
}

// outcomes takes the return of each holding's asset.
func (v *valuation) outcomes(returns []float64, field string) (StressResult, error) {
	result := StressResult{Total: &StressOutcome{}}
	for k, h := range v.holdings {
		gain := returns[k]
		if v.market.exact {
			gain = v.market.simpleReturn(gain)
		}
		result.Holdings = append(result.Holdings,
			StressOutcome{h.Asset, returns[k], h.Size*returns[k] + 0, v.amount(h.Size*gain) + 0})
	}
	total := result.Total
	for _, o := range slices.SortedFunc(slices.Values(result.Holdings), func(a, b StressOutcome) int {
		return strings.Compare(a.Asset, b.Asset)
	}) {
		total.Profit, total.ProfitAmount = total.Profit+o.Profit, total.ProfitAmount+o.ProfitAmount
	}
	total.Return = total.Profit
	if !num.IsFinite(total.Profit + total.ProfitAmount) {
		return StressResult{}, fault.Errorf(fault.InvalidValue, field,
			"the profit overflows: check the units of the returns")
	}
	v.warnOfLinearProfit(returns, total.ProfitAmount)
	return result, nil
}

// shock gives the other assets their mean given the shocks, and the portfolio its risk around that.
func (v *valuation) shock(ctx context.Context, model *covariance.Model, s Stress, field string) (StressResult, error) {
	if model == nil {
		return StressResult{}, fault.Errorf(fault.InvalidValue, field, "need a model, by which the other assets follow")
	}
	shocks := slices.SortedFunc(slices.Values(s.Shocks), func(a, b Shock) int {
		return strings.Compare(a.Asset, b.Asset)
	})
	var names []string
	for _, h := range slices.Concat(v.holdings, s.shocked()) {
		names = append(names, h.Asset)
	}
	slices.Sort(names)
	m, err := newMarket(ctx, model, Settings{
		Confidence: v.Confidence,
		Regressors: v.market.settings.Regressors,
		Runner:     v.Runner,
	}, slices.Compact(names), nil)
	if err == nil && s.scales() {
		m, err = m.scaledBy(ctx, s, v.job)
	}
	if err != nil {
		return StressResult{}, err
	}
	v.warnOfShocks(m, shocks)
	weights := make([]float64, len(m.assets))
	for _, h := range v.holdings {
		weights[m.known[h.Asset]] = h.Size
	}
	given, err := m.condition(ctx, shocks, weights)
	if err != nil {
		return StressResult{}, err
	}
	returns := make([]float64, len(v.holdings))
	for k, h := range v.holdings {
		returns[k] = given.means[m.known[h.Asset]]
		if v.ReturnType == Simple && returns[k] < -v.Units.whole() {
			v.warn(DoubtfulSize,
				"following the shocks takes %s to %.4g, past a total loss: the model is linear in simple returns. "+
					"Shock it too, or fit log returns", h.Asset, returns[k])
		}
	}
	result, err := v.outcomes(returns, field)
	if err != nil {
		return StressResult{}, err
	}
	if v.market.exact {
		v.warn(fault.UnusedOption, "the profits are revalued exactly, but the VaR and CVaR after shocks are "+
			"parametric, and their amounts linear")
	}
	m.request.Value, m.request.Units = v.Value, v.Units
	next := m.request.newJob(nil)
	for i, f := range next.scaled(next.standardLosses(given.law), result.Total.Profit, math.Sqrt(given.variance)) {
		next.report.Results[i].Figures = f
	}
	result.Results = next.report.Results
	return result, next.checkResults()
}

// conditional is the next period given some assets' returns: every asset's mean, and a portfolio's
// variance and standardized loss.
type conditional struct {
	means    []float64
	variance float64
	law      lossLaw
}

func (m *Market) condition(ctx context.Context, shocks []Shock, weights []float64) (conditional, error) {
	matrix := m.matrix()
	k := len(shocks)
	places := make([]int, k)
	free := slices.Clone(weights)
	for s, shock := range shocks {
		places[s] = m.known[shock.Asset]
		free[places[s]] = 0
	}
	root, err := factor(matrix, places)
	if err != nil {
		return conditional{}, err
	}
	// The surprises, and the shocked assets' covariances with the other holdings, both times L⁻¹.
	rows := linalg.Dense(make([]float64, 2*k), 2, k)
	covariances := matrix.Times(free)
	surprises := rows.Row(0)
	explained := rows.Row(1)
	for s, i := range places {
		surprises[s], explained[s] = shocks[s].Return-m.next.Means[i], covariances[i]
	}
	if err := root.SolveRows(ctx, nil, rows); err != nil {
		return conditional{}, err
	}
	c := conditional{
		variance: max(0, kernel.Dot(free, covariances)-kernel.Dot(explained, explained)),
		law:      m.innovation,
	}
	if i := slices.IndexFunc(m.model.Params, func(p volatility.Estimate) bool { return p.Name == "nu" }); i >= 0 {
		// Under the t, a large surprise is news of a turbulent day.
		nu := m.model.Params[i].Value
		c.variance *= (nu - 2 + kernel.Dot(surprises, surprises)) / (nu - 2 + float64(k))
		z, err := dist.StudentT.New([]float64{min(nu+float64(k), dist.StudentT.Shape[0].Upper)})
		if err != nil {
			return conditional{}, err
		}
		c.law = fitted{z, Long}
	}
	root.SolveTransposed(surprises)
	loadings := make([]float64, len(weights))
	for s, i := range places {
		loadings[i] = surprises[s]
	}
	c.means = matrix.Times(loadings)
	kernel.Mix(c.means, 1, c.means, 1, m.next.Means)
	for s, i := range places {
		c.means[i] = shocks[s].Return
	}
	return c, nil
}
