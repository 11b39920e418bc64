package risk

import (
	"cmp"
	"context"
	"slices"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/internal/risk/model"
	"github.com/riskd/riskd/internal/service/models"
	"github.com/riskd/riskd/internal/service/portfolios"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/service/wire"
	"github.com/riskd/riskd/internal/service/work"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
	"github.com/riskd/riskd/pkg/volatility"
)

// maxContributions bounds holdings × confidences in one reply.
const maxContributions = 20_000

// Query is a request for VaR that has passed every check which needs no fit. So it can be planned before
// its model exists, and a slip in a name is refused before any work.
type Query struct {
	work.Task
	// NeedsSample says that Ask reads the returns that the model has seen.
	NeedsSample bool

	request contract.VarRequest
	holding portfolios.Holding
	// One of these is set: single for a model of one series.
	single    *valueatrisk.Request
	portfolio *valueatrisk.PortfolioRequest
}

// QueryOn checks a request, whose holding has been opened, against a model.
func QueryOn(m *models.Model, req contract.VarRequest, holding portfolios.Holding) (*Query, error) {
	data := returns.Outline{Units: m.Data.Summary.Units, ReturnType: m.Data.Summary.ReturnType, Rows: m.Data.Rows}
	return newQuery(m.Fit().Spec(), data, req, holding)
}

// newQuery checks a request against the spec of a model and the outline of its data.
func newQuery(
	spec model.Spec, data returns.Outline, req contract.VarRequest, holding portfolios.Holding,
) (*Query, error) {
	req.Confidence, req.Horizon = holding.Terms(req.Confidence, req.Horizon)
	err := cmp.Or(
		portfolios.CheckUnits(holding.Stored, data.ReturnType),
		request.CheckTailFraction(req.TailFraction),
		request.CheckPositive("horizon", req.Horizon),
		request.CheckPositive("paths", req.Paths),
		request.CheckPositive("window", req.Window))
	if err != nil {
		return nil, err
	}
	q := &Query{request: req, holding: holding}
	q.Operation = metrics.VaR
	if spec.Joint != nil {
		err = q.planPortfolio(spec, data)
	} else {
		err = q.planSingle(spec, data)
	}
	return q, holding.Locate(err)
}

// planSingle reads the request for a holding of one series.
func (q *Query) planSingle(spec model.Spec, data returns.Outline) error {
	req := &q.request
	if err := q.holding.ToOneSeries(spec.Assets[0]); err != nil {
		return err
	}
	err := request.RefuseAny(request.NeedsSeveral,
		request.Given("contributions", req.Contributions != nil),
		request.Given("trade", req.Trade != nil),
		request.Given("stress", req.Stress != nil),
		request.Given("hold_matrix", req.HoldMatrix != nil))
	if err != nil {
		return err
	}
	q.single = new(wire.SingleRequestOf(*req))
	q.single.Side, q.single.Value = q.holding.Side, q.holding.Value
	q.single.Units = valueatrisk.Units(data.Units)
	q.single.ReturnType = valueatrisk.ReturnType(data.ReturnType)
	q.single.ExactAmounts = q.single.Value != nil
	if err := q.single.Validate(); err != nil {
		return err
	}
	q.Cost = q.single.Cost(data.Rows)
	q.Need = memory.Need(q.single.Memory(*spec.Single, data.Rows))
	q.NeedsSample = q.single.NeedsSample()
	return nil
}

// planPortfolio reads the request for a portfolio of a model's assets.
func (q *Query) planPortfolio(spec model.Spec, data returns.Outline) error {
	req := &q.request
	held, err := q.readPortfolio(spec.Assets)
	if err != nil {
		return err
	}
	q.portfolio = &valueatrisk.PortfolioRequest{
		Portfolio: held,
		Settings:  wire.SettingsOf(*req),
		Analysis:  q.readAnalysis(),
	}
	q.portfolio.Units = valueatrisk.Units(data.Units)
	q.portfolio.ReturnType = valueatrisk.ReturnType(data.ReturnType)
	q.portfolio.ExactAmounts = held.Value != nil || held.Positions != nil
	if q.portfolio.Stresses, err = readStresses(req.Stress); err != nil {
		return err
	}
	if err := q.portfolio.Validate(); err != nil {
		return err
	}
	for i, stress := range req.Stress {
		if err := portfolios.CheckAssets(stressPath(i).Member("shocks"), stress.Shocks, spec.Assets); err != nil {
			return err
		}
	}
	q.Cost = q.portfolio.Cost(*spec.Joint, len(spec.Assets), data.Rows)
	q.Need = memory.Need(q.portfolio.Memory(*spec.Joint, len(spec.Assets), data.Rows))
	q.NeedsSample = q.portfolio.NeedsSample()
	return nil
}

// readPortfolio checks the holding and any trade against a model's assets.
func (q *Query) readPortfolio(assets []string) (held valueatrisk.Portfolio, err error) {
	req := &q.request
	sizes, field := q.holding.Sizes()
	switch {
	case len(sizes) == 0 && len(req.Trade) > 0:
		return held, fault.Errorf(faults.MissingField, "weights",
			"a trade needs weights, positions or portfolio; for a flat one, give a position of 0")
	case len(sizes) == 0:
		return held, fault.Errorf(faults.MissingField, "weights",
			"a model of several series needs weights, positions or portfolio, by the names of its assets: %s",
			faults.List(assets))
	case q.holding.Side != "":
		return held, fault.Errorf(fault.UnusedOption, "side", "follows from the signs in %s; leave it out", field)
	case len(req.Contributions) > 0 && len(sizes)*len(req.Confidence) > maxContributions:
		return held, fault.Errorf(fault.LimitExceeded, "contributions",
			"%d holdings × %d confidences are above the limit of %d", len(sizes), len(req.Confidence), maxContributions)
	}
	err = cmp.Or(
		portfolios.CheckAssets(fault.PathOf(field), sizes, assets),
		portfolios.CheckAssets(fault.PathOf("trade"), req.Trade, assets),
		portfolios.CheckClasses(q.holding.Classes, sizes))
	held.Value = q.holding.Value
	if q.holding.Positions != nil {
		held.Positions = portfolios.Holdings(sizes, q.holding.Classes)
	} else {
		held.Weights = portfolios.Holdings(sizes, q.holding.Classes)
	}
	return held, err
}

// readAnalysis says what to compute beside the portfolio's own figures.
func (q *Query) readAnalysis() valueatrisk.Analysis {
	wants := func(kind contract.ContributionKind) bool { return slices.Contains(q.request.Contributions, kind) }
	return valueatrisk.Analysis{
		Components:  wants(contract.ContributionKindComponent) || wants(contract.ContributionKindMarginal),
		Incremental: wants(contract.ContributionKindIncremental),
		StandAlone:  wants(contract.ContributionKindStandAlone),
		Trade:       portfolios.Holdings(q.request.Trade, nil),
	}
}

// needsModel reports whether the method, or any stress but a replay, needs a fit.
func (q *Query) needsModel() bool {
	isNoReplay := func(stress contract.Stress) bool { return stress.Replay == nil }
	return valueatrisk.Method(q.request.Method).NeedsModel() || slices.ContainsFunc(q.request.Stress, isNoReplay)
}

// Ask answers the query on a model. The sample may be nil unless NeedsSample, and run may be nil.
func (q *Query) Ask(
	ctx context.Context, m *models.Model, sample *returns.Panel, run volatility.Runner,
) (contract.Risk, error) {
	reply, amounts, err := q.Measure(ctx, m, sample, run)
	if err != nil {
		return reply, err
	}
	if stored := q.holding.Stored; stored != nil {
		reply.Portfolio = wire.ToPortfolioIdentity(stored.PortfolioIdentity)
	}
	if q.holding.Limit != nil {
		checkLimit(&reply, amounts, q.holding.Limit)
	}
	return reply, nil
}

// Measure is Ask without the check of a limit. It also returns the VaR in money of each result.
func (q *Query) Measure(
	ctx context.Context, m *models.Model, sample *returns.Panel, run volatility.Runner,
) (reply contract.Risk, amounts []AtRisk, err error) {
	doubts, err := q.holding.CheckPriced(m.Data, q.request.Trade)
	if err != nil {
		return reply, nil, err
	}
	regressors, heldRegressors := q.futureRegressors(m)
	if q.portfolio != nil {
		reply, amounts, err = q.askPortfolio(ctx, m, sample, regressors, run)
	} else {
		reply, amounts, err = q.askSingle(ctx, m, sample, regressors, run)
	}
	if q.request.Regressors == nil {
		err = faults.Advise(err, fault.InvalidValue, "regressors",
			", for the steps to come. A dataset's column gives those only if it has a lag and runs as far as "+
				"the returns")
	}
	if err != nil {
		return reply, nil, q.holding.Locate(err)
	}
	data := m.Data.Summary
	reply.SqrtTime = q.request.SqrtTime
	reply.ExactRevaluation = q.request.ExactRevaluation
	reply.AsOf, reply.Nobs = data.LastDate, m.Data.Rows
	reply.Units = contract.Units(data.Units)
	reply.ReturnType = contract.ReturnType(data.ReturnType)
	reply.Warnings = m.Warnings(slices.Concat(reply.Warnings, heldRegressors, doubts)...)
	return reply, amounts, nil
}

// futureRegressors returns their values for the steps that the query takes from a model.
func (q *Query) futureRegressors(m *models.Model) ([]volatility.Regressor, []fault.Warning) {
	req := &q.request
	hasShocks := func(stress contract.Stress) bool { return len(stress.Shocks) > 0 }
	switch {
	case !valueatrisk.Method(req.Method).NeedsModel() && !slices.ContainsFunc(req.Stress, hasShocks):
		return request.Regressors(req.Regressors), nil
	case req.SqrtTime:
		return m.FutureRegressors(req.Regressors, 1)
	}
	return m.FutureRegressors(req.Regressors, request.ValueOr(req.Horizon, 1))
}

// askSingle has the engine compute the figures of one series.
func (q *Query) askSingle(
	ctx context.Context, m *models.Model, sample *returns.Panel, future []volatility.Regressor, run volatility.Runner,
) (contract.Risk, []AtRisk, error) {
	req := *q.single
	req.Regressors, req.Runner = future, run
	if sample != nil {
		req.Sample = sample.Series[0].Data
	}
	report, err := valueatrisk.Compute(ctx, m.Single, req)
	if err != nil {
		return contract.Risk{}, nil, err
	}
	return reporter{m, req.Value}.risk(report), atRiskOf(report.Results, nil), nil
}

// askPortfolio has the engine compute those of a portfolio, with its stresses.
func (q *Query) askPortfolio(
	ctx context.Context, m *models.Model, sample *returns.Panel, future []volatility.Regressor, run volatility.Runner,
) (contract.Risk, []AtRisk, error) {
	req := *q.portfolio
	req.Regressors, req.Runner = future, run
	if sample != nil {
		req.Sample = sample.Joint()
	}
	periods, shortened, err := locateReplays(q.request.Stress, req.Stresses, sample)
	if err != nil {
		return contract.Risk{}, nil, err
	}
	report, err := valueatrisk.ComputePortfolio(ctx, m.Joint, req)
	if err != nil {
		return contract.Risk{}, nil, err
	}
	reply := reporter{m, report.Value}.portfolioRisk(report, q.request.Contributions)
	for i := range reply.Stress {
		reply.Stress[i].Name = q.request.Stress[i].Name
		reply.Stress[i].Replay = periods[i]
	}
	reply.Warnings = append(slices.Clip(reply.Warnings), shortened...)
	return reply, atRiskOf(report.Results, report.Trade), nil
}
