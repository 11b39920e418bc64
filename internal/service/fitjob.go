package service

import (
	"context"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/dataset"
	"github.com/riskd/riskd/internal/jobs"
	"github.com/riskd/riskd/internal/memory"
	"github.com/riskd/riskd/internal/metrics"
	"github.com/riskd/riskd/internal/pool"
	"github.com/riskd/riskd/internal/series"
	"github.com/riskd/riskd/pkg/volatility"
)

type fitOrder struct {
	Name      string             `json:"name"`
	Spec      contract.Spec      `json:"spec"`
	Inference contract.Inference `json:"inference"`
	Data      frozen             `json:"data"`
}

var fitJobs = newJobKind("fit", func(s *Service) jobs.Kind[fitOrder] {
	return jobs.Kind[fitOrder]{Join: s.joinFit, Need: fitNeed}
})

func fitNeed(_ context.Context, in *jobs.Input[fitOrder]) (memory.Need, error) {
	order := in.Request
	data, err := order.Data.thaw()
	if err != nil {
		return memory.Need{}, err
	}
	how, err := recipeFor(data, order.Spec, order.Inference)
	if err != nil {
		return memory.Need{}, err
	}
	outline := outlineOf(order.Data.Account)
	return cleaningNeed(outline).Plus(how.need(outline.Rows)).Plus(shared(draftBytes(outline))), nil
}

// SubmitModel is CreateModel as a job.
func (s *Service) SubmitModel(ctx context.Context, req contract.ModelRequest, key *string) (contract.Job, error) {
	return fitJobs.submit(ctx, s, key, req, func() (fitOrder, error) {
		order := fitOrder{Name: valueOr(req.Name, ""), Spec: req.Spec, Inference: req.Inference}
		if err := checkName(req.Name); err != nil {
			return order, err
		}
		data, err := s.clean(ctx, req.Data, dataset.Defaults{Wants: wantsOf(req.Spec)})
		if err != nil {
			return order, err
		}
		how, err := recipeFor(data.Panel, req.Spec, req.Inference)
		if err != nil {
			return order, data.blame(err)
		}
		err = s.check(ctx, data, 1, func(ctx context.Context) error {
			order.Data = freeze(data.Panel)
			_, err := how.fit(ended(ctx), data.Panel, volatility.Fit, nil)
			return refusalOnly(err)
		})
		return order, err
	})
}

func (s *Service) joinFit(ctx context.Context, in *jobs.Input[fitOrder]) (jobs.Result, error) {
	order := in.Request
	return resultOf(s.saveFromJob(ctx, in.JobID, func() (d draft, err error) {
		data, err := order.Data.thaw()
		if err != nil {
			return d, err
		}
		how, err := recipeFor(data, order.Spec, order.Inference)
		if err != nil {
			return d, err
		}
		rec, err := s.fit(ctx, how, data, s.spread)
		if err != nil {
			return d, err
		}
		d.Name = order.Name
		err = d.hold(rec, data)
		return d, err
	}))
}

// spread is the runner of a job's step.
func (s *Service) spread(ctx context.Context, n int, item func(context.Context, int) error) error {
	return s.pool.Each(ctx, pool.Long, n, item)
}

// recipeFor reads a spec for data that is already clean.
func recipeFor(data *series.Panel, spec contract.Spec, inference contract.Inference) (recipe, error) {
	names := data.Names()
	if len(names) > 1 {
		return readJointRecipe(spec, inference, series.Outline{Names: names})
	}
	read, err := readSpec(spec)
	return singleRecipe{asset: names[0], spec: read, inference: volatility.Inference(inference)}, err
}

// source is a request's data once it is clean.
type source struct {
	*series.Panel
	in dataset.Input
}

// blame moves a refusal of the clean data to the field that the request gave.
func (s source) blame(err error) error { return s.in.Blame(s.Blame(err)) }

// orderCopies is the memory of a job's order on its way to the store, over that of its data.
const orderCopies = 5

// clean prepares a request's data on a worker.
func (s *Service) clean(ctx context.Context, data contract.Data, defaults dataset.Defaults) (src source, err error) {
	if src.in, err = s.input(ctx, data, defaults); err != nil {
		return src, err
	}
	outline, err := series.Describe(src.in.Data)
	if err == nil {
		size := footprint{cleaningNeed(outline), orderCopies * panelBytes(outline)}
		_, err = s.compute(ctx, task{operation: metrics.Prepare, cost: cleaningCost(outline), footprint: size}, func(ctx context.Context) (err error) {
			src.Panel, err = src.in.Prepare(ctx)
			return err
		})
	}
	return src, src.in.Blame(err)
}

// check runs on a worker what takes a few passes over the data for each of so many models.
func (s *Service) check(ctx context.Context, data source, models int, work func(context.Context) error) error {
	cost := cleaningCost(series.Outline{Values: data.Rows() * len(data.Series) * models})
	size := footprint{need: filterNeed(len(data.Series), data.Rows(), 0)}
	_, err := s.compute(ctx, task{operation: metrics.Prepare, cost: cost, footprint: size}, work)
	return data.blame(err)
}
