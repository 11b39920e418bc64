package model

import (
	"context"
	"errors"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// NextStep returns the means and covariances of the next period's returns.
func (m Model) NextStep(ctx context.Context) (covariance.Step, error) {
	if m.Joint != nil {
		forecast, err := m.Joint.Forecast(ctx, covariance.ForecastOptions{Horizon: 1})
		if err != nil {
			return covariance.Step{}, err
		}
		return forecast.Steps[0], nil
	}
	forecast, err := m.Single.Forecast(ctx, volatility.ForecastOptions{Horizon: 1})
	if err != nil {
		return covariance.Step{}, err
	}
	step := forecast.Steps[0]
	return covariance.Step{Means: []float64{step.Mean}, Covariance: covariance.Matrix{step.Variance}}, nil
}

// Moments returns the mean and the variance of a weighted sum of returns, added up over options.Horizon
// steps. The weights follow options.Assets. A joint model adds the variances of the steps, which leaves out
// any autocorrelation that the mean has.
func (m Model) Moments(
	ctx context.Context, weights []float64, options covariance.ForecastOptions,
) (mean, variance float64, err error) {
	if m.Joint != nil {
		forecast, err := m.Joint.Forecast(ctx, options)
		if err != nil {
			return 0, 0, err
		}
		for _, step := range forecast.Steps {
			mean += floats.Dot(weights, step.Means)
			variance += step.Covariance.Quadratic(weights)
		}
		return mean, variance, nil
	}
	forecast, err := m.Single.Forecast(ctx, volatility.ForecastOptions{
		Horizon:    options.Horizon,
		Regressors: options.Regressors,
		Paths:      options.Paths,
		Seed:       options.Seed,
		Runner:     options.Runner,
	})
	if err != nil {
		return 0, 0, err
	}
	last, weight := forecast.Steps[options.Horizon-1], weights[0]
	return weight * last.CumulativeMean, weight * weight * last.CumulativeVariance, nil
}

// Roll shows visit the NextStep of so many days in turn, and takes in a row of data after each.
// If a day is refused, the days before it have been visited.
//
// The data may lack the last day's row. Then every Step is the caller's to keep; otherwise its slices
// may be reused after the visit.
func (m Model) Roll(ctx context.Context, data Data, days int, visit func(day int, forecast covariance.Step)) error {
	if m.Joint != nil && len(data.Returns[0]) == days {
		visited := false
		err := m.Joint.Roll(ctx, data, func(day int, forecast covariance.Step) {
			visited = true
			visit(day, forecast)
		})
		_, refused := errors.AsType[*fault.Error](err)
		if visited || !refused {
			return err
		}
		// That refuses all days for the sake of one. Going day by day keeps the forecasts before it.
	}
	for day := range days {
		if day > 0 {
			next, err := m.Advance(ctx, Rows(data, day-1, day), nil)
			if err != nil {
				return err
			}
			m = next
		}
		forecast, err := m.NextStep(ctx)
		if err != nil {
			return err
		}
		visit(day, forecast)
	}
	return nil
}

// Simulate shows visit each step of each block of paths, with a row for each of Assets. A model of one
// series has no matrix to hold, and always starts at path 0, whatever options.FirstPath is.
func (m Model) Simulate(
	ctx context.Context, options covariance.SimulateOptions, visit func(covariance.Block),
) ([]fault.Warning, error) {
	if m.Joint != nil {
		return m.Joint.Simulate(ctx, options, visit)
	}
	single := volatility.SimulateOptions{
		Horizon:    options.Horizon,
		Paths:      options.Paths,
		Seed:       options.Seed,
		Regressors: options.Regressors,
		Runner:     options.Runner,
	}
	if options.Draw != nil {
		single.Draw = func(rng *rand.Rand, z []float64) { options.Draw(rng, [][]float64{z}) }
	}
	return nil, m.Single.Simulate(ctx, single, func(b volatility.Block) {
		rows := [][]float64{b.Returns, b.Variances}
		visit(covariance.Block{
			FirstPath: b.FirstPath,
			Step:      b.Step,
			Returns:   rows[:1],
			Variances: rows[1:],
		})
	})
}
