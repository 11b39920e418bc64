package service

import (
	"context"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/metrics"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
)

const defaultConfidence = 0.99

// ModelVaR gives the VaR and CVaR of a stored model.
func (s *Service) ModelVaR(ctx context.Context, ref string, req contract.VarRequest) (contract.Risk, time.Duration, error) {
	model, err := s.load(ctx, ref)
	if err != nil {
		return contract.Risk{}, 0, err
	}
	asked, err := readRiskRequest(req, model.Data.Units)
	if err != nil {
		return contract.Risk{}, 0, err
	}
	var risk contract.Risk
	t := task{operation: metrics.VaR, model: labelsOf(model.Model.Spec)}
	took, err := s.compute(ctx, t, func(ctx context.Context) (err error) {
		risk, err = model.risk(ctx, asked)
		return err
	})
	risk.Model = model.shown.Identity
	return risk, took, err
}

// FitVaR fits a model and gives its VaR and CVaR. It does not use the database.
func (s *Service) FitVaR(ctx context.Context, req contract.FitVarRequest) (contract.Risk, time.Duration, error) {
	plan, err := planFit(req.Data, req.Spec, req.Inference)
	if err != nil {
		return contract.Risk{}, 0, err
	}
	asked, err := readRiskRequest(contract.VarRequest{
		Confidence: req.Confidence, Horizon: req.Horizon, Method: req.Method, Value: req.Value,
	}, plan.units)
	if err != nil {
		return contract.Risk{}, 0, err
	}
	var risk contract.Risk
	took, err := s.compute(ctx, plan.task(), func(ctx context.Context) error {
		rec, _, err := s.fit(ctx, plan)
		if err != nil {
			return err
		}
		if risk, err = rec.risk(ctx, asked); err != nil {
			return err
		}
		risk.Fit, err = rec.show()
		return err
	})
	return risk, took, err
}

// readRiskRequest translates and checks a request on returns in the given units.
func readRiskRequest(in contract.VarRequest, units contract.Units) (valueatrisk.Request, error) {
	req := valueatrisk.Request{Confidence: in.Confidence, Horizon: valueOr(in.Horizon, 1), Method: valueatrisk.Method(in.Method)}
	if req.Confidence == nil {
		req.Confidence = []float64{defaultConfidence}
	}
	if in.Value != nil {
		req.Position = &valueatrisk.Position{Value: *in.Value, Units: valueatrisk.Units(units)}
	}
	if err := checkHorizon(req.Horizon); err != nil {
		return req, err
	}
	return req, req.Validate()
}

// checkHorizon refuses an explicit 0, which pkg/ would take for the default.
func checkHorizon(horizon int) error {
	if horizon < 1 {
		return fault.Errorf(fault.InvalidValue, "horizon", "must be at least 1, not %d", horizon)
	}
	return nil
}

func (r *record) risk(ctx context.Context, req valueatrisk.Request) (contract.Risk, error) {
	report, err := valueatrisk.Compute(ctx, r.Model, req)
	if err != nil {
		return contract.Risk{}, err
	}
	risk := contract.Risk{
		Method:   contract.Method(report.Method),
		AsOf:     r.Data.LastDate,
		Nobs:     r.Model.Observations,
		Units:    r.Data.Units,
		Results:  make([]contract.RiskResult, len(report.Results)),
		Warnings: r.warnings(report.Warnings...),
	}
	held := req.Position != nil
	if held {
		risk.Value = &req.Position.Value
	}
	dates := r.Calendar.Following(r.Data.LastDate, req.Horizon)
	for i, result := range report.Results {
		risk.Results[i] = contract.RiskResult{
			Confidence: result.Confidence,
			Horizon:    result.Horizon,
			ForDate:    dates[result.Horizon-1],
			Var:        result.VaR,
			Cvar:       result.CVaR,
			VarAmount:  orNull(result.VaRAmount, held),
			CvarAmount: orNull(result.CVaRAmount, held),
		}
	}
	return risk, nil
}
