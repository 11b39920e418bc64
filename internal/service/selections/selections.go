// Package selections holds the use case that fits many models of one series and ranks them, by an information
// criterion or by the loss of their forecasts, at once or as a job.
//
// Of the other use cases it may import datasets, models and backtests.
package selections

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/sizes"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/ingest/dataset"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/jobs"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/internal/risk/model"
	"github.com/riskd/riskd/internal/service/backtests"
	"github.com/riskd/riskd/internal/service/datasets"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/models"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/service/specs"
	"github.com/riskd/riskd/internal/service/wire"
	"github.com/riskd/riskd/internal/service/work"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/backtest"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
	"github.com/riskd/riskd/pkg/volatility"
)

// maxReturns bounds candidates × returns.
const maxReturns = 200_000_000

// Service has the use case.
type Service struct {
	env      *work.Env
	datasets *datasets.Service
	models   *models.Service
	queue    work.Queue[jobInput]
}

// New returns it.
func New(env *work.Env, data *datasets.Service, stored *models.Service) *Service {
	s := &Service{env: env, datasets: data, models: stored}
	stages := append([]jobs.Stage[jobInput]{jobs.NewStage("fits", splitFits, runFits)}, forecastStages.Stages()...)
	s.queue = work.Register(env, jobs.Kind[jobInput]{
		Name:     "selection",
		Stages:   stages,
		Join:     s.joinJob,
		Need:     jobNeed,
		StepCost: jobInput.stepCost,
	})
	return s
}

// UsualGrid returns the grid of a request that gives only a spec.
func UsualGrid(spec contract.Spec) contract.Grid {
	return wire.ToGrid(specs.UsualGrid(wire.FromSpec(spec)))
}

// selection is a request without its data. A job stores its JSON.
type selection document.Selection

// Select fits many models and ranks them. It uses the database only for a dataset, or to store the best.
// With a key that an equal request has used, it ranks them again and names the model stored then.
func (s *Service) Select(
	ctx context.Context, req contract.SelectionRequest, key *string,
) (reply contract.Selection, took time.Duration, err error) {
	sel := selection(wire.FromSelection(req))
	in, err := s.datasets.Open(ctx, req.Data, dataset.Defaults{Wants: sel.wants()})
	if err != nil {
		return reply, 0, err
	}
	candidates, task, err := sel.plan(req.Data, in.Outline)
	if err != nil {
		return reply, 0, in.Locate(err)
	}
	once, err := request.Idempotency(ctx, key, "selections", req)
	if err != nil {
		return reply, 0, err
	}
	if sel.storesBest() { // A key that is taken is refused before the work.
		if _, err := s.models.SavedUnder(ctx, once); err != nil && !errors.Is(err, store.ErrNotFound) {
			return reply, 0, err
		}
	}
	var best models.Version
	choose := func(ctx context.Context, data *returns.Panel, run volatility.Runner) (contract.Selection, error) {
		ranked, err := sel.rank(ctx, candidates, data.Series[0], run)
		if err != nil {
			return contract.Selection{}, data.Locate(err)
		}
		reply, best, err = s.finish(ctx, sel, ranked, data, run)
		return reply, err
	}
	reply, took, err = datasets.Compute(ctx, in, task, choose)
	if err != nil || !sel.storesBest() {
		return reply, took, err
	}
	stored, err := s.models.SaveOnce(ctx, once, func() (models.Version, error) { return best, nil })
	reply.Model, reply.Best = stored.Identity, stored.Fit
	return reply, took, err
}

// wants names the columns that any candidate takes from timestamps, so that all see the same returns.
func (sel selection) wants() returns.Wants {
	base := sel.Spec
	if sel.Grid != nil {
		for _, kind := range sel.Grid.Volatility {
			if kind.Usual().Realized != "" {
				base.Volatility.Type = kind
			}
		}
	}
	// The candidates may be very many, and are not copied to join the base.
	own, listed := specs.Wants(base), specs.Wants(sel.Candidates...)
	return returns.Wants{Clock: cmp.Or(own.Clock, listed.Clock), Realized: cmp.Or(own.Realized, listed.Realized)}
}

func (sel selection) storesBest() bool { return request.ValueOr(sel.Store, sel.Name != nil) }

func (sel selection) checkName() error {
	if sel.Name != nil && !sel.storesBest() {
		return fault.Errorf(fault.UnusedOption, "name", "names a stored model, but store is false")
	}
	return request.CheckName(sel.Name)
}

// checkNoLookAhead refuses data that would flatter the forecasts of a selection by loss.
func (sel selection) checkNoLookAhead(given contract.Data) error {
	if sel.loss() == "" {
		return nil
	}
	return backtests.CheckNoLookAhead(given, sel.wants())
}

func checkSize(candidates, rows int) error {
	if candidates*rows > maxReturns {
		return fault.Errorf(fault.LimitExceeded, "data", "%d candidates × %d returns are above the limit of %d",
			candidates, rows, maxReturns)
	}
	return nil
}

// plan makes the checks that need no worker, of the data as they were given and as they were written out.
func (sel selection) plan(given contract.Data, outline returns.Outline) ([]volatility.Spec, work.Task, error) {
	if err := cmp.Or(outline.OneSeries(), sel.checkName(), sel.checkNoLookAhead(given)); err != nil {
		return nil, work.Task{}, err
	}
	candidates, err := sel.candidates()
	if err := cmp.Or(err, checkSize(len(candidates), outline.Rows)); err != nil {
		return nil, work.Task{}, err
	}
	return candidates, sel.task(candidates, outline), nil
}

// task describes the fits of the candidates, and their backtests if there are any.
func (sel selection) task(candidates []volatility.Spec, outline returns.Outline) work.Task {
	task := work.Task{
		Operation:  metrics.Select,
		Cost:       outline.CleaningCost(),
		Need:       work.Shared(outline.CleaningBytes()),
		ReplyBytes: models.VersionBytes(outline) + sizes.Product(models.ReportBytes, len(candidates)),
	}
	for _, spec := range candidates {
		task.Cost += spec.Cost(outline.Rows)
		task.Need.Part = max(task.Need.Part, spec.FitMemory(outline.Rows).Shared)
	}
	if sel.loss() != "" {
		const perDay = 120
		days := min(outline.Rows, backtest.MaxDays)
		task.Cost += work.QuickLimit
		task.Need.Shared += sizes.Product(perDay, days, min(len(candidates), backtest.MaxCandidates))
		paths := request.ValueOr(sel.rolling().Paths, 0)
		task.Need.Part += valueatrisk.Request{Paths: paths}.Memory(volatility.Spec{}, 0).Shared
	}
	return task
}

// candidates returns the grid's models and then the listed ones, each model once.
func (sel selection) candidates() (all []volatility.Spec, err error) {
	switch {
	case sel.Candidates != nil && len(sel.Candidates) == 0:
		err = fault.Errorf(fault.InvalidValue, "candidates", "is empty; give a spec, or leave it out")
	case sel.Grid != nil || sel.Candidates == nil:
		all, err = specs.Expand(request.ValueOr(sel.Grid, specs.UsualGrid(sel.Spec)), sel.Spec)
	case !request.IsZero(sel.Spec):
		err = fault.Errorf(fault.UnusedOption, "spec",
			"is what a grid varies, and candidates take nothing from it; add a grid, or leave it out")
	}
	if err != nil {
		return nil, err
	}
	for i, stated := range sel.Candidates {
		spec, err := specs.ReadSingle(stated)
		if err != nil {
			return nil, faults.Move(err, fault.PathOf("spec"), fault.PathOf("candidates").Entry(i))
		}
		all = append(all, spec)
	}
	return specs.Distinct(all), nil
}

// finish fits the winner again, with its standard errors, and reports the ranking. It runs on a worker.
func (s *Service) finish(
	ctx context.Context, sel selection, ranked ranking, all *returns.Panel, run volatility.Runner,
) (reply contract.Selection, best models.Version, err error) {
	winner := ranked.fits.Ranked[0].Spec
	data := *all
	data.Series = []*returns.Series{all.Series[0].WithRegressors(winner.Columns())}
	options := model.FitOptions{Inference: sel.Inference, Runner: run}
	m, err := s.models.Estimate(ctx, model.SingleSpec("", winner), &data, options)
	if err != nil {
		return reply, best, err
	}
	if reply, err = ranked.describe(m); err != nil {
		return reply, best, err
	}
	best, err = models.NewVersion(request.ValueOr(sel.Name, ""), m, &data)
	return reply, best, err
}
