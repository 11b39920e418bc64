package service

import (
	"cmp"
	"context"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// riskQuestion is a request for VaR, with any stored portfolio written out, and the data that it is asked of.
type riskQuestion struct {
	contract.VarRequest
	// book is nil unless the request named a stored portfolio.
	book       *contract.Portfolio
	units      contract.Units
	returnType contract.ReturnType
	rows       int
}

// riskWork is a modelWork that is planned before its model need exist.
type riskWork struct {
	cost        time.Duration
	need        memory.Need
	needsSample bool
	run         func(ctx context.Context, rec *record, data *returns.Panel, run volatility.Runner) (contract.Risk, error)
}

// ModelVaR gives the VaR and CVaR of a stored model.
func (s *Service) ModelVaR(
	ctx context.Context, ref string, req contract.VarRequest,
) (contract.Risk, time.Duration, error) {
	model, err := s.loadModel(ctx, ref)
	if err != nil {
		return contract.Risk{}, 0, err
	}
	how := model.fitted().recipe()
	data := model.Data.Summary
	asked, err := s.planRisk(ctx, how, riskQuestion{
		VarRequest: req,
		units:      contract.Units(data.Units),
		returnType: contract.ReturnType(data.ReturnType),
		rows:       model.Data.Rows,
	})
	if err != nil {
		return contract.Risk{}, 0, err
	}
	w := modelWork[contract.Risk]{
		cost:        asked.cost,
		footprint:   footprint{need: asked.need},
		needsSample: asked.needsSample,
	}
	w.run = func(ctx context.Context, data *returns.Panel, run volatility.Runner) (contract.Risk, error) {
		return asked.run(ctx, &model.record, data, run)
	}
	risk, took, err := w.do(ctx, s, metrics.VaR, how.labels(), model)
	risk.Model = model.shown.Identity
	return risk, took, err
}

// planRisk does what both kinds of model share, before and after their own part.
func (s *Service) planRisk(ctx context.Context, how recipe, q riskQuestion) (riskWork, error) {
	if err := s.openBook(ctx, &q); err != nil {
		return riskWork{}, err
	}
	if err := checkTailFraction(q.TailFraction); err != nil {
		return riskWork{}, err
	}
	q.Confidence = confidenceOr(q.Confidence)
	own, err := how.planRisk(q)
	if err = cmp.Or(checkPositive("horizon", q.Horizon), checkPositive("paths", q.Paths),
		checkPositive("window", q.Window), err); err != nil {
		return riskWork{}, q.blameBook(err)
	}
	whole := own
	whole.run = func(ctx context.Context, rec *record, data *returns.Panel, run volatility.Runner) (contract.Risk, error) {
		risk, err := own.run(ctx, rec, data, run)
		if q.Regressors == nil {
			err = withAdvice(err, fault.InvalidValue, "regressors",
				", for the steps to come. A dataset's column gives those only if it has a lag and runs as far as "+
					"the returns")
		}
		if err != nil {
			return risk, q.blameBook(err)
		}
		risk.SqrtTime = q.SqrtTime
		risk.ExactRevaluation = q.ExactRevaluation
		risk.Warnings = rec.warnings(risk.Warnings...)
		risk.AsOf = rec.Data.Summary.LastDate
		risk.Nobs = rec.Data.Rows
		risk.Units = q.units
		risk.ReturnType = q.returnType
		q.checkLimit(&risk)
		return risk, nil
	}
	return whole, nil
}
