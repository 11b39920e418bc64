package service

import (
	"context"
	"errors"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/metrics"
	"github.com/riskd/riskd/internal/series"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// fitPlan is a request for a fit that has passed the checks which need no worker.
type fitPlan struct {
	data    contract.Data
	units   contract.Units
	spec    volatility.Spec
	options volatility.Options
}

func planFit(data contract.Data, spec contract.Spec, inference contract.Inference) (fitPlan, error) {
	summary, err := series.Describe(data)
	if err != nil {
		return fitPlan{}, err
	}
	plan := fitPlan{data: data, units: summary.Units, options: volatility.Options{Inference: volatility.Inference(inference)}}
	if plan.spec, err = readSpec(spec); err != nil {
		return fitPlan{}, err
	}
	return plan, plan.spec.Validate()
}

func (p fitPlan) task() task {
	const perValue, perDate = 20 * time.Nanosecond, 150 * time.Nanosecond // to clean and hash
	values := len(p.data.Returns) + len(p.data.Prices)
	cost := p.spec.Cost(values) + time.Duration(values)*perValue + time.Duration(len(p.data.Dates))*perDate
	return task{operation: metrics.Fit, model: labelsOf(p.spec), cost: cost}
}

// fit runs on a worker. It also returns the data in the form that is stored.
func (s *Service) fit(ctx context.Context, plan fitPlan) (*record, []byte, error) {
	clean, err := series.Prepare(plan.data)
	if err != nil {
		return nil, nil, err
	}
	model, err := s.estimate(ctx, plan.spec, volatility.Data{Returns: clean.Returns}, plan.options)
	if err != nil {
		return nil, nil, blameGivenField(err, clean.Summary.Holds)
	}
	s.metrics.Fitted(model.Converged)
	rec := &record{Model: model, Data: clean.Summary, Calendar: clean.Calendar, DataWarnings: clean.Warnings, Build: s.build}
	return rec, clean.Encoded, nil
}

// blameGivenField points a complaint about the returns at the prices, if prices were given.
func blameGivenField(err error, holds contract.Holds) error {
	refusal, ok := errors.AsType[*fault.Error](err)
	if !ok || holds == contract.HoldsReturns || refusal.Field != series.Field(contract.HoldsReturns) {
		return err
	}
	return fault.Errorf(refusal.Code, series.Field(holds), "as returns: %s", refusal.Message)
}
