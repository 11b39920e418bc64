package valueatrisk

import (
	"context"
	"math"

	"github.com/riskd/riskd/pkg/volatility"
)

// parametric gives the loss on the next return r = m + √h·z, where z has the quantile function q.
// At confidence c:
//
//	long:   VaR = −(m + √h·q(1−c))   CVaR = −(m + √h·E[z | z ≤ q(1−c)])
//	short:  VaR =   m + √h·q(c)      CVaR =   m + √h·E[z | z > q(c)]
func parametric(ctx context.Context, model *volatility.Model, req Request) (*Report, error) {
	z, err := model.Innovation()
	if err != nil {
		return nil, err
	}
	forecast, err := model.Forecast(ctx, volatility.ForecastOptions{Horizon: 1})
	if err != nil {
		return nil, err
	}
	mean, deviation := forecast.Steps[0].Mean, math.Sqrt(forecast.Steps[0].Variance)
	short := req.Position != nil && req.Position.Value < 0

	results := make([]Result, len(req.Confidence))
	for i, c := range req.Confidence {
		r := Result{Confidence: c, Horizon: 1}
		if short {
			// z has mean 0, so its two sides balance. That needs no symmetry.
			upperTailMean := -c * z.TailMean(c) / (1 - c)
			r.VaR, r.CVaR = mean+deviation*z.Quantile(c), mean+deviation*upperTailMean
		} else {
			r.VaR, r.CVaR = -(mean + deviation*z.Quantile(1-c)), -(mean + deviation*z.TailMean(1-c))
		}
		results[i] = r
	}
	return &Report{Method: Parametric, Results: results, Warnings: forecast.Warnings}, nil
}
