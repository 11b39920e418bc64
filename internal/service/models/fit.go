package models

import (
	"context"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/ingest/dataset"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/internal/risk/model"
	"github.com/riskd/riskd/internal/service/datasets"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/service/specs"
	"github.com/riskd/riskd/internal/service/wire"
	"github.com/riskd/riskd/internal/service/work"
	"github.com/riskd/riskd/pkg/volatility"
)

// Create fits a model and stores it. If key is not nil and an equal request has used it,
// it returns that request's model instead.
func (s *Service) Create(
	ctx context.Context, req contract.ModelRequest, key *string,
) (reply contract.Model, took time.Duration, err error) {
	if err := request.CheckName(req.Name); err != nil {
		return reply, 0, err
	}
	once, err := request.Idempotency(ctx, key, "models", req)
	if err != nil {
		return reply, 0, err
	}
	reply, err = s.SaveOnce(ctx, once, func() (v Version, err error) {
		v, took, err = fitRequest(ctx, s, req, func(m *Model, data *returns.Panel) (Version, error) {
			return NewVersion(request.ValueOr(req.Name, ""), m, data)
		})
		return v, err
	})
	return reply, took, err
}

// Fit is Create without storing.
func (s *Service) Fit(ctx context.Context, req contract.ModelRequest) (contract.Fit, time.Duration, error) {
	fit, took, err := fitRequest(ctx, s, req, func(m *Model, _ *returns.Panel) (document.Fit, error) {
		return m.Report()
	})
	return wire.ToFit(fit), took, err
}

// fitRequest fits the model of a request, and returns what keep makes of it on the same worker.
func fitRequest[T any](
	ctx context.Context, s *Service, req contract.ModelRequest, keep func(*Model, *returns.Panel) (T, error),
) (none T, _ time.Duration, _ error) {
	stated := wire.FromSpec(req.Spec)
	in, err := s.datasets.Open(ctx, req.Data, dataset.Defaults{Wants: specs.Wants(stated)})
	if err != nil {
		return none, 0, err
	}
	spec, err := specs.Read(in.Outline.Names, stated)
	if err != nil {
		return none, 0, in.Locate(err)
	}
	task := FitTask(spec, in.Outline)
	task.ReplyBytes = VersionBytes(in.Outline)
	fit := func(ctx context.Context, data *returns.Panel, run volatility.Runner) (T, error) {
		options := model.FitOptions{Inference: volatility.Inference(req.Inference), Runner: run}
		m, err := s.Estimate(ctx, spec, data, options)
		if err != nil {
			return none, err
		}
		return keep(m, data)
	}
	return datasets.Compute(ctx, in, task, fit)
}

// FitTask describes the cleaning of some data and a fit to it.
func FitTask(spec model.Spec, outline returns.Outline) work.Task {
	return work.Task{
		Operation: metrics.Fit,
		Model:     specs.Labels(spec),
		Cost:      outline.CleaningCost() + spec.Cost(outline.Rows),
		Need:      work.Shared(outline.CleaningBytes()).Plus(memory.Need(spec.FitMemory(outline.Rows))),
	}
}

// Estimate fits a spec to clean data. It runs on a worker.
func (s *Service) Estimate(
	ctx context.Context, spec model.Spec, data *returns.Panel, options model.FitOptions,
) (*Model, error) {
	options.FitSingle = s.fitSingle
	fit, err := spec.Fit(ctx, data.Joint(), options)
	if err != nil {
		return nil, data.Locate(err)
	}
	s.env.Metrics.Fitted(fit.Converged())
	return NewModel(fit, data, s.env.Build), nil
}
