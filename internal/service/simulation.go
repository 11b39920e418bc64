package service

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

const (
	// maxSimulatedSteps bounds paths × horizon × assets where every path is returned.
	maxSimulatedSteps     = 5_000_000
	defaultSimulatedPaths = 100
	// perPathStep is a rough forecast of the time to move one path by one step.
	perPathStep = 50 * time.Nanosecond
)

// SimulateModel continues a stored model along random paths.
func (s *Service) SimulateModel(
	ctx context.Context, ref string, req contract.SimulationRequest,
) (contract.Simulation, time.Duration, error) {
	options, err := readSimulation(req)
	if err != nil {
		return contract.Simulation{}, 0, err
	}
	model, out, took, err := onModel(ctx, s, ref, metrics.Simulate,
		func(m fitted) (modelWork[contract.Simulation], error) {
			return m.planSimulation(req, options)
		})
	if err != nil {
		return out, took, err
	}
	data := model.Data.Summary
	out.Model, out.Warnings, out.Units, out.ReturnType = model.shown.Identity,
		model.warnings(out.Warnings...), contract.Units(data.Units), contract.ReturnType(data.ReturnType)
	out.AsOf = data.LastDate
	if out.AsOf != "" {
		out.Dates = model.following(options.Horizon)
	}
	return out, took, nil
}

// SimulateSpec draws paths from given parameters. It does not use the database.
func (s *Service) SimulateSpec(
	ctx context.Context, req contract.SpecSimulationRequest,
) (contract.Simulation, time.Duration, error) {
	options, err := readSimulation(contract.SimulationRequest{
		Horizon:    req.Horizon,
		Paths:      req.Paths,
		Seed:       req.Seed,
		Regressors: req.Regressors,
	})
	if err != nil {
		return contract.Simulation{}, 0, err
	}
	if valueOr(req.Variance, 1) <= 0 {
		return contract.Simulation{}, 0, fault.Errorf(fault.InvalidValue, "variance",
			"must be above 0, not %v", *req.Variance)
	}
	spec, err := readSpec(req.Spec)
	if err != nil {
		return contract.Simulation{}, 0, err
	}
	model, err := volatility.Define(spec, valueOr(req.Variance, 0))
	if err != nil {
		return contract.Simulation{}, 0, err
	}
	out, took, err := simulation(model, options).do(ctx, s, metrics.Simulate, labelsOf(spec), nil)
	if err == nil {
		out.Spec = showSpec(model.Spec)
	}
	return out, took, err
}

func readSimulation(req contract.SimulationRequest) (volatility.SimulateOptions, error) {
	options := volatility.SimulateOptions{
		Horizon: valueOr(req.Horizon, 1), Paths: valueOr(req.Paths, defaultSimulatedPaths),
		Seed: valueOr(req.Seed, 0), Regressors: readRegressors(req.Regressors),
	}
	if err := cmp.Or(checkCount("horizon", req.Horizon, volatility.MaxSteps),
		checkCount("paths", req.Paths, volatility.MaxPaths)); err != nil {
		return options, err
	}
	return options, checkSimulationSize(options, 1)
}

func checkSimulationSize(options volatility.SimulateOptions, assets int) error {
	if options.Paths <= maxSimulatedSteps/options.Horizon/assets {
		return nil
	}
	size := fmt.Sprintf("%d paths × %d steps", options.Paths, options.Horizon)
	if assets > 1 {
		size += fmt.Sprintf(" × %d assets", assets)
	}
	return fault.Errorf(fault.LimitExceeded, "paths", "%s are above the limit of %d for one reply. "+
		"Use several calls with different seeds; a forecast's bands and the VaR can summarize more paths",
		size, maxSimulatedSteps)
}

func simulationFootprint(spec volatility.Spec, assets int, options volatility.SimulateOptions) footprint {
	const perStep, perPath, perDate = 20, 64, 40
	return footprint{
		blockNeed(spec, assets, options.Horizon),
		product(assets, options.Paths, perPath+perStep*options.Horizon) + product(perDate, options.Horizon),
	}
}

// paths holds those of one series.
type paths contract.AssetPaths

func newPaths(name string, options volatility.SimulateOptions) paths {
	table := func() [][]float64 {
		all := make([]float64, options.Paths*options.Horizon)
		return slices.AppendSeq(make([][]float64, 0, options.Paths), slices.Chunk(all, options.Horizon))
	}
	return paths{Name: name, Returns: table(), Volatility: table()}
}

// set takes one step of consecutive paths.
func (p paths) set(firstPath, step int, returns, variances []float64) {
	for i, r := range returns {
		p.Returns[firstPath+i][step], p.Volatility[firstPath+i][step] = r, math.Sqrt(variances[i])
	}
}

func (m single) planSimulation(
	req contract.SimulationRequest, options volatility.SimulateOptions,
) (modelWork[contract.Simulation], error) {
	var held []fault.Warning
	options.Regressors, held = m.toCome(options.Regressors, options.Horizon)
	return simulation(m.Model, options, held...), refuseAny(needsSeveral, option{"assets", req.Assets != nil},
		option{"hold_matrix", req.HoldMatrix != nil})
}

func simulation(
	model *volatility.Model, options volatility.SimulateOptions, warnings ...fault.Warning,
) modelWork[contract.Simulation] {
	run := func(ctx context.Context, _ *returns.Panel, run volatility.Runner) (contract.Simulation, error) {
		options.Runner = run
		p := newPaths("", options)
		err := model.Simulate(ctx, options, func(b volatility.Block) {
			p.set(b.FirstPath, b.Step, b.Returns, b.Variances)
		})
		return contract.Simulation{
			Horizon:    options.Horizon,
			Paths:      options.Paths,
			Seed:       options.Seed,
			Returns:    p.Returns,
			Volatility: p.Volatility,
			Warnings:   warnings,
		}, err
	}
	return modelWork[contract.Simulation]{
		cost:      time.Duration(options.Paths*options.Horizon) * perPathStep,
		footprint: simulationFootprint(model.Spec, 1, options),
		run:       run,
	}
}

func (m joint) planSimulation(
	req contract.SimulationRequest, options volatility.SimulateOptions,
) (modelWork[contract.Simulation], error) {
	assets, _, err := m.choose(req.Assets)
	if err != nil {
		return modelWork[contract.Simulation]{}, err
	}
	run := func(ctx context.Context, _ *returns.Panel, run volatility.Runner) (out contract.Simulation, err error) {
		model, err := m.Joint.Subset(assets)
		if err != nil {
			return out, err
		}
		out = contract.Simulation{Horizon: options.Horizon, Paths: options.Paths, Seed: options.Seed}
		places := make([]int, len(assets))
		for k, name := range assets {
			places[k], out.Series = slices.Index(model.Assets, name), append(out.Series,
				contract.AssetPaths(newPaths(name, options)))
		}
		regressors, held := m.toCome(options.Regressors, options.Horizon)
		out.Warnings, err = model.Simulate(ctx, covariance.SimulateOptions{
			Horizon:    options.Horizon,
			Paths:      options.Paths,
			Seed:       options.Seed,
			HoldMatrix: valueOr(req.HoldMatrix, false),
			Regressors: m.withoutIdle(regressors, model),
			Runner:     run,
		}, func(b covariance.Block) {
			for k, i := range places {
				paths(out.Series[k]).set(b.FirstPath, b.Step, b.Returns[i], b.Variances[i])
			}
		})
		out.Warnings = append(out.Warnings, held...)
		return out, err
	}
	n := int64(len(m.Joint.Assets))
	perStep := n*perPathStep.Nanoseconds() + n*n*min(n, covariance.MaxFactored)/30
	cost := time.Duration(n*n*n/10 + int64(options.Paths*options.Horizon)*perStep)
	return modelWork[contract.Simulation]{
			cost:      cost,
			footprint: simulationFootprint(m.Joint.Spec.Spec, len(assets), options),
			run:       run,
		},
		checkSimulationSize(options, len(assets))
}
