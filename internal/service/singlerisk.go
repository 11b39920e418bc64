package service

import (
	"cmp"
	"context"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
	"github.com/riskd/riskd/pkg/volatility"
)

func (r singleRecipe) planRisk(q riskQuestion) (riskWork, error) {
	if err := cmp.Or(q.holdAlone(r.asset), refuseAny(needsSeveral, option{"contributions", q.Contributions != nil},
		option{"trade", q.Trade != nil}, option{"stress", q.Stress != nil}, option{"hold_matrix",
			q.HoldMatrix != nil})); err != nil {
		return riskWork{}, err
	}
	req := valueatrisk.Request{
		Confidence:       q.Confidence,
		Horizon:          valueOr(q.Horizon, 1),
		Method:           valueatrisk.Method(q.Method),
		SqrtTime:         q.SqrtTime,
		Side:             valueatrisk.Side(q.Side),
		Units:            valueatrisk.Units(q.units),
		ReturnType:       valueatrisk.ReturnType(q.returnType),
		Paths:            valueOr(q.Paths, 0),
		Seed:             q.Seed,
		Window:           valueOr(q.Window, 0),
		TailFraction:     valueOr(q.TailFraction, 0),
		Regressors:       readRegressors(q.Regressors),
		Value:            q.Value,
		ExactRevaluation: q.ExactRevaluation,
	}
	if err := req.Validate(); err != nil {
		return riskWork{}, err
	}
	run := func(ctx context.Context, rec *record, data *returns.Panel, run volatility.Runner) (contract.Risk, error) {
		req.Runner = run
		if data != nil {
			req.Sample = data.Series[0].Data
		}
		var held []fault.Warning
		req.Regressors, held = rec.toComeFor(q)
		report, err := valueatrisk.Compute(ctx, rec.Model, req)
		if err != nil {
			return contract.Risk{}, err
		}
		report.Warnings = append(report.Warnings, held...)
		return rec.showReport(report, q.Value), nil
	}
	need := blockNeed(r.spec, 1, req.Horizon).Plus(shared(scenariosBytes(req.Paths, 0)))
	if req.NeedsSample() {
		need = need.Plus(filterNeed(1, q.rows, r.spec.Volatility.Regimes))
	}
	return riskWork{cost: req.Cost(q.rows), need: need, needsSample: req.NeedsSample(), run: run}, nil
}
