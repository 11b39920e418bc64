package backtest

import (
	"context"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/riskd/riskd/internal/risk/model"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
	"github.com/riskd/riskd/pkg/volatility"
)

// momentPaths serve a variance over several periods that has no formula.
const momentPaths = 2000

// forecast is what is known of a day's outcome on the evening before.
type forecast struct {
	// request gave the report, and may be asked again.
	request valueatrisk.Request
	report  *valueatrisk.Report
	// mean and deviation are those of the holding's gain over the horizon.
	mean, deviation float64
}

// forecast brings the model up to a day, and makes that day's forecast.
func (r *roller) forecast(ctx context.Context, day int) (f forecast, err error) {
	c := &r.config
	// One day at a time even when catching up, because a longer stride would round differently.
	for ; r.end < day+c.Window; r.end++ {
		next, err := r.model.Advance(ctx, model.Rows(r.subject.data, r.end, r.end+1), nil)
		if err != nil {
			return f, err
		}
		r.model = next
	}
	f.request = c.request(day)
	f.request.Window = min(f.request.Window, r.end-r.first) // A break may have cut the rows.
	f.request.Regressors = r.model.RegressorsAhead(r.subject.data, r.end, c.steps())
	f.report, err = r.risk(ctx, f.request)
	if err != nil {
		return f, err
	}
	mean, variance, err := r.moments(ctx, f.request.Regressors, c.seedOf(day))
	if err != nil {
		return f, err
	}
	scale := math.Sqrt(float64(c.Horizon / c.steps())) // 1 unless by the square root of time
	f.mean = c.gain() * scale * mean
	f.deviation = scale * math.Sqrt(variance)
	return f, f.checkSize()
}

// checkSize refuses figures that are too large for a Series, or NaN.
func (f *forecast) checkSize() error {
	size := max(math.Abs(f.mean), f.deviation)
	for _, r := range f.report.Results {
		size = max(size, math.Abs(r.VaR), math.Abs(r.CVaR))
	}
	if !(size <= largestValue) {
		return fault.Errorf(fault.NumericalFailure, "",
			"the forecast is beyond %g: the model's variance explodes", largestValue)
	}
	return nil
}

// risk answers a request with the model and the rows that it has seen.
func (r *roller) risk(ctx context.Context, request valueatrisk.Request) (*valueatrisk.Report, error) {
	if !r.subject.isPortfolio() {
		request.Sample = model.SeriesRows(r.subject.data, r.first, r.end)
		return valueatrisk.Compute(ctx, r.model.Single, request)
	}
	ofPortfolio := r.subject.portfolioRequest(request)
	ofPortfolio.Sample = model.Rows(r.subject.data, r.first, r.end)
	report, err := valueatrisk.ComputePortfolio(ctx, r.model.Joint, ofPortfolio)
	if err != nil {
		return nil, err
	}
	return &report.Report, nil
}

// moments returns those of the sum of the long holding's returns over the method's steps. Without a
// model they come from the window's returns, taken as independent.
func (r *roller) moments(
	ctx context.Context, regressors []volatility.Regressor, seed uint64,
) (mean, variance float64, err error) {
	steps := r.config.steps()
	if r.model.IsZero() {
		mean, variance = stat.MeanVariance(r.daily[r.first:r.end], nil)
		return float64(steps) * mean, float64(steps) * max(variance, 0), nil
	}
	options := covariance.ForecastOptions{Horizon: steps, Regressors: regressors, Paths: momentPaths, Seed: seed}
	for _, h := range r.subject.weights {
		options.Assets = append(options.Assets, h.Asset)
	}
	return r.model.Moments(ctx, r.subject.pricer.Weights, options)
}
