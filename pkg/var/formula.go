package valueatrisk

import (
	"context"
	"math"

	"github.com/riskd/riskd/internal/num/quadrature"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// lossLaw is the distribution of the standardized loss x, which is −z if long and z if short.
type lossLaw interface {
	// exceeded returns the level that x exceeds with probability p.
	exceeded(p float64) float64
	// meanBeyond returns E[x | x > exceeded(p)].
	meanBeyond(p float64) float64
	// fallsFasterThan says whether E exp(rate·x) is finite.
	fallsFasterThan(rate float64) bool
}

// nextLoss returns a and b such that the loss over the horizon is a + b·x, from the next period's
// mean and variance.
func (j *job) nextLoss(ctx context.Context) (a, b float64, err error) {
	forecast, err := j.model.Forecast(ctx, volatility.ForecastOptions{Horizon: 1, Regressors: j.Regressors})
	if err != nil {
		return 0, 0, err
	}
	j.report.Warnings = append(j.report.Warnings, forecast.Warnings...)
	next := forecast.Steps[0]
	factor := j.lossPerReturn()
	return factor * next.Mean, math.Abs(factor) * math.Sqrt(next.Variance), nil
}

// fromLaw fills in the results of a method that has a formula.
func (j *job) fromLaw(ctx context.Context, x lossLaw) error {
	a, b, err := j.nextLoss(ctx)
	if err != nil {
		return err
	}
	if j.revalues() && j.Side == Short && !x.fallsFasterThan(b/j.Units.whole()) {
		return fault.Errorf(InfiniteCVaR, "exact_revaluation",
			"a short position loses eʳ − 1, which has no finite mean under a tail as heavy as this one. "+
				"Use linear amounts, filtered_historical, or a model of simple returns")
	}
	for i := range j.report.Results {
		r := &j.report.Results[i]
		p := 1 - r.Confidence
		r.VaR = a + b*x.exceeded(p)
		r.CVaR = a + b*x.meanBeyond(p)
		r.VaRAmount = j.amount(r.VaR)
		r.CVaRAmount = j.amount(r.CVaR)
		if j.revalues() {
			mean := quadrature.Integrate(func(u float64) float64 { return j.revalue(a + b*x.exceeded(p*u)) }, 0, 1)
			r.VaRAmount = j.amount(j.revalue(r.VaR))
			r.CVaRAmount = j.amount(mean)
		}
	}
	return ctx.Err()
}
