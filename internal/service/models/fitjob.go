package models

import (
	"context"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/ingest/dataset"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/jobs"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/risk/model"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/service/specs"
	"github.com/riskd/riskd/internal/service/wire"
	"github.com/riskd/riskd/internal/service/work"
	"github.com/riskd/riskd/pkg/volatility"
)

// fitInput is that of a job that fits a model and stores it.
type fitInput struct {
	Name      string               `json:"name"`
	Spec      document.Spec        `json:"spec"`
	Inference volatility.Inference `json:"inference"`
	Data      document.Data        `json:"data"`

	// cost is the forecast of the fit. It is not stored.
	cost time.Duration
}

func (in fitInput) stepCost() time.Duration { return in.cost }

// open decodes the data, and reads the spec for them.
func (in fitInput) open() (model.Spec, *returns.Panel, error) {
	data, err := in.Data.Panel()
	if err != nil {
		return model.Spec{}, nil, err
	}
	spec, err := specs.Read(data.Names(), in.Spec)
	return spec, data, err
}

// Submit is Create as a job.
func (s *Service) Submit(ctx context.Context, req contract.ModelRequest, key *string) (contract.Job, error) {
	return work.Submit(ctx, s.fits, req, key, s.prepareFitJob)
}

// prepareFitJob cleans the data, and makes every check that the fit would start with.
func (s *Service) prepareFitJob(ctx context.Context, req contract.ModelRequest) (fitInput, error) {
	input := fitInput{
		Name:      request.ValueOr(req.Name, ""),
		Spec:      wire.FromSpec(req.Spec),
		Inference: volatility.Inference(req.Inference),
	}
	if err := request.CheckName(req.Name); err != nil {
		return input, err
	}
	data, err := s.datasets.Clean(ctx, req.Data, dataset.Defaults{Wants: specs.Wants(input.Spec)})
	if err != nil {
		return input, err
	}
	spec, err := specs.Read(data.Names(), input.Spec)
	if err != nil {
		return input, data.Locate(err)
	}
	input.cost = spec.Cost(data.Rows())
	err = s.datasets.Check(ctx, data, 1, func(ctx context.Context) error {
		input.Data = document.DataOf(data.Panel)
		return work.DryRun(ctx, func(ctx context.Context) error {
			_, err := spec.Fit(ctx, data.Joint(), model.FitOptions{Inference: input.Inference})
			return err
		})
	})
	return input, err
}

func fitJobNeed(_ context.Context, job *jobs.Input[fitInput]) (memory.Need, error) {
	spec, _, err := job.Request.open()
	if err != nil {
		return memory.Need{}, err
	}
	outline := job.Request.Data.Account.Outline()
	return FitTask(spec, outline).Need.Plus(work.Shared(VersionBytes(outline))), nil
}

// runFitJob is the job's only step.
func (s *Service) runFitJob(ctx context.Context, job *jobs.Input[fitInput]) (jobs.Result, error) {
	input := job.Request
	reply, err := s.SaveFromJob(ctx, job.JobID, func() (Version, error) {
		spec, data, err := input.open()
		if err != nil {
			return Version{}, err
		}
		m, err := s.Estimate(ctx, spec, data, model.FitOptions{Inference: input.Inference, Runner: s.env.Spread})
		if err != nil {
			return Version{}, err
		}
		return NewVersion(input.Name, m, data)
	})
	if err != nil {
		return jobs.Result{}, err
	}
	return work.JobResult(reply)
}
