package service

import (
	"context"
	"math"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/metrics"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// PeriodsUnknown is the code of the warning that the annualized figures are null.
const PeriodsUnknown fault.Code = "periods_unknown"

// Forecast gives the mean and variance of the periods after a stored model's sample.
func (s *Service) Forecast(ctx context.Context, ref string, params contract.ForecastParams) (contract.Forecast, time.Duration, error) {
	horizon := valueOr(params.Horizon, 1)
	if err := checkHorizon(horizon); err != nil {
		return contract.Forecast{}, 0, err
	}
	const mostPeriods = 1e9
	if p := params.PeriodsPerYear; p != nil && (math.IsNaN(*p) || *p <= 0 || *p > mostPeriods) {
		return contract.Forecast{}, 0, fault.Errorf(fault.InvalidValue, "periods_per_year",
			"must be above 0 and at most %.0f, not %v; trading days are 252", mostPeriods, *p)
	}
	model, err := s.load(ctx, ref)
	if err != nil {
		return contract.Forecast{}, 0, err
	}
	const perStep = 300 * time.Nanosecond
	t := task{
		operation: metrics.Forecast,
		model:     labelsOf(model.Model.Spec),
		cost:      time.Duration(min(horizon, volatility.MaxHorizon)) * perStep,
	}
	var forecast contract.Forecast
	took, err := s.compute(ctx, t, func(ctx context.Context) (err error) {
		forecast, err = model.forecast(ctx, horizon, params.PeriodsPerYear)
		return err
	})
	forecast.Model = model.shown.Identity
	return forecast, took, err
}

func (r *record) forecast(ctx context.Context, horizon int, periods *float64) (contract.Forecast, error) {
	path, err := r.Model.Forecast(ctx, volatility.ForecastOptions{Horizon: horizon})
	if err != nil {
		return contract.Forecast{}, err
	}
	if periods == nil {
		periods = orNull(r.Calendar.PeriodsPerYear())
	}
	forecast := contract.Forecast{
		AsOf:           r.Data.LastDate,
		Nobs:           r.Model.Observations,
		Units:          r.Data.Units,
		PeriodsPerYear: periods,
		Steps:          make([]contract.ForecastStep, len(path.Steps)),
		Warnings:       r.warnings(path.Warnings...),
	}
	if periods == nil {
		forecast.Warnings = append(forecast.Warnings, fault.Warnf(PeriodsUnknown,
			"the dates are %s, so the annualized figures are null; give periods_per_year", r.Data.Frequency))
	}
	annualize := func(variance float64) *float64 {
		return orNull(math.Sqrt(variance)*math.Sqrt(valueOr(periods, 0)), periods != nil)
	}
	dates := r.Calendar.Following(r.Data.LastDate, horizon)
	for i, step := range path.Steps {
		forecast.Steps[i] = contract.ForecastStep{
			Step:                           i + 1,
			ForDate:                        dates[i],
			Mean:                           step.Mean,
			Variance:                       step.Variance,
			Volatility:                     math.Sqrt(step.Variance),
			CumulativeMean:                 step.CumulativeMean,
			CumulativeVariance:             step.CumulativeVariance,
			CumulativeVolatility:           math.Sqrt(step.CumulativeVariance),
			AnnualizedVolatility:           annualize(step.Variance),
			AnnualizedCumulativeVolatility: annualize(step.CumulativeVariance / float64(i+1)),
		}
	}
	return forecast, nil
}
