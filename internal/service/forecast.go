package service

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/metrics"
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

// Forecast gives the mean and the variance, or covariances, of the periods after a stored model's sample.
func (s *Service) Forecast(
	ctx context.Context, ref string, req contract.ForecastRequest,
) (contract.Forecast, time.Duration, error) {
	if err := cmp.Or(checkCount("horizon", req.Horizon, volatility.MaxHorizon),
		checkCount("paths", req.Paths, volatility.MaxPaths), checkPeriods(req.PeriodsPerYear)); err != nil {
		return contract.Forecast{}, 0, err
	}
	model, forecast, took, err := onModel(ctx, s, ref, metrics.Forecast,
		func(m fitted) (modelWork[contract.Forecast], error) { return m.planForecast(req) })
	if err != nil {
		if req.Regressors == nil {
			err = withAdvice(err, fault.InvalidValue, "regressors", "; POST them to this route, in regressors")
		}
		return forecast, took, err
	}
	model.completeForecast(&forecast, req)
	return forecast, took, nil
}

func (m single) planForecast(req contract.ForecastRequest) (modelWork[contract.Forecast], error) {
	options := volatility.ForecastOptions{
		Horizon: valueOr(req.Horizon, 1), Regressors: readRegressors(req.Regressors),
		Bands: req.Bands, Paths: valueOr(req.Paths, 0), Seed: valueOr(req.Seed, 0),
	}
	run := func(ctx context.Context, _ *returns.Panel, run volatility.Runner) (contract.Forecast, error) {
		var held []fault.Warning
		options.Regressors, held = m.toCome(options.Regressors, options.Horizon)
		options.Runner = run
		path, err := m.Model.Forecast(ctx, options)
		if err != nil {
			return contract.Forecast{}, err
		}
		out := contract.Forecast{
			Method:   contract.ForecastMethod(path.Method),
			Paths:    path.Paths,
			Warnings: append(path.Warnings, held...),
		}
		if m.Data.Summary.ReturnType == market.Simple && len(path.Steps) > 1 {
			out.Warnings = append(out.Warnings,
				fault.Warnf(SimpleReturnsAdded, "the cumulative figures are those of a sum, and simple "+
					"returns compound. For the return over several steps use log returns, or the VaR, which compounds"))
		}
		periods := m.periodsPerYear(req)
		for i, step := range path.Steps {
			out.Steps = append(out.Steps, contract.ForecastStep{SingleStep: showStep(i+1, step, periods)})
		}
		return out, nil
	}
	const perStep, perBand = 400, 100
	size := footprint{shared(forecastBytes(m.Model.Spec, options)),
		product(options.Horizon, perStep+perBand*min(len(req.Bands), volatility.MaxBands))}
	return modelWork[contract.Forecast]{cost: forecastCost(m.Model.Spec, options), footprint: size, run: run},
		refuseAny(needsSeveral, option{"assets", req.Assets != nil})
}

// forecastCost takes for simulated any forecast that might be.
func forecastCost(spec volatility.Spec, options volatility.ForecastOptions) time.Duration {
	const perStep, usualPaths = 300 * time.Nanosecond, 20_000
	steps := options.Horizon
	cost := time.Duration(steps) * perStep
	if spec.Mean.Type == volatility.ARMA {
		cost += time.Duration(steps * steps / 10) // Each cumulative variance weighs all steps before it.
	}
	if mightSimulate(spec) && steps > 1 || len(options.Bands) > 0 {
		cost += time.Duration(steps*cmp.Or(options.Paths, usualPaths)) * perPathStep
	}
	return cost
}

// mightSimulate is false where the moments of later steps are sure to have a formula.
func mightSimulate(spec volatility.Spec) bool {
	switch spec.Volatility.Type {
	case volatility.GARCH, volatility.ARCH, volatility.GJR, volatility.IGARCH,
		volatility.EWMA, volatility.ConstantVariance,
		volatility.Component, volatility.MSGARCH:
		return spec.Mean.InMean != ""
	default:
		return true
	}
}

// periodsPerYear returns nil if the number is not known.
func (r *record) periodsPerYear(req contract.ForecastRequest) *float64 {
	return cmp.Or(req.PeriodsPerYear, orNull(r.Data.Calendar.PeriodsPerYear()))
}

func annualize(variance float64, periods *float64) *float64 {
	return orNull(math.Sqrt(variance)*math.Sqrt(valueOr(periods, 0)), periods != nil)
}

// completeForecast adds what the forecasts of both kinds share.
func (m *storedModel) completeForecast(f *contract.Forecast, req contract.ForecastRequest) {
	data := m.Data.Summary
	f.Model, f.Seed, f.PeriodsPerYear = m.shown.Identity, orNull(valueOr(req.Seed, 0),
		f.Paths > 0), m.periodsPerYear(req)
	f.AsOf, f.Nobs, f.Units, f.ReturnType, f.Warnings = data.LastDate, m.Data.Rows, contract.Units(data.Units),
		contract.ReturnType(data.ReturnType), m.warnings(f.Warnings...)
	if f.PeriodsPerYear == nil {
		f.Warnings = append(f.Warnings, fault.Warnf(PeriodsUnknown,
			"the dates are %s, so the annualized figures are null; give periods_per_year", data.Frequency))
	}
	if f.Paths == 0 && (req.Paths != nil || req.Seed != nil) {
		f.Warnings = append(f.Warnings, fault.Warnf(fault.UnusedOption,
			"this forecast needed no simulation, so paths and seed were not used; for one series, "+
				"bands gives simulated quantiles"))
	}
	for i, date := range m.following(len(f.Steps)) {
		f.Steps[i].Step, f.Steps[i].ForDate = i+1, date
	}
}

func showStep(number int, step volatility.Step, periods *float64) *contract.SingleStep {
	shown := &contract.SingleStep{
		Mean:                           step.Mean,
		Variance:                       step.Variance,
		Volatility:                     math.Sqrt(step.Variance),
		CumulativeMean:                 step.CumulativeMean,
		CumulativeVariance:             step.CumulativeVariance,
		CumulativeVolatility:           math.Sqrt(step.CumulativeVariance),
		AnnualizedVolatility:           annualize(step.Variance, periods),
		AnnualizedCumulativeVolatility: annualize(step.CumulativeVariance/float64(number), periods),
	}
	for _, b := range step.Bands {
		shown.Bands = append(shown.Bands, contract.Band{
			Probability: b.Probability, Return: b.Return, CumulativeReturn: b.CumulativeReturn,
			Variance: b.Variance, Volatility: math.Sqrt(b.Variance),
		})
	}
	return shown
}
