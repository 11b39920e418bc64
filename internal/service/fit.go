package service

import (
	"context"
	"slices"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/ingest/dataset"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// CreateModel fits a model and stores it. If key is not nil and an equal request has used it,
// it returns that request's model instead.
func (s *Service) CreateModel(
	ctx context.Context, req contract.ModelRequest, key *string,
) (contract.Model, time.Duration, error) {
	if err := checkName(req.Name); err != nil {
		return contract.Model{}, 0, err
	}
	once, err := idempotency(key, "models", req)
	if err != nil {
		return contract.Model{}, 0, err
	}
	var took time.Duration
	model, err := s.saveOnce(ctx, once, func() (d draft, err error) {
		d.Name = valueOr(req.Name, "")
		took, err = s.fitRequest(ctx, req, d.hold)
		return d, err
	})
	return model, took, err
}

// Fit is CreateModel without storing.
func (s *Service) Fit(
	ctx context.Context, req contract.ModelRequest,
) (fit contract.Fit, took time.Duration, err error) {
	took, err = s.fitRequest(ctx, req, func(rec *record, _ *returns.Panel) (err error) {
		fit, err = rec.show()
		return err
	})
	return fit, took, err
}

// fitRequest hands the fit to keep, on the worker that made it.
func (s *Service) fitRequest(
	ctx context.Context, req contract.ModelRequest, keep func(*record, *returns.Panel) error,
) (time.Duration, error) {
	in, err := s.input(ctx, req.Data, dataset.Defaults{Wants: wantsOf(req.Spec)})
	if err != nil {
		return 0, err
	}
	plan, err := planFit(in.Data, req.Spec, req.Inference)
	if err != nil {
		return 0, in.Blame(err)
	}
	t := plan.task()
	t.leaves = draftBytes(plan.outline)
	took, err := s.compute(ctx, t, func(ctx context.Context) error {
		data, err := in.Prepare(ctx)
		if err != nil {
			return err
		}
		rec, err := s.fit(ctx, plan.recipe, data, s.runner(t))
		if err != nil {
			return err
		}
		return keep(rec, data)
	})
	return took, in.Blame(err)
}

// fitPlan is a request for a fit that has passed the checks which need no worker.
type fitPlan struct {
	outline returns.Outline
	recipe  recipe
}

func planFit(data returns.Data, spec contract.Spec, inference contract.Inference) (plan fitPlan, err error) {
	if plan.outline, err = returns.Describe(data); err == nil {
		plan.recipe, err = readRecipe(plan.outline.Names, spec, inference)
	}
	return plan, err
}

// readRecipe reads a spec for the series that have these names.
func readRecipe(assets []string, in contract.Spec, inference contract.Inference) (recipe, error) {
	if len(assets) == 1 {
		spec, err := readSpec(in)
		return singleRecipe{asset: assets[0], spec: spec, inference: volatility.Inference(inference)}, err
	}
	spec, err := translateJointSpec(in)
	if err == nil {
		err = spec.Validate(assets)
	}
	return jointRecipe{assets: assets, spec: spec, inference: volatility.Inference(inference)}, err
}

func describeOne(data returns.Data) (returns.Outline, error) {
	outline, err := returns.Describe(data)
	if err != nil {
		return outline, err
	}
	return outline, outline.OneSeries()
}

func (p fitPlan) task() task {
	t := task{
		operation: metrics.Fit,
		model:     p.recipe.labels(),
		cost:      p.recipe.cost(p.outline.Rows) + cleaningCost(p.outline),
	}
	t.need = cleaningNeed(p.outline).Plus(p.recipe.need(p.outline.Rows))
	return t
}

// cleaningCost is a rough forecast of the time to clean and hash data.
func cleaningCost(outline returns.Outline) time.Duration {
	const perValue, perDate = 20 * time.Nanosecond, 150 * time.Nanosecond
	cost := time.Duration(outline.Values)*perValue + time.Duration(outline.Dates)*perDate
	if outline.Searched {
		cost += breakSearchCost
	}
	return cost
}

// fit runs on a worker.
func (s *Service) fit(ctx context.Context, how recipe, data *returns.Panel, run volatility.Runner) (*record, error) {
	found, err := how.fit(ctx, data, s.fitOne, run)
	if err != nil {
		return nil, data.Blame(err)
	}
	rec := &record{estimate: found, Data: data.Account(), Build: s.build}
	s.metrics.Fitted(rec.fitted().converged())
	return rec, nil
}

// screen gives work that needs no model the verdict that a fit would pass on the data: a refusal
// of a constant series, and the warnings of these codes. It fits a model with nothing to estimate.
func screen(ctx context.Context, clean *returns.Series, codes ...fault.Code) ([]fault.Warning, error) {
	plain := volatility.Spec{
		Mean:         volatility.Mean{Type: volatility.ZeroMean},
		Volatility:   volatility.Volatility{Type: volatility.ConstantVariance},
		Distribution: dist.Normal,
		Fixed:        []volatility.Param{{Name: "omega", Value: 1}},
	}
	model, err := volatility.Fit(ctx, plain, volatility.Data{Returns: clean.Returns},
		volatility.FitOptions{Inference: volatility.NoInference})
	if _, constant := refusalOf(err, fault.ConstantSeries, ""); constant {
		return nil, clean.Blame(err)
	}
	if err != nil {
		return nil, ctx.Err() // The work itself has its own limits on length and size.
	}
	return slices.DeleteFunc(model.Warnings, func(w fault.Warning) bool { return !slices.Contains(codes, w.Code) }), nil
}
