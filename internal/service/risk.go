package service

import (
	"cmp"
	"context"
	"reflect"
	"slices"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/metrics"
	"github.com/riskd/riskd/internal/series"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
	"github.com/riskd/riskd/pkg/volatility"
)

// ModelVaR gives the VaR and CVaR of a stored model.
func (s *Service) ModelVaR(ctx context.Context, ref string, req contract.VarRequest) (contract.Risk, time.Duration, error) {
	model, err := s.load(ctx, ref)
	if err != nil {
		return contract.Risk{}, 0, err
	}
	asked, err := readRiskRequest(req, model.Data.Units, model.Data.ReturnType)
	if err != nil {
		return contract.Risk{}, 0, err
	}
	t := task{operation: metrics.VaR, model: labelsOf(model.Model.Spec), cost: asked.Cost(model.Model.Observations)}
	var data sample
	if asked.NeedsSample() {
		if data, err = s.loadSample(ctx, model); err != nil {
			return contract.Risk{}, 0, err
		}
		t.cost += model.passCost()
	}
	asked.Runner = s.runner(t)
	var risk contract.Risk
	took, err := s.compute(ctx, t, func(ctx context.Context) (err error) {
		if asked.NeedsSample() {
			clean, err := data.decode()
			if err != nil {
				return err
			}
			asked.Sample = clean.Data
		}
		risk, err = model.risk(ctx, asked)
		return err
	})
	risk.Model, risk.Nobs = model.shown.Identity, model.Model.Observations
	return risk, took, err
}

// FitVaR fits a model, if the method needs one, and gives its VaR and CVaR. It does not use the database.
func (s *Service) FitVaR(ctx context.Context, req contract.FitVarRequest) (contract.Risk, time.Duration, error) {
	plan, err := planFit(req.Data, req.Spec, req.Inference)
	if err != nil {
		return contract.Risk{}, 0, err
	}
	asked, err := readRiskRequest(contract.VarRequest{
		Confidence: req.Confidence, Horizon: req.Horizon, Method: req.Method, SqrtTime: req.SqrtTime,
		Value: req.Value, Side: req.Side, ExactRevaluation: req.ExactRevaluation, Paths: req.Paths, Seed: req.Seed,
		Window: req.Window, TailFraction: req.TailFraction, Regressors: req.Regressors,
	}, plan.outline.Units, plan.outline.ReturnType)
	if err != nil {
		return contract.Risk{}, 0, err
	}
	t := plan.task()
	if asked.Method == valueatrisk.Historical {
		t = task{operation: metrics.VaR, cost: 2 * cleaningCost(plan.outline)}
	}
	t.cost += asked.Cost(plan.outline.Rows)
	asked.Runner = s.runner(t)
	var risk contract.Risk
	took, err := s.compute(ctx, t, func(ctx context.Context) error {
		clean, err := series.Prepare(req.Data)
		if err != nil {
			return err
		}
		if asked.Sample = clean.Data; asked.Method == valueatrisk.Historical {
			risk, err = s.riskWithoutModel(ctx, clean, asked, req)
		} else {
			risk, err = s.fitRisk(ctx, clean, asked, plan)
		}
		risk.Nobs = len(clean.Returns)
		return err
	})
	return risk, took, err
}

func (s *Service) fitRisk(ctx context.Context, clean *series.Series, asked valueatrisk.Request, plan fitPlan) (contract.Risk, error) {
	rec, err := s.fit(ctx, plan.spec, clean, plan.options)
	if err != nil {
		return contract.Risk{}, err
	}
	risk, err := rec.risk(ctx, asked)
	if err != nil {
		return risk, clean.Blame(err)
	}
	risk.Fit, err = rec.show()
	return risk, err
}

func (s *Service) riskWithoutModel(
	ctx context.Context, clean *series.Series, asked valueatrisk.Request, req contract.FitVarRequest,
) (contract.Risk, error) {
	doubts, err := screen(ctx, clean, volatility.LooksLikePrices)
	if err != nil {
		return contract.Risk{}, err
	}
	if !reflect.ValueOf(req.Spec).IsZero() || req.Inference != "" || len(req.Data.Regressors) > 0 {
		doubts = append(doubts, fault.Warnf(fault.UnusedOption,
			"historical fits no model, so spec, inference and data.regressors were not used; filtered_historical would use them"))
	}
	rec := newRecord(nil, clean, s.build)
	rec.DataWarnings = slices.Concat(rec.DataWarnings, doubts)
	risk, err := rec.risk(ctx, asked)
	return risk, clean.Blame(err)
}

func confidenceOr(given []float64) []float64 {
	const usual = 0.99
	if given == nil {
		return []float64{usual}
	}
	return given
}

// readRiskRequest translates and checks a request on returns of the given kind.
func readRiskRequest(in contract.VarRequest, units contract.Units, kind contract.ReturnType) (valueatrisk.Request, error) {
	req := valueatrisk.Request{
		Confidence: confidenceOr(in.Confidence), Horizon: valueOr(in.Horizon, 1), Method: valueatrisk.Method(in.Method), SqrtTime: in.SqrtTime,
		Side: valueatrisk.Side(in.Side), Units: valueatrisk.Units(units), ReturnType: valueatrisk.ReturnType(kind),
		Paths: valueOr(in.Paths, 0), Seed: in.Seed, Window: valueOr(in.Window, 0), TailFraction: valueOr(in.TailFraction, 0),
		Regressors: readRegressors(in.Regressors),
	}
	switch {
	case valueOr(in.TailFraction, 1) == 0:
		return req, fault.Errorf(fault.InvalidValue, "tail_fraction", "must be above 0, such as 0.1")
	case in.Value != nil:
		req.Position = &valueatrisk.Position{Value: *in.Value, ExactRevaluation: in.ExactRevaluation}
	case in.ExactRevaluation:
		return req, fault.Errorf(fault.UnusedOption, "exact_revaluation", "changes only the amounts of money: give value, or leave it out")
	}
	return req, cmp.Or(checkPositive("horizon", in.Horizon), checkPositive("paths", in.Paths), checkPositive("window", in.Window), req.Validate())
}

func (r *record) risk(ctx context.Context, req valueatrisk.Request) (contract.Risk, error) {
	report, err := valueatrisk.Compute(ctx, r.Model, req)
	if err != nil {
		return contract.Risk{}, err
	}
	risk := contract.Risk{
		Method:       contract.Method(report.Method),
		Side:         contract.Side(report.Side),
		SqrtTime:     req.SqrtTime,
		AsOf:         r.Data.LastDate,
		Units:        r.Data.Units,
		ReturnType:   r.Data.ReturnType,
		Results:      make([]contract.RiskResult, len(report.Results)),
		Observations: report.Observations,
		Scenarios:    report.Scenarios,
		Warnings:     r.warnings(report.Warnings...),
	}
	if held := req.Position; held != nil {
		risk.Value, risk.ExactRevaluation = &held.Value, held.ExactRevaluation
	}
	if used := report.Simulation; used != nil {
		risk.Paths, risk.Seed = used.Paths, &used.Seed
	}
	if m := report.Moments; m != nil {
		risk.Moments = &contract.ResidualMoments{Skewness: m.Skewness, ExcessKurtosis: m.ExcessKurtosis}
	}
	for _, tail := range report.Tails {
		risk.Tails = append(risk.Tails, contract.Tail{
			Side: contract.Side(tail.Side), Threshold: tail.Threshold, Exceedances: tail.Exceedances, Shape: tail.Shape, Scale: tail.Scale,
		})
	}
	date := r.following(req.Horizon)[req.Horizon-1]
	for i, result := range report.Results {
		risk.Results[i] = showResult(result, date, req.Position != nil)
	}
	return risk, nil
}

func showResult(result valueatrisk.Result, date string, held bool) contract.RiskResult {
	shown := contract.RiskResult{
		Confidence: result.Confidence, Horizon: result.Horizon, ForDate: date, Var: result.VaR, Cvar: result.CVaR,
		VarAmount: orNull(result.VaRAmount, held), CvarAmount: orNull(result.CVaRAmount, held),
	}
	if e := result.StdErrors; e != nil {
		shown.StdErrors = &contract.RiskStdErrors{
			Var: e.VaR, Cvar: e.CVaR, VarAmount: orNull(e.VaRAmount, held), CvarAmount: orNull(e.CVaRAmount, held),
		}
	}
	return shown
}
