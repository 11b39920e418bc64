package service

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// maxMatrixEntries bounds steps × assets² in one reply.
const maxMatrixEntries = 10_000_000

func (m joint) planForecast(req contract.ForecastRequest) (w modelWork[contract.Forecast], err error) {
	assets, places, err := m.choose(req.Assets)
	if err != nil {
		return w, err
	}
	horizon := valueOr(req.Horizon, 1)
	entries := len(assets) * len(assets)
	if most := maxMatrixEntries / entries; horizon > most {
		return w, fault.Errorf(fault.LimitExceeded, "horizon",
			"%d steps × %d² assets are above the limit of %d for one reply: "+
				"ask for %d steps at most, or name fewer in assets", horizon, len(assets), maxMatrixEntries, most)
	}
	each := volatility.ForecastOptions{
		Horizon:    horizon,
		Regressors: readRegressors(req.Regressors),
		Paths:      valueOr(req.Paths, 0),
		Seed:       valueOr(req.Seed, 0),
	}
	var held []fault.Warning
	each.Regressors, held = m.toCome(each.Regressors, horizon)
	w.cost = time.Duration(horizon*len(m.Joint.State)+10*horizon*entries) * time.Nanosecond
	for _, i := range places {
		w.cost += 3*time.Microsecond + forecastCost(m.Joint.Margins[i].Spec, each)
		w.need.Part = max(w.need.Part, forecastBytes(m.Joint.Margins[i].Spec, each))
	}
	const perEntry, perAsset, perState = 8, 250, 48
	w.need.Shared = product(perState, len(m.Joint.State))
	w.leaves = product(horizon, perEntry*entries+perAsset*len(assets))
	w.run = func(ctx context.Context, _ *returns.Panel, run volatility.Runner) (out contract.Forecast, err error) {
		each.Runner = run
		path, err := m.Joint.Forecast(ctx, covariance.ForecastOptions{
			Horizon:    horizon,
			Assets:     assets,
			Regressors: each.Regressors,
			Paths:      each.Paths,
			Seed:       each.Seed,
			Runner:     run,
		})
		if err != nil {
			return out, err
		}
		out = contract.Forecast{
			Assets:   assets,
			Method:   contract.ForecastMethodExact,
			Warnings: slices.Concat(path.Warnings, held),
		}
		periods := m.periodsPerYear(req)
		for _, step := range path.Steps {
			out.Steps = append(out.Steps, contract.ForecastStep{JointStep: showJointStep(step, periods)})
		}
		if horizon > 1 {
			out.Method = contract.ForecastMethodRecursive
			out.Paths, err = m.marginPaths(ctx, places, each)
		}
		return out, err
	}
	return w, refuseAny(needsOne+"; for quantiles, use its simulations or the VaR", option{"bands", req.Bands != nil})
}

// marginPaths returns the number of paths behind the margins' forecasts, or 0 if all have a formula.
func (m joint) marginPaths(ctx context.Context, places []int, options volatility.ForecastOptions) (int, error) {
	all := options.Regressors
	for _, i := range places {
		margin := m.Joint.Margins[i]
		if !mightSimulate(margin.Spec) {
			continue
		}
		options.Regressors = slices.DeleteFunc(slices.Clone(all), func(r volatility.Regressor) bool {
			return !slices.Contains(margin.Spec.Columns(), r.Name)
		})
		own, err := margin.Forecast(ctx, options)
		if err != nil {
			return 0, err
		}
		if own.Paths > 0 {
			return own.Paths, nil
		}
	}
	return 0, nil
}

func showJointStep(step covariance.Step, periods *float64) *contract.JointStep {
	shown := &contract.JointStep{
		Means:       step.Means,
		Covariance:  contract.Matrix{Matrix: step.Covariance},
		Correlation: contract.Matrix{Matrix: step.Covariance.Correlation()},
	}
	for i := range step.Means {
		variance := step.Covariance.At(i, i)
		shown.Volatilities = append(shown.Volatilities, math.Sqrt(variance))
		shown.AnnualizedVolatilities = append(shown.AnnualizedVolatilities, annualize(variance, periods))
	}
	return shown
}
