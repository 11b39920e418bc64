// Package forecasts holds the use cases that run a model: forward as a forecast or along simulated paths,
// and back over the days that it has seen.
//
// Of the other use cases it may import models.
package forecasts

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/sizes"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/internal/service/models"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/service/wire"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// Codes of warnings on a forecast.
const (
	// PeriodsUnknown: the annualized figures are null.
	PeriodsUnknown fault.Code = "periods_unknown"
	// SimpleReturnsAdded: the cumulative figures are sums of returns that compound.
	SimpleReturnsAdded fault.Code = "simple_returns_added"
)

// Service has the use cases.
type Service struct{ models *models.Service }

// New returns them.
func New(stored *models.Service) *Service { return &Service{stored} }

// forecast is a request for one, on a model.
type forecast struct {
	model   *models.Model
	options volatility.ForecastOptions
	// heldRegressors has the warning that they were kept at their last values, if they were.
	heldRegressors []fault.Warning
	// periodsPerYear is nil if it is not known.
	periodsPerYear *float64
}

// Forecast gives the mean and the variance, or covariances, of the periods after a stored model's sample.
func (s *Service) Forecast(
	ctx context.Context, ref string, req contract.ForecastRequest,
) (reply contract.Forecast, took time.Duration, err error) {
	err = cmp.Or(
		request.CheckCount("horizon", req.Horizon, volatility.MaxHorizon),
		request.CheckCount("paths", req.Paths, volatility.MaxPaths),
		request.CheckPeriodsPerYear(req.PeriodsPerYear))
	if err != nil {
		return reply, 0, err
	}
	m, err := s.models.Load(ctx, ref)
	if err != nil {
		return reply, 0, err
	}
	f := newForecast(m, req)
	plan, err := f.plan(req)
	if err != nil {
		return reply, 0, err
	}
	plan.Operation = metrics.Forecast
	reply, took, err = models.Compute(ctx, s.models, m, plan)
	if req.Regressors == nil {
		err = faults.Advise(err, fault.InvalidValue, "regressors", "; POST them to this route, in regressors")
	}
	if err != nil {
		return reply, took, err
	}
	f.complete(&reply, req)
	return reply, took, nil
}

func newForecast(m *models.Model, req contract.ForecastRequest) forecast {
	f := forecast{model: m}
	f.periodsPerYear = cmp.Or(req.PeriodsPerYear, request.Optional(m.Data.Calendar.PeriodsPerYear()))
	f.options.Horizon = request.ValueOr(req.Horizon, 1)
	f.options.Paths = request.ValueOr(req.Paths, 0)
	f.options.Seed = request.ValueOr(req.Seed, 0)
	f.options.Regressors, f.heldRegressors = m.FutureRegressors(req.Regressors, f.options.Horizon)
	return f
}

// plan checks the options that go with one series or with several, and plans the work.
func (f forecast) plan(req contract.ForecastRequest) (plan models.Plan[contract.Forecast], err error) {
	if f.model.Joint != nil {
		return f.planJoint(req)
	}
	f.options.Bands = req.Bands
	const perStep, perBand = 400, 100
	spec := f.model.Single.Spec
	plan.Cost = spec.ForecastCost(f.options)
	plan.Need = memory.Need(spec.ForecastMemory(f.options))
	plan.ReplyBytes = sizes.Product(f.options.Horizon, perStep+perBand*min(len(req.Bands), volatility.MaxBands))
	plan.Run = f.runSingle
	return plan, request.RefuseAny(request.NeedsSeveral, request.Given("assets", req.Assets != nil))
}

// runSingle forecasts one series.
func (f forecast) runSingle(ctx context.Context, _ *returns.Panel, run volatility.Runner) (contract.Forecast, error) {
	f.options.Runner = run
	path, err := f.model.Single.Forecast(ctx, f.options)
	if err != nil {
		return contract.Forecast{}, err
	}
	reply := contract.Forecast{
		Method:   contract.ForecastMethod(path.Method),
		Paths:    path.Paths,
		Warnings: append(path.Warnings, f.heldRegressors...),
	}
	if f.model.Data.Summary.ReturnType == market.Simple && len(path.Steps) > 1 {
		reply.Warnings = append(reply.Warnings, fault.Warnf(SimpleReturnsAdded,
			"the cumulative figures are those of a sum, and simple returns compound. "+
				"For the return over several steps use log returns, or the VaR, which compounds"))
	}
	for i, step := range path.Steps {
		reply.Steps = append(reply.Steps, contract.ForecastStep{SingleStep: f.describeStep(i+1, step)})
	}
	return reply, nil
}

// describeStep reports the step with this number, which counts from 1.
func (f forecast) describeStep(number int, step volatility.Step) *contract.SingleStep {
	reply := wire.ToStep(step)
	reply.AnnualizedVolatility = f.annualize(step.Variance)
	reply.AnnualizedCumulativeVolatility = f.annualize(step.CumulativeVariance / float64(number))
	return reply
}

// annualize returns the yearly volatility of a period's variance, or nil if the periods of a year are not known.
func (f forecast) annualize(variance float64) *float64 {
	if f.periodsPerYear == nil {
		return nil
	}
	return new(math.Sqrt(variance) * math.Sqrt(*f.periodsPerYear))
}

// complete adds what the forecasts of one series and of several share.
func (f forecast) complete(reply *contract.Forecast, req contract.ForecastRequest) {
	m, data := f.model, f.model.Data.Summary
	reply.Model = m.Reply.Identity
	reply.Seed = request.Optional(f.options.Seed, reply.Paths > 0)
	reply.PeriodsPerYear = f.periodsPerYear
	reply.AsOf, reply.Nobs = data.LastDate, m.Data.Rows
	reply.Units = contract.Units(data.Units)
	reply.ReturnType = contract.ReturnType(data.ReturnType)
	reply.Warnings = m.Warnings(reply.Warnings...)
	if f.periodsPerYear == nil {
		reply.Warnings = append(reply.Warnings, fault.Warnf(PeriodsUnknown,
			"the dates are %s, so the annualized figures are null; give periods_per_year", data.Frequency))
	}
	if reply.Paths == 0 && (req.Paths != nil || req.Seed != nil) {
		reply.Warnings = append(reply.Warnings, fault.Warnf(fault.UnusedOption, "this forecast needed no simulation, "+
			"so paths and seed were not used; for one series, bands gives simulated quantiles"))
	}
	for i, date := range m.Following(len(reply.Steps)) {
		reply.Steps[i].Step = i + 1
		reply.Steps[i].ForDate = date
	}
}
