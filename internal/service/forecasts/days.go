package forecasts

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/riskd/riskd/internal/base/sizes"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/internal/service/models"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
	"github.com/riskd/riskd/pkg/volatility"
)

const (
	usualPageDays = 10_000
	maxPageDays   = 100_000
	maxShocks     = 1000
)

// Days gives a page of the days that a stored model has seen, each with its forecast.
func (s *Service) Days(
	ctx context.Context, ref string, params contract.GetModelSeriesParams,
) (reply contract.ModelSeries, took time.Duration, err error) {
	if err := checkDaysParams(params); err != nil {
		return reply, 0, err
	}
	m, err := s.models.Load(ctx, ref)
	if err != nil {
		return reply, 0, err
	}
	planDays := planSingleDays
	if m.Joint != nil {
		planDays = planJointDays
	}
	plan, err := planDays(m, params)
	if err != nil {
		return reply, 0, err
	}
	plan.Operation = metrics.Filter
	plan.NeedsSample = true
	plan.Cost += m.Fit().FilterCost()
	reply, took, err = models.Compute(ctx, s.models, m, plan)
	reply.Model = m.Reply.Identity
	reply.Units = contract.Units(m.Data.Summary.Units)
	reply.Warnings = m.Warnings(reply.Warnings...)
	return reply, took, err
}

func checkDaysParams(params contract.GetModelSeriesParams) error {
	switch {
	case params.Offset < 0:
		return fault.Errorf(fault.InvalidValue, "offset", "must be at least 0, not %d", params.Offset)
	case len(params.Shocks) > maxShocks:
		return fault.Errorf(fault.LimitExceeded, "shocks", "has %d values; the limit is %d",
			len(params.Shocks), maxShocks)
	}
	return cmp.Or(
		request.CheckCount("limit", params.Limit, maxPageDays),
		contract.CheckEnum("side", params.Side),
		valueatrisk.Request{Confidence: request.Confidences(params.Confidence)}.Validate())
}

// usualPage is the default count of days. CSV has no place for next_offset, so its page is as long as it may be.
func usualPage(params contract.GetModelSeriesParams) int {
	if params.Format == contract.FormatCsv {
		return request.MaxFigures
	}
	return usualPageDays
}

// pageShape says what a page of days holds.
type pageShape struct {
	// firstDay is the first that has figures.
	firstDay int
	// figures counts those of a day, and unit names them in a refusal.
	figures int
	unit    string
}

// openPage finds the days [start, end) that a request asks for, and starts the reply with what describes them.
func openPage(
	days *returns.Series, params contract.GetModelSeriesParams, shape pageShape,
) (reply contract.ModelSeries, start, end int, err error) {
	if start, end, err = days.Between(params.From, params.To); err != nil {
		return reply, 0, 0, err
	}
	start = max(start, shape.firstDay)
	reply.Total = max(end-start, 0)
	if params.Offset >= reply.Total {
		return reply, 0, 0, fault.Errorf(fault.InvalidValue, "offset", "is %d, but there are only %d days",
			params.Offset, reply.Total)
	}
	start += params.Offset
	limit := request.ValueOr(params.Limit, min(usualPage(params), request.MaxFigures/shape.figures))
	if end-start > limit {
		end = start + limit
		reply.NextOffset = params.Offset + limit
	}
	if (end-start)*shape.figures > request.MaxFigures {
		return reply, 0, 0, fault.Errorf(fault.LimitExceeded, "limit",
			"%d days × %d %s are above the limit of %d for a page",
			end-start, shape.figures, shape.unit, request.MaxFigures)
	}
	reply.FirstIndex = start
	if days.Dates != nil {
		reply.Dates = days.Dates[start:end]
	}
	return reply, start, end, nil
}

func volatilities(variances []float64) []float64 {
	roots := make([]float64, len(variances))
	for t, variance := range variances {
		roots[t] = math.Sqrt(variance)
	}
	return roots
}

// planSingleDays plans a page of one series, with each day's VaR and the model's news impact curve.
func planSingleDays(
	m *models.Model, params contract.GetModelSeriesParams,
) (plan models.Plan[contract.ModelSeries], err error) {
	params.Confidence = request.Confidences(params.Confidence)
	params.Side = cmp.Or(params.Side, contract.SideLong)
	const perFigure, figureBytes = 5 * time.Nanosecond, 24
	figures := min(m.Data.Rows, request.ValueOr(params.Limit, usualPage(params))) * len(params.Confidence)
	plan.Cost = time.Duration(figures) * perFigure
	// A page is cut from all the days, and so keeps them.
	plan.ReplyBytes = m.FilterNeed().Shared + sizes.Product(figureBytes, min(figures, request.MaxFigures))
	plan.Run = func(ctx context.Context, sample *returns.Panel, _ volatility.Runner) (contract.ModelSeries, error) {
		impact, err := newsImpact(m.Single, params.Shocks)
		if err != nil {
			return contract.ModelSeries{}, err
		}
		reply, err := singleDays(ctx, m.Single, sample.Series[0], params)
		reply.NewsImpact = impact
		return reply, err
	}
	return plan, request.RefuseAny(request.NeedsSeveral,
		request.Given("assets", params.Assets != nil),
		request.Given("pairs", params.Pairs != nil),
		request.Given("decorrelate", params.Decorrelate != nil))
}

// singleDays filters the whole sample, and reports a page of it.
func singleDays(
	ctx context.Context, m *volatility.Model, sample *returns.Series, params contract.GetModelSeriesParams,
) (contract.ModelSeries, error) {
	reply, start, end, err := openPage(sample, params, pageShape{figures: len(params.Confidence), unit: "confidences"})
	if err != nil {
		return reply, err
	}
	all, err := m.Filter(ctx, sample.Data)
	if err != nil {
		return reply, err
	}
	cut := func(days []float64) []float64 { return days[start:end] }
	page := &volatility.Series{Means: cut(all.Means), Variances: cut(all.Variances), Residuals: cut(all.Residuals)}
	reply.Side = params.Side
	reply.Returns = cut(sample.Returns)
	reply.Mean = page.Means
	reply.Volatility = volatilities(page.Variances)
	reply.Residuals = page.Residuals
	reply.StandardizedResiduals = cut(all.Standardized)
	if all.Permanent != nil {
		reply.PermanentVolatility = volatilities(cut(all.Permanent))
	}
	if all.Factors != nil {
		reply.Factors = cut(all.Factors)
	}
	for _, r := range all.Regimes {
		page.Regimes = append(page.Regimes, volatility.RegimeSeries{
			Predicted: cut(r.Predicted),
			Variances: cut(r.Variances),
		})
		reply.Regimes = append(reply.Regimes, contract.RegimeDays{
			Predicted:  cut(r.Predicted),
			Filtered:   cut(r.Filtered),
			Smoothed:   cut(r.Smoothed),
			Volatility: volatilities(cut(r.Variances)),
		})
	}
	levels, err := valueatrisk.InSample(ctx, m, page, params.Confidence, valueatrisk.Side(params.Side))
	for _, level := range levels {
		path := contract.RiskPath{Confidence: level.Confidence, Var: level.VaR, Cvar: level.CVaR}
		for _, t := range level.BreachDays {
			path.Breaches = append(path.Breaches, contract.Breach{
				Index:  start + t,
				Date:   sample.Date(start + t),
				Return: reply.Returns[t],
				Var:    level.VaR[t],
			})
		}
		reply.Risk = append(reply.Risk, path)
	}
	return reply, err
}

// newsImpact gives the next variance after each standardized shock, by default from −5 to 5.
// A model without such a curve has none by default, and refuses shocks that are given.
func newsImpact(m *volatility.Model, shocks []float64) (contract.NewsImpact, error) {
	if shocks == nil {
		if m.Spec.Volatility.Type.Traits().NoNewsImpact {
			return contract.NewsImpact{}, nil
		}
		for z := -5.0; z <= 5; z += 0.25 {
			shocks = append(shocks, z)
		}
	}
	curve, level, err := m.NewsImpact(shocks)
	reply := contract.NewsImpact{BaseVariance: level, Shocks: shocks}
	for _, point := range curve {
		reply.Residuals = append(reply.Residuals, point.Shock)
		reply.Variance = append(reply.Variance, point.Variance)
	}
	return reply, err
}
