package forecasts

import (
	"context"
	"math"
	"slices"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/base/sizes"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/service/models"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// maxMatrixEntries bounds steps × assets² in one reply.
const maxMatrixEntries = 10_000_000

// planJoint plans the forecast of the assets that a request chooses from a model of several.
func (f forecast) planJoint(req contract.ForecastRequest) (plan models.Plan[contract.Forecast], err error) {
	assets, places, err := f.model.ChooseAssets(req.Assets)
	if err != nil {
		return plan, err
	}
	horizon := f.options.Horizon
	entries := len(assets) * len(assets)
	if most := maxMatrixEntries / entries; horizon > most {
		return plan, fault.Errorf(fault.LimitExceeded, "horizon",
			"%d steps × %d² assets are above the limit of %d for one reply: "+
				"ask for %d steps at most, or name fewer in assets", horizon, len(assets), maxMatrixEntries, most)
	}
	options := covariance.ForecastOptions{
		Horizon:    horizon,
		Assets:     assets,
		Regressors: f.options.Regressors,
		Paths:      f.options.Paths,
		Seed:       f.options.Seed,
	}
	const perEntry, perAsset = 8, 250
	plan.Cost = f.model.Joint.ForecastCost(options)
	plan.Need = memory.Need(f.model.Joint.ForecastMemory(options))
	plan.ReplyBytes = sizes.Product(horizon, perEntry*entries+perAsset*len(assets))
	plan.Run = func(ctx context.Context, _ *returns.Panel, run volatility.Runner) (contract.Forecast, error) {
		options.Runner, f.options.Runner = run, run
		return f.runJoint(ctx, options, lists.Pick(f.model.Joint.Margins, places))
	}
	return plan, request.RefuseAny(request.NeedsOne+"; for quantiles, use its simulations or the VaR",
		request.Given("bands", req.Bands != nil))
}

// runJoint forecasts some assets, which have these margins.
func (f forecast) runJoint(
	ctx context.Context, options covariance.ForecastOptions, margins []*volatility.Model,
) (reply contract.Forecast, err error) {
	path, err := f.model.Joint.Forecast(ctx, options)
	if err != nil {
		return reply, err
	}
	reply.Assets = options.Assets
	reply.Method = contract.ForecastMethodExact
	reply.Warnings = slices.Concat(path.Warnings, f.heldRegressors)
	for _, step := range path.Steps {
		reply.Steps = append(reply.Steps, contract.ForecastStep{JointStep: f.describeJointStep(step)})
	}
	if f.options.Horizon > 1 {
		reply.Method = contract.ForecastMethodRecursive
		reply.Paths, err = f.marginPaths(ctx, margins)
	}
	return reply, err
}

// marginPaths returns the number of paths behind the margins' forecasts, or 0 if all have a formula.
func (f forecast) marginPaths(ctx context.Context, margins []*volatility.Model) (int, error) {
	for _, margin := range margins {
		if margin.Spec.HasExactForecast() {
			continue
		}
		options := f.options
		options.Regressors = slices.DeleteFunc(slices.Clone(options.Regressors), func(r volatility.Regressor) bool {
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

// describeJointStep reports a step's covariances, with the correlations and volatilities that they hold.
func (f forecast) describeJointStep(step covariance.Step) *contract.JointStep {
	reply := &contract.JointStep{
		Means:       step.Means,
		Covariance:  contract.Matrix{Matrix: step.Covariance},
		Correlation: contract.Matrix{Matrix: step.Covariance.Correlation()},
	}
	for i := range step.Means {
		variance := step.Covariance.At(i, i)
		reply.Volatilities = append(reply.Volatilities, math.Sqrt(variance))
		reply.AnnualizedVolatilities = append(reply.AnnualizedVolatilities, f.annualize(variance))
	}
	return reply
}
