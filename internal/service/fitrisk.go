package service

import (
	"context"
	"reflect"
	"slices"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/ingest/dataset"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// FitVaR fits a model, if the method needs one, and gives its VaR and CVaR. It uses the database
// only for a stored portfolio or dataset.
func (s *Service) FitVaR(ctx context.Context, req contract.FitVarRequest) (contract.Risk, time.Duration, error) {
	held, err := s.heldAssets(ctx, req)
	if err != nil {
		return contract.Risk{}, 0, err
	}
	in, err := s.input(ctx, req.Data, dataset.Defaults{Held: held, Wants: wantsOf(req.Spec)})
	if err != nil {
		return contract.Risk{}, 0, err
	}
	risk, took, err := s.fitVaR(ctx, req, in)
	return risk, took, in.Blame(err)
}

// heldAssets lists the assets that a request names, where they are to choose a dataset's columns.
func (s *Service) heldAssets(ctx context.Context, req contract.FitVarRequest) (names []string, err error) {
	q := riskQuestion{VarRequest: contract.VarRequest{
		Weights:   req.Weights,
		Positions: req.Positions,
		Portfolio: req.Portfolio,
	}}
	if req.Data.Dataset == "" || req.Data.Columns != nil {
		return nil, nil
	}
	err = s.openBook(ctx, &q)
	held, _ := q.holdings()
	if held == nil {
		return nil, err
	}
	held = slices.Concat(held, req.Trade)
	for _, stress := range req.Stress {
		held = append(held, stress.Shocks...)
	}
	for _, member := range held {
		names = append(names, member.Name)
	}
	for _, margin := range req.Spec.Margins {
		names = append(names, margin.Asset)
	}
	return names, err
}

func (s *Service) fitVaR(
	ctx context.Context, req contract.FitVarRequest, in dataset.Input,
) (contract.Risk, time.Duration, error) {
	plan, err := planFit(in.Data, req.Spec, req.Inference)
	if err != nil {
		return contract.Risk{}, 0, err
	}
	asked, err := s.planRisk(ctx, plan.recipe, riskQuestion{VarRequest: contract.VarRequest{
		Confidence: req.Confidence, Horizon: req.Horizon, Method: req.Method, SqrtTime: req.SqrtTime,
		Value: req.Value, Side: req.Side, ExactRevaluation: req.ExactRevaluation, Paths: req.Paths, Seed: req.Seed,
		Window: req.Window, TailFraction: req.TailFraction, Regressors: req.Regressors,
		Weights: req.Weights, Positions: req.Positions, Portfolio: req.Portfolio, AssetClasses: req.AssetClasses,
		Contributions: req.Contributions, Trade: req.Trade, Stress: req.Stress, HoldMatrix: req.HoldMatrix,
	}, units: contract.Units(plan.outline.Units), returnType: contract.ReturnType(plan.outline.ReturnType), rows: plan.outline.Rows})
	if err != nil {
		return contract.Risk{}, 0, err
	}
	t := plan.task()
	fits := req.Method != contract.MethodHistorical || slices.ContainsFunc(req.Stress, needsModel)
	if !fits {
		t = task{operation: metrics.VaR, cost: 2 * cleaningCost(plan.outline)}
		t.need = cleaningNeed(plan.outline).Plus(filterNeed(1, plan.outline.Rows, 0))
	}
	t.cost += asked.cost
	t.need = t.need.Plus(asked.need)
	t.leaves = product(shownPerFit, plan.outline.Series)
	var risk contract.Risk
	took, err := s.compute(ctx, t, func(ctx context.Context) error {
		data, err := in.Prepare(ctx)
		if err != nil {
			return err
		}
		var rec *record
		if fits {
			rec, err = s.fit(ctx, plan.recipe, data, s.runner(t))
		} else {
			rec, err = withoutModel(ctx, data, req)
		}
		if err != nil {
			return err
		}
		if risk, err = asked.run(ctx, rec, data, s.runner(t)); err != nil || !fits {
			return data.Blame(err)
		}
		risk.Fit, err = rec.show()
		return err
	})
	return risk, took, err
}

func withoutModel(ctx context.Context, data *returns.Panel, req contract.FitVarRequest) (*record, error) {
	for _, clean := range data.Series {
		doubts, err := screen(ctx, clean, volatility.LooksLikePrices)
		if err != nil {
			return nil, err
		}
		clean.Warnings = append(clean.Warnings, doubts...)
	}
	rec := &record{Data: data.Account()}
	if !reflect.ValueOf(req.Spec).IsZero() || req.Inference != "" || len(req.Data.Regressors)+len(req.Data.RegressorColumns) > 0 {
		rec.Data.Warnings = append(rec.Data.Warnings, fault.Warnf(fault.UnusedOption,
			"historical fits no model, so spec, inference and data.regressors were not used; "+
				"filtered_historical would use them"))
	}
	return rec, nil
}
