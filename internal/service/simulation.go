package service

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/metrics"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

const (
	// maxSimulatedSteps bounds paths × horizon where every path is returned.
	maxSimulatedSteps     = 5_000_000
	defaultSimulatedPaths = 100
	// perPathStep is a rough forecast of the time to move one path by one step.
	perPathStep = 50 * time.Nanosecond
)

// SimulateModel continues a stored model along random paths.
func (s *Service) SimulateModel(ctx context.Context, ref string, req contract.SimulationRequest) (contract.Simulation, time.Duration, error) {
	options, err := readSimulation(req)
	if err != nil {
		return contract.Simulation{}, 0, err
	}
	model, err := s.load(ctx, ref)
	if err != nil {
		return contract.Simulation{}, 0, err
	}
	out, took, err := s.simulate(ctx, model.Model, options)
	out.Model, out.Warnings = model.shown.Identity, model.warnings()
	out.Units, out.ReturnType = model.Data.Units, model.Data.ReturnType
	if out.AsOf = model.Data.LastDate; out.AsOf != "" {
		out.Dates = model.following(options.Horizon)
	}
	return out, took, err
}

// SimulateSpec draws paths from given parameters. It does not use the database.
func (s *Service) SimulateSpec(ctx context.Context, req contract.SpecSimulationRequest) (contract.Simulation, time.Duration, error) {
	options, err := readSimulation(contract.SimulationRequest{Horizon: req.Horizon, Paths: req.Paths, Seed: req.Seed, Regressors: req.Regressors})
	if err != nil {
		return contract.Simulation{}, 0, err
	}
	if valueOr(req.Variance, 1) <= 0 {
		return contract.Simulation{}, 0, fault.Errorf(fault.InvalidValue, "variance", "must be above 0, not %v", *req.Variance)
	}
	spec, err := readSpec(req.Spec)
	if err != nil {
		return contract.Simulation{}, 0, err
	}
	model, err := volatility.Define(spec, valueOr(req.Variance, 0))
	if err != nil {
		return contract.Simulation{}, 0, err
	}
	out, took, err := s.simulate(ctx, model, options)
	if err == nil {
		out.Spec, err = showSpec(model.Spec)
	}
	return out, took, err
}

func readSimulation(req contract.SimulationRequest) (volatility.SimulationOptions, error) {
	options := volatility.SimulationOptions{
		Horizon: valueOr(req.Horizon, 1), Paths: valueOr(req.Paths, defaultSimulatedPaths),
		Seed: valueOr(req.Seed, 0), Regressors: readRegressors(req.Regressors),
	}
	if err := cmp.Or(checkCount("horizon", req.Horizon, volatility.MaxHorizon), checkCount("paths", req.Paths, volatility.MaxPaths)); err != nil {
		return options, err
	}
	if options.Paths > maxSimulatedSteps/options.Horizon {
		return options, fault.Errorf(fault.LimitExceeded, "paths", "%d paths × %d steps are above the limit of %d for one reply. "+
			"Use several calls with different seeds; a forecast's bands and the VaR can summarize more paths",
			options.Paths, options.Horizon, maxSimulatedSteps)
	}
	return options, nil
}

func (s *Service) simulate(
	ctx context.Context, model *volatility.Model, options volatility.SimulationOptions,
) (contract.Simulation, time.Duration, error) {
	steps := options.Paths * options.Horizon
	t := task{operation: metrics.Simulate, model: labelsOf(model.Spec), cost: time.Duration(steps) * perPathStep}
	options.Runner = s.runner(t)
	out := contract.Simulation{Horizon: options.Horizon, Paths: options.Paths, Seed: options.Seed}
	took, err := s.compute(ctx, t, func(ctx context.Context) error {
		out.Returns = slices.Collect(slices.Chunk(make([]float64, steps), options.Horizon))
		out.Volatility = slices.Collect(slices.Chunk(make([]float64, steps), options.Horizon))
		return model.Simulate(ctx, options, func(b volatility.Block) {
			for i, r := range b.Returns {
				out.Returns[b.FirstPath+i][b.Step], out.Volatility[b.FirstPath+i][b.Step] = r, math.Sqrt(b.Variances[i])
			}
		})
	})
	return out, took, err
}
