package valueatrisk

import (
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/num/linalg"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// shock gives the other assets their mean given the shocks, and the portfolio its risk around that.
func (v *valuation) shock(ctx context.Context, model *covariance.Model, s Stress, at fault.Path) (StressResult, error) {
	if model == nil {
		return StressResult{}, fault.ErrorAt(fault.InvalidValue, at, "need a model, by which the other assets follow")
	}
	m, err := v.shockedMarket(ctx, model, s)
	if err != nil {
		return StressResult{}, err
	}
	shocks := byAsset(s.shocked())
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
		if v.ReturnType == Simple && returns[k] < -v.Units.scale() {
			v.warn(DoubtfulSize,
				"following the shocks takes %s to %.4g, past a total loss: the model is linear in simple returns. "+
					"Shock it too, or fit log returns", h.Asset, returns[k])
		}
	}
	result, err := v.outcomes(returns, at, false)
	if err != nil {
		return StressResult{}, err
	}
	if v.revalues() {
		v.warn(fault.UnusedOption, "the profits are revalued exactly, but the VaR and CVaR after shocks are "+
			"parametric, and their amounts linear")
	}
	next := m.plan.newCalculation()
	next.Value = v.Value
	next.Units = v.Units
	next.ReturnType = v.ReturnType
	next.ExactAmounts = v.ExactAmounts
	next.fromFormula(next.standardRisks(given.loss), result.Total.Profit, math.Sqrt(given.variance))
	result.Results = next.report.Results
	return result, next.checkResults()
}

// shockedMarket returns the Parametric market of one period in the held and the shocked assets, under the stress
// test's multipliers.
func (v *valuation) shockedMarket(ctx context.Context, model *covariance.Model, s Stress) (*Market, error) {
	var names []string
	for _, h := range byAsset(slices.Concat(v.holdings, s.shocked())) {
		names = append(names, h.Asset)
	}
	settings := Settings{Confidence: v.Confidence, Regressors: v.market.settings.Regressors, Runner: v.Runner}
	m, err := newMarket(ctx, model, settings, slices.Compact(names), nil)
	if err != nil || !s.scales() {
		return m, err
	}
	return m.scaledBy(ctx, s, &v.calculation)
}

// warnOfShocks looks for a shock in percent to returns in fractions.
func (v *valuation) warnOfShocks(m *Market, shocks []Holding) {
	const farthest = 100
	for _, shock := range shocks {
		deviations := math.Abs(shock.Size) / m.deviation(m.known[shock.Asset])
		if deviations > farthest {
			v.warn(DoubtfulSize, "the shock to %s is %.3g times its standard deviation. "+
				"Check that it is in the units of the returns", shock.Asset, deviations)
		}
	}
}

// conditional is the next period given some assets' returns: every asset's mean, and a portfolio's
// variance and standardized loss.
type conditional struct {
	means    []float64
	variance float64
	loss     lossDistribution
}

// condition returns the next period given the shocks, for a portfolio with weights by the market's assets.
func (m *Market) condition(ctx context.Context, shocks []Holding, weights []float64) (conditional, error) {
	matrix := m.matrix()
	k := len(shocks)
	places := make([]int, k)
	free := slices.Clone(weights) // those of the assets that are not shocked
	for s, shock := range shocks {
		places[s] = m.known[shock.Asset]
		free[places[s]] = 0
	}
	root, err := cholesky(matrix, places)
	if err != nil {
		return conditional{}, err
	}
	// The surprises, and the shocked assets' covariances with the other holdings, both times L⁻¹.
	rows := linalg.Zeros(2, k)
	covariances := matrix.Times(free)
	surprises := rows.Row(0)
	explained := rows.Row(1)
	for s, i := range places {
		surprises[s] = shocks[s].Size - m.next.Means[i]
		explained[s] = covariances[i]
	}
	if err := root.SolveRows(ctx, nil, rows); err != nil {
		return conditional{}, err
	}
	c := conditional{
		variance: max(0, kernel.Dot(free, covariances)-kernel.Dot(explained, explained)),
		loss:     fitted{m.innovation, Long},
	}
	nuAt := slices.IndexFunc(m.model.Params, func(p volatility.Estimate) bool { return p.Name == "nu" })
	if nuAt >= 0 { // Under the t, a large surprise is news of a turbulent day.
		nu := m.model.Params[nuAt].Value
		c.variance *= (nu - 2 + kernel.Dot(surprises, surprises)) / (nu - 2 + float64(k))
		z, err := dist.StudentT.New([]float64{min(nu+float64(k), dist.StudentT.Shape[0].Upper)})
		if err != nil {
			return conditional{}, err
		}
		c.loss = fitted{z, Long}
	}
	root.SolveTransposed(surprises)
	loadings := make([]float64, len(weights))
	for s, i := range places {
		loadings[i] = surprises[s]
	}
	c.means = matrix.Times(loadings)
	kernel.Mix(c.means, 1, c.means, 1, m.next.Means)
	for s, i := range places {
		c.means[i] = shocks[s].Size
	}
	return c, nil
}
