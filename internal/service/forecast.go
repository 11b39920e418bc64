package service

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/metrics"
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

// Forecast gives the mean and variance of the periods after a stored model's sample.
func (s *Service) Forecast(ctx context.Context, ref string, req contract.ForecastRequest) (contract.Forecast, time.Duration, error) {
	if err := cmp.Or(checkCount("horizon", req.Horizon, volatility.MaxHorizon),
		checkCount("paths", req.Paths, volatility.MaxPaths), checkPeriods(req.PeriodsPerYear)); err != nil {
		return contract.Forecast{}, 0, err
	}
	model, err := s.load(ctx, ref)
	if err != nil {
		return contract.Forecast{}, 0, err
	}
	options := volatility.ForecastOptions{
		Horizon: valueOr(req.Horizon, 1), Regressors: readRegressors(req.Regressors),
		Bands: req.Bands, Paths: valueOr(req.Paths, 0), Seed: valueOr(req.Seed, 0),
	}
	t := task{operation: metrics.Forecast, model: labelsOf(model.Model.Spec), cost: forecastCost(model.Model.Spec, options)}
	options.Runner = s.runner(t)
	var forecast contract.Forecast
	took, err := s.compute(ctx, t, func(ctx context.Context) error {
		path, err := model.Model.Forecast(ctx, options)
		if err == nil {
			forecast = model.showForecast(path, req)
		}
		return err
	})
	if req.Regressors == nil {
		err = withAdvice(err, fault.InvalidValue, "regressors", "; POST them to this route, in regressors")
	}
	return forecast, took, err
}

func checkPeriods(p *float64) error {
	const most = 1e9
	if p != nil && !(*p > 0 && *p <= most) {
		return fault.Errorf(fault.InvalidValue, "periods_per_year", "must be above 0 and at most %.0f, not %v; trading days are 252", most, *p)
	}
	return nil
}

// forecastCost takes for simulated any forecast that might be.
func forecastCost(spec volatility.Spec, options volatility.ForecastOptions) time.Duration {
	const perStep, usualPaths = 300 * time.Nanosecond, 20_000
	steps := options.Horizon
	cost := time.Duration(steps) * perStep
	if spec.Mean.Type == volatility.ARMA {
		cost += time.Duration(steps * steps / 10) // Each cumulative variance weighs all steps before it.
	}
	var simulated bool
	switch spec.Variance.Type {
	case volatility.GARCH, volatility.ARCH, volatility.GJR, volatility.IGARCH, volatility.EWMA, volatility.ConstantVariance:
		simulated = spec.Mean.InMean != ""
	default:
		simulated = true
	}
	if simulated && steps > 1 || len(options.Bands) > 0 {
		cost += time.Duration(steps*cmp.Or(options.Paths, usualPaths)) * perPathStep
	}
	return cost
}

func (m *stored) showForecast(path *volatility.Forecast, req contract.ForecastRequest) contract.Forecast {
	periods := cmp.Or(req.PeriodsPerYear, orNull(m.Calendar.PeriodsPerYear()))
	forecast := contract.Forecast{
		Model:          m.shown.Identity,
		Method:         contract.ForecastMethod(path.Method),
		Paths:          path.Paths,
		Seed:           orNull(valueOr(req.Seed, 0), path.Paths > 0),
		AsOf:           m.Data.LastDate,
		Nobs:           m.Model.Observations,
		Units:          m.Data.Units,
		ReturnType:     m.Data.ReturnType,
		PeriodsPerYear: periods,
		Steps:          make([]contract.ForecastStep, len(path.Steps)),
		Warnings:       m.warnings(path.Warnings...),
	}
	warn := func(code fault.Code, format string, args ...any) {
		forecast.Warnings = append(forecast.Warnings, fault.Warnf(code, format, args...))
	}
	if periods == nil {
		warn(PeriodsUnknown, "the dates are %s, so the annualized figures are null; give periods_per_year", m.Data.Frequency)
	}
	if m.Data.ReturnType == contract.ReturnTypeSimple && len(path.Steps) > 1 {
		warn(SimpleReturnsAdded, "the cumulative figures are those of a sum, and simple returns compound. "+
			"For the return over several steps use log returns, or the VaR, which compounds")
	}
	if path.Paths == 0 && (req.Paths != nil || req.Seed != nil) {
		warn(fault.UnusedOption, "this forecast is exact, so paths and seed were not used; set bands to get simulated quantiles")
	}
	for i, date := range m.following(len(path.Steps)) {
		forecast.Steps[i] = showStep(i+1, date, path.Steps[i], periods)
	}
	return forecast
}

func showStep(number int, date string, step volatility.Step, periods *float64) contract.ForecastStep {
	annualize := func(variance float64) *float64 {
		return orNull(math.Sqrt(variance)*math.Sqrt(valueOr(periods, 0)), periods != nil)
	}
	shown := contract.ForecastStep{
		Step:                           number,
		ForDate:                        date,
		Mean:                           step.Mean,
		Variance:                       step.Variance,
		Volatility:                     math.Sqrt(step.Variance),
		CumulativeMean:                 step.CumulativeMean,
		CumulativeVariance:             step.CumulativeVariance,
		CumulativeVolatility:           math.Sqrt(step.CumulativeVariance),
		AnnualizedVolatility:           annualize(step.Variance),
		AnnualizedCumulativeVolatility: annualize(step.CumulativeVariance / float64(number)),
	}
	for _, b := range step.Bands {
		shown.Bands = append(shown.Bands, contract.Band{
			Probability: b.Probability, Return: b.Return, CumulativeReturn: b.CumulativeReturn,
			Variance: b.Variance, Volatility: math.Sqrt(b.Variance),
		})
	}
	return shown
}
