package service

import (
	"cmp"
	"context"
	"reflect"
	"slices"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/dataset"
	"github.com/riskd/riskd/internal/memory"
	"github.com/riskd/riskd/internal/metrics"
	"github.com/riskd/riskd/internal/series"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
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

// riskJob is a job that is planned before its model need exist.
type riskJob struct {
	cost        time.Duration
	need        memory.Need
	needsSample bool
	run         func(ctx context.Context, rec *record, data *series.Panel, run volatility.Runner) (contract.Risk, error)
}

// ModelVaR gives the VaR and CVaR of a stored model.
func (s *Service) ModelVaR(ctx context.Context, ref string, req contract.VarRequest) (contract.Risk, time.Duration, error) {
	model, err := s.load(ctx, ref)
	if err != nil {
		return contract.Risk{}, 0, err
	}
	how, data := model.kind().recipe(), model.Data.Summary
	asked, err := s.planRisk(ctx, how, riskQuestion{VarRequest: req, units: data.Units, returnType: data.ReturnType, rows: model.Data.Rows})
	if err != nil {
		return contract.Risk{}, 0, err
	}
	j := job[contract.Risk]{cost: asked.cost, footprint: footprint{need: asked.need}, needsSample: asked.needsSample}
	j.run = func(ctx context.Context, data *series.Panel, run volatility.Runner) (contract.Risk, error) {
		return asked.run(ctx, &model.record, data, run)
	}
	risk, took, err := j.do(ctx, s, metrics.VaR, how.labels(), model)
	risk.Model = model.shown.Identity
	return risk, took, err
}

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
	req.Data = in.Data
	risk, took, err := s.fitVaR(ctx, req, in)
	return risk, took, in.Blame(err)
}

// heldAssets lists the assets that a request names, where they are to choose a dataset's columns.
func (s *Service) heldAssets(ctx context.Context, req contract.FitVarRequest) (names []string, err error) {
	q := riskQuestion{VarRequest: contract.VarRequest{Weights: req.Weights, Positions: req.Positions, Portfolio: req.Portfolio}}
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

func (s *Service) fitVaR(ctx context.Context, req contract.FitVarRequest, in dataset.Input) (contract.Risk, time.Duration, error) {
	plan, err := planFit(req.Data, req.Spec, req.Inference)
	if err != nil {
		return contract.Risk{}, 0, err
	}
	asked, err := s.planRisk(ctx, plan.recipe, riskQuestion{VarRequest: contract.VarRequest{
		Confidence: req.Confidence, Horizon: req.Horizon, Method: req.Method, SqrtTime: req.SqrtTime,
		Value: req.Value, Side: req.Side, ExactRevaluation: req.ExactRevaluation, Paths: req.Paths, Seed: req.Seed,
		Window: req.Window, TailFraction: req.TailFraction, Regressors: req.Regressors,
		Weights: req.Weights, Positions: req.Positions, Portfolio: req.Portfolio, AssetClasses: req.AssetClasses,
		Contributions: req.Contributions, Trade: req.Trade, Stress: req.Stress, HoldMatrix: req.HoldMatrix,
	}, units: plan.outline.Units, returnType: plan.outline.ReturnType, rows: plan.outline.Rows})
	if err != nil {
		return contract.Risk{}, 0, err
	}
	t, fits := plan.task(), req.Method != contract.MethodHistorical || slices.ContainsFunc(req.Stress, needsModel)
	if !fits {
		t = task{operation: metrics.VaR, cost: 2 * cleaningCost(plan.outline)}
		t.need = cleaningNeed(plan.outline).Plus(filterNeed(1, plan.outline.Rows, 0))
	}
	t.cost += asked.cost
	t.need, t.leaves = t.need.Plus(asked.need), product(shownPerFit, plan.outline.Series)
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

func withoutModel(ctx context.Context, data *series.Panel, req contract.FitVarRequest) (*record, error) {
	for _, clean := range data.Series {
		doubts, err := screen(ctx, clean, volatility.LooksLikePrices)
		if err != nil {
			return nil, err
		}
		clean.Warnings = append(clean.Warnings, doubts...)
	}
	rec := &record{Data: data.Account()}
	if !reflect.ValueOf(req.Spec).IsZero() || req.Inference != "" || len(req.Data.Regressors) > 0 {
		rec.Data.Warnings = append(rec.Data.Warnings, fault.Warnf(fault.UnusedOption,
			"historical fits no model, so spec, inference and data.regressors were not used; filtered_historical would use them"))
	}
	return rec, nil
}

// planRisk does what both kinds of model share, before and after their own part.
func (s *Service) planRisk(ctx context.Context, how recipe, q riskQuestion) (riskJob, error) {
	if err := s.openBook(ctx, &q); err != nil {
		return riskJob{}, err
	}
	if valueOr(q.TailFraction, 1) == 0 {
		return riskJob{}, fault.Errorf(fault.InvalidValue, "tail_fraction", "must be above 0, such as 0.1")
	}
	q.Confidence = confidenceOr(q.Confidence)
	own, err := how.planRisk(q)
	if err = cmp.Or(checkPositive("horizon", q.Horizon), checkPositive("paths", q.Paths), checkPositive("window", q.Window), err); err != nil {
		return riskJob{}, q.blameBook(err)
	}
	whole := own
	whole.run = func(ctx context.Context, rec *record, data *series.Panel, run volatility.Runner) (contract.Risk, error) {
		risk, err := own.run(ctx, rec, data, run)
		if q.Regressors == nil {
			err = withAdvice(err, fault.InvalidValue, "regressors", ", for the steps to come. A dataset's column gives those only if it has a lag and runs as far as the returns")
		}
		if err != nil {
			return risk, q.blameBook(err)
		}
		risk.SqrtTime, risk.ExactRevaluation, risk.Warnings = q.SqrtTime, q.ExactRevaluation, rec.warnings(risk.Warnings...)
		risk.AsOf, risk.Nobs, risk.Units, risk.ReturnType = rec.Data.Summary.LastDate, rec.Data.Rows, q.units, q.returnType
		q.checkLimit(&risk)
		return risk, nil
	}
	return whole, nil
}

// toComeFor is toCome for the steps that the question takes from a model.
func (r *record) toComeFor(q riskQuestion) ([]volatility.Regressor, []fault.Warning) {
	given, steps := readRegressors(q.Regressors), valueOr(q.Horizon, 1)
	if q.Method == contract.MethodHistorical && !slices.ContainsFunc(q.Stress, func(s contract.Stress) bool { return len(s.Shocks) > 0 }) {
		return given, nil
	}
	if q.SqrtTime {
		steps = 1
	}
	return r.toCome(given, steps)
}

const usualConfidence = 0.99

func confidenceOr(given []float64) []float64 {
	if given == nil {
		return []float64{usualConfidence}
	}
	return given
}

func (r singleRecipe) planRisk(q riskQuestion) (riskJob, error) {
	if err := cmp.Or(q.holdAlone(r.asset), refuseAny(needsSeveral, option{"contributions", q.Contributions != nil},
		option{"trade", q.Trade != nil}, option{"stress", q.Stress != nil}, option{"hold_matrix", q.HoldMatrix != nil})); err != nil {
		return riskJob{}, err
	}
	req := valueatrisk.Request{
		Confidence: q.Confidence, Horizon: valueOr(q.Horizon, 1), Method: valueatrisk.Method(q.Method), SqrtTime: q.SqrtTime,
		Side: valueatrisk.Side(q.Side), Units: valueatrisk.Units(q.units), ReturnType: valueatrisk.ReturnType(q.returnType),
		Paths: valueOr(q.Paths, 0), Seed: q.Seed, Window: valueOr(q.Window, 0), TailFraction: valueOr(q.TailFraction, 0),
		Regressors: readRegressors(q.Regressors), Value: q.Value, ExactRevaluation: q.ExactRevaluation,
	}
	if err := req.Validate(); err != nil {
		return riskJob{}, err
	}
	run := func(ctx context.Context, rec *record, data *series.Panel, run volatility.Runner) (contract.Risk, error) {
		if req.Runner = run; data != nil {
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
	return riskJob{cost: req.Cost(q.rows), need: need, needsSample: req.NeedsSample(), run: run}, nil
}
