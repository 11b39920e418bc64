package forecasts

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/riskd/riskd/internal/base/lists"
	"github.com/riskd/riskd/internal/base/sizes"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/internal/risk/model"
	"github.com/riskd/riskd/internal/service/models"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/service/specs"
	"github.com/riskd/riskd/internal/service/wire"
	"github.com/riskd/riskd/internal/service/work"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

const (
	// maxSimulatedSteps bounds paths × horizon × assets where every path is returned.
	maxSimulatedSteps = 5_000_000
	usualPaths        = 100
)

// Simulate continues a stored model along random paths.
func (s *Service) Simulate(
	ctx context.Context, ref string, req contract.SimulationRequest,
) (reply contract.Simulation, took time.Duration, err error) {
	options, err := readSimulation(req)
	if err != nil {
		return reply, 0, err
	}
	m, err := s.models.Load(ctx, ref)
	if err != nil {
		return reply, 0, err
	}
	var heldRegressors []fault.Warning
	options.Regressors, heldRegressors = m.FutureRegressors(req.Regressors, options.Horizon)
	assets, err := simulatedAssets(m, req, options)
	if err != nil {
		return reply, 0, err
	}
	reply, took, err = models.Compute(ctx, s.models, m, planSimulation(m, assets, options))
	if err != nil {
		return reply, took, err
	}
	data := m.Data.Summary
	reply.Model = m.Reply.Identity
	reply.Warnings = m.Warnings(append(reply.Warnings, heldRegressors...)...)
	reply.Units = contract.Units(data.Units)
	reply.ReturnType = contract.ReturnType(data.ReturnType)
	reply.AsOf = data.LastDate
	if reply.AsOf != "" {
		reply.Dates = m.Following(options.Horizon)
	}
	return reply, took, nil
}

// SimulateSpec draws paths from given parameters. It does not use the database.
func (s *Service) SimulateSpec(
	ctx context.Context, req contract.SpecSimulationRequest,
) (reply contract.Simulation, took time.Duration, err error) {
	options, err := readSimulation(contract.SimulationRequest{Horizon: req.Horizon, Paths: req.Paths, Seed: req.Seed})
	if err != nil {
		return reply, 0, err
	}
	options.Regressors = request.Regressors(req.Regressors)
	if req.Variance != nil && *req.Variance <= 0 {
		return reply, 0, fault.Errorf(fault.InvalidValue, "variance", "must be above 0, not %v", *req.Variance)
	}
	spec, err := specs.ReadSingle(wire.FromSpec(req.Spec))
	if err != nil {
		return reply, 0, err
	}
	m := new(models.Model)
	if m.Single, err = volatility.Define(spec, request.ValueOr(req.Variance, 0)); err != nil {
		return reply, 0, err
	}
	reply, took, err = models.Compute(ctx, s.models, m, planSimulation(m, m.Fit().Assets(), options))
	reply.Spec = wire.ToSpec(specs.Describe(m.Single.Spec))
	return reply, took, err
}

// readSimulation checks the size of a simulation of one series.
func readSimulation(req contract.SimulationRequest) (covariance.SimulateOptions, error) {
	options := covariance.SimulateOptions{
		Horizon:    request.ValueOr(req.Horizon, 1),
		Paths:      request.ValueOr(req.Paths, usualPaths),
		Seed:       request.ValueOr(req.Seed, 0),
		HoldMatrix: request.ValueOr(req.HoldMatrix, false),
	}
	err := cmp.Or(
		request.CheckCount("horizon", req.Horizon, volatility.MaxSteps),
		request.CheckCount("paths", req.Paths, volatility.MaxPaths))
	if err != nil {
		return options, err
	}
	return options, checkSimulationSize(options, 1)
}

// simulatedAssets returns those whose paths a request asks for.
func simulatedAssets(
	m *models.Model, req contract.SimulationRequest, options covariance.SimulateOptions,
) ([]string, error) {
	if m.Joint == nil {
		return m.Fit().Assets(), request.RefuseAny(request.NeedsSeveral,
			request.Given("assets", req.Assets != nil), request.Given("hold_matrix", req.HoldMatrix != nil))
	}
	assets, _, err := m.ChooseAssets(req.Assets)
	if err != nil {
		return nil, err
	}
	return assets, checkSimulationSize(options, len(assets))
}

func checkSimulationSize(options covariance.SimulateOptions, assets int) error {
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

// planSimulation plans the paths of some of a model's assets.
func planSimulation(
	m *models.Model, assets []string, options covariance.SimulateOptions,
) (plan models.Plan[contract.Simulation]) {
	// In nanoseconds: a step of each asset, and for several the factors of their matrix.
	n := len(m.Fit().Assets())
	perStep := 50*n + n*n*min(n, covariance.MaxFactored)/30
	const stepBytes, pathBytes, dateBytes = 20, 64, 40
	plan.Task = work.Task{
		Operation: metrics.Simulate,
		Cost:      time.Duration(n*n*n/10 + options.Paths*options.Horizon*perStep),
		Need:      memory.Need(m.Fit().Spec().SimulateMemory(len(assets), options.Horizon)),
		ReplyBytes: sizes.Product(len(assets), options.Paths, pathBytes+stepBytes*options.Horizon) +
			sizes.Product(dateBytes, options.Horizon),
	}
	plan.Run = func(ctx context.Context, _ *returns.Panel, run volatility.Runner) (contract.Simulation, error) {
		options.Runner = run
		return simulate(ctx, m, assets, options)
	}
	return plan
}

// simulate returns every path of the assets.
func simulate(
	ctx context.Context, m *models.Model, assets []string, options covariance.SimulateOptions,
) (reply contract.Simulation, err error) {
	subset, err := m.Fit().Subset(assets)
	if err != nil {
		return reply, err
	}
	if m.Joint != nil {
		options.Regressors = withoutIdleRegressors(options.Regressors, m, subset)
	}
	reply = contract.Simulation{Horizon: options.Horizon, Paths: options.Paths, Seed: options.Seed}
	newPaths := func() [][]float64 { return lists.Cut(make([]float64, options.Paths*options.Horizon), options.Horizon) }
	places := make([]int, len(assets))
	for k, name := range assets {
		places[k] = slices.Index(subset.Assets(), name)
		reply.Series = append(reply.Series, contract.AssetPaths{
			Name:       name,
			Returns:    newPaths(),
			Volatility: newPaths(),
		})
	}
	reply.Warnings, err = subset.Simulate(ctx, options, func(b covariance.Block) {
		for k, place := range places {
			paths, variances := reply.Series[k], b.Variances[place]
			for i, r := range b.Returns[place] {
				paths.Returns[b.FirstPath+i][b.Step] = r
				paths.Volatility[b.FirstPath+i][b.Step] = math.Sqrt(variances[i])
			}
		}
	})
	if m.Joint == nil { // One series has its paths at the top of the reply.
		reply.Returns, reply.Volatility = reply.Series[0].Returns, reply.Series[0].Volatility
		reply.Series = nil
	}
	return reply, err
}

// withoutIdleRegressors leaves out those that serve only assets which a subset of the model lacks.
func withoutIdleRegressors(all []volatility.Regressor, m *models.Model, subset model.Model) []volatility.Regressor {
	return slices.DeleteFunc(slices.Clone(all), func(r volatility.Regressor) bool {
		takesIt := func(margin *volatility.Model) bool { return slices.Contains(margin.Spec.Columns(), r.Name) }
		return slices.Contains(m.Data.Summary.Regressors, r.Name) && !slices.ContainsFunc(subset.Margins(), takesIt)
	})
}
