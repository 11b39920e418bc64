package service

import (
	"context"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/ingest/dataset"
	"github.com/riskd/riskd/internal/platform/jobs"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/pkg/volatility"
)

type fitOrder struct {
	Name      string             `json:"name"`
	Spec      contract.Spec      `json:"spec"`
	Inference contract.Inference `json:"inference"`
	Data      frozen             `json:"data"`
}

func (s *Service) fitKind() jobs.Kind[fitOrder] {
	return jobs.Kind[fitOrder]{Name: "fit", Join: s.joinFit, Need: fitNeed}
}

func fitNeed(_ context.Context, in *jobs.Input[fitOrder]) (memory.Need, error) {
	order := in.Request
	data, err := order.Data.thaw()
	if err != nil {
		return memory.Need{}, err
	}
	how, err := readRecipe(data.Names(), order.Spec, order.Inference)
	if err != nil {
		return memory.Need{}, err
	}
	outline := outlineOf(order.Data.Account)
	return cleaningNeed(outline).Plus(how.need(outline.Rows)).Plus(shared(draftBytes(outline))), nil
}

// SubmitModel is CreateModel as a job.
func (s *Service) SubmitModel(ctx context.Context, req contract.ModelRequest, key *string) (contract.Job, error) {
	return s.kinds.fit.submit(ctx, key, req, func() (fitOrder, error) {
		order := fitOrder{Name: valueOr(req.Name, ""), Spec: req.Spec, Inference: req.Inference}
		if err := checkName(req.Name); err != nil {
			return order, err
		}
		data, err := s.clean(ctx, req.Data, dataset.Defaults{Wants: wantsOf(req.Spec)})
		if err != nil {
			return order, err
		}
		how, err := readRecipe(data.Names(), req.Spec, req.Inference)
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
		how, err := readRecipe(data.Names(), order.Spec, order.Inference)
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
