// Package risk holds the desk's use cases: the VaR and CVaR of a holding, on a stored model or on data.
// Both make a Query, and ask it of a model.
//
// Of the other use cases it may import datasets, portfolios and models.
package risk

import (
	"context"
	"slices"
	"time"

	"github.com/riskd/riskd/internal/base/sizes"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/ingest/dataset"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/internal/risk/model"
	"github.com/riskd/riskd/internal/service/datasets"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/models"
	"github.com/riskd/riskd/internal/service/portfolios"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/service/specs"
	"github.com/riskd/riskd/internal/service/wire"
	"github.com/riskd/riskd/internal/service/work"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// Service has the use cases.
type Service struct {
	datasets   *datasets.Service
	portfolios *portfolios.Service
	models     *models.Service
}

// New returns them.
func New(data *datasets.Service, held *portfolios.Service, stored *models.Service) *Service {
	return &Service{datasets: data, portfolios: held, models: stored}
}

// OfModel gives the VaR and CVaR on a stored model.
func (s *Service) OfModel(
	ctx context.Context, ref string, req contract.VarRequest,
) (reply contract.Risk, took time.Duration, err error) {
	m, err := s.models.Load(ctx, ref)
	if err != nil {
		return reply, 0, err
	}
	holding, err := s.portfolios.Open(ctx, req)
	if err != nil {
		return reply, 0, err
	}
	query, err := QueryOn(m, req, holding)
	if err != nil {
		return reply, 0, err
	}
	reply, took, err = models.Compute(ctx, s.models, m, models.Plan[contract.Risk]{
		Task:        query.Task,
		NeedsSample: query.NeedsSample,
		Run: func(ctx context.Context, sample *returns.Panel, run volatility.Runner) (contract.Risk, error) {
			return query.Ask(ctx, m, sample, run)
		},
	})
	if err != nil {
		return reply, took, err
	}
	reply.Model = m.Reply.Identity
	err = s.addDoubts(ctx, &reply, query, m)
	return reply, took, err
}

// addDoubts adds the warnings that need the store: on a stored portfolio's model and units, and on the age of the
// model behind a limit check.
func (s *Service) addDoubts(ctx context.Context, reply *contract.Risk, query *Query, m *models.Model) error {
	if stored := query.holding.Stored; stored != nil {
		doubts, err := s.portfolios.Doubts(ctx, stored, m)
		if err != nil {
			return err
		}
		reply.Warnings = append(reply.Warnings, doubts...)
	}
	if reply.Limit == nil {
		return nil
	}
	sizes, _ := query.holding.Sizes()
	stale, err := s.models.WarnIfStale(ctx, m, slices.Concat(sizes.Names(), query.request.Trade.Names()))
	reply.Warnings = append(reply.Warnings, stale...)
	return err
}

// OfData fits a model, if the request needs one, and gives its VaR and CVaR. It uses the database
// only for a stored portfolio or dataset.
func (s *Service) OfData(
	ctx context.Context, req contract.FitVarRequest,
) (reply contract.Risk, took time.Duration, err error) {
	terms := wire.VarRequestOf(req)
	stated := wire.FromSpec(req.Spec)
	defaults := dataset.Defaults{Wants: specs.Wants(stated)}
	if req.Data.Dataset != "" && req.Data.Columns == nil {
		if defaults.Held, err = s.namedAssets(ctx, terms, stated); err != nil {
			return reply, 0, err
		}
	}
	in, err := s.datasets.Open(ctx, req.Data, defaults)
	if err != nil {
		return reply, 0, err
	}
	spec, err := specs.Read(in.Outline.Names, stated)
	if err != nil {
		return reply, 0, in.Locate(err)
	}
	holding, err := s.portfolios.Open(ctx, terms)
	if err != nil {
		return reply, 0, err
	}
	query, err := newQuery(spec, in.Outline, terms, holding)
	if err != nil {
		return reply, 0, in.Locate(err)
	}
	var unfitted *models.Model // It has the account of the clean data.
	answer := func(ctx context.Context, data *returns.Panel, run volatility.Runner) (contract.Risk, error) {
		unfitted = models.NewModel(model.Model{}, data, document.Build{})
		if query.needsModel() {
			options := model.FitOptions{Inference: volatility.Inference(req.Inference), Runner: run}
			return s.fitAndAsk(ctx, query, spec, data, options)
		}
		hasSpec := !request.IsZero(stated) || req.Inference != "" || len(in.Data.Regressors) > 0
		return askWithoutModel(ctx, query, data, hasSpec, run)
	}
	reply, took, err = datasets.Compute(ctx, in, query.taskWithData(spec, in.Outline), answer)
	if err == nil && (holding.Stored != nil || len(unfitted.Data.Summary.Datasets) > 0) {
		err = s.addDoubts(ctx, &reply, query, unfitted)
	}
	return reply, took, err
}

// namedAssets lists all that a request names, or none if it holds nothing by name. They choose a dataset's columns.
func (s *Service) namedAssets(ctx context.Context, req contract.VarRequest, spec document.Spec) ([]string, error) {
	req.AssetClasses = nil // They choose nothing, so a fault in them is refused after one in the data.
	holding, err := s.portfolios.Open(ctx, req)
	names := holding.Assets(spec)
	if err != nil || names == nil {
		return nil, err
	}
	names = append(names, req.Trade.Names()...)
	for _, stress := range req.Stress {
		names = append(names, stress.Shocks.Names()...)
	}
	return names, nil
}

// taskWithData describes the query after the cleaning of its data and any fit.
func (q *Query) taskWithData(spec model.Spec, outline returns.Outline) work.Task {
	task := models.FitTask(spec, outline)
	if !q.needsModel() {
		need := work.Shared(outline.CleaningBytes()).Plus(work.PassNeed(1, outline.Rows))
		task = work.Task{Operation: metrics.VaR, Cost: 2 * outline.CleaningCost(), Need: need}
	}
	task.Cost += q.Cost
	task.Need = task.Need.Plus(q.Need)
	task.ReplyBytes = sizes.Product(models.ReportBytes, outline.Series)
	return task
}

// fitAndAsk answers a query on a new fit, which the reply reports too. It runs on a worker.
func (s *Service) fitAndAsk(
	ctx context.Context, query *Query, spec model.Spec, data *returns.Panel, options model.FitOptions,
) (contract.Risk, error) {
	m, err := s.models.Estimate(ctx, spec, data, options)
	if err != nil {
		return contract.Risk{}, err
	}
	reply, err := query.Ask(ctx, m, data, options.Runner)
	if err != nil {
		return reply, data.Locate(err)
	}
	fit, err := m.Report()
	reply.Fit = wire.ToFit(fit)
	return reply, err
}

// askWithoutModel answers a query on the returns alone. It runs on a worker.
func askWithoutModel(
	ctx context.Context, query *Query, data *returns.Panel, hasSpec bool, run volatility.Runner,
) (contract.Risk, error) {
	for _, clean := range data.Series {
		screened, err := clean.Screen(ctx, volatility.LooksLikePrices)
		if err != nil {
			return contract.Risk{}, err
		}
		clean.Warnings = append(clean.Warnings, screened...)
	}
	m := models.NewModel(model.Model{}, data, document.Build{})
	if hasSpec {
		m.Notes = append(m.Notes, fault.Warnf(fault.UnusedOption, "historical fits no model, "+
			"so spec, inference and data.regressors were not used; filtered_historical would use them"))
	}
	reply, err := query.Ask(ctx, m, data, run)
	return reply, data.Locate(err)
}
