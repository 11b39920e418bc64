package service

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
	"github.com/riskd/riskd/pkg/volatility"
)

const (
	defaultPageDays = 10_000
	maxPageDays     = 100_000
	// maxPageFigures bounds days × confidences on a page, or days × (assets + pairs).
	maxPageFigures = 2_000_000
	maxShocks      = 1000
)

// ModelSeries gives a page of a stored model's days.
func (s *Service) ModelSeries(
	ctx context.Context, ref string, params contract.GetModelSeriesParams,
) (contract.ModelSeries, time.Duration, error) {
	if err := checkSeriesParams(params); err != nil {
		return contract.ModelSeries{}, 0, err
	}
	model, out, took, err := onModel(ctx, s, ref, metrics.Filter,
		func(m fitted) (modelWork[contract.ModelSeries], error) { return m.planDays(params) })
	if err == nil {
		out.Model, out.Units, out.Warnings = model.shown.Identity, contract.Units(model.Data.Summary.Units),
			model.warnings(out.Warnings...)
	}
	return out, took, err
}

func (m single) planDays(params contract.GetModelSeriesParams) (modelWork[contract.ModelSeries], error) {
	params.Confidence = confidenceOr(params.Confidence)
	params.Side = cmp.Or(params.Side, contract.SideLong)
	run := func(ctx context.Context, data *returns.Panel, _ volatility.Runner) (out contract.ModelSeries, err error) {
		if m.Model.Spec.Volatility.Type != volatility.HAR || params.Shocks != nil {
			if out.NewsImpact, err = newsImpact(m.Model, params.Shocks); err != nil {
				return out, err
			}
		}
		out.Side = params.Side
		err = fillPage(ctx, &out, m.Model, data.Series[0], params)
		return out, err
	}
	const perFigure = 5 * time.Nanosecond
	figures := min(m.Data.Rows, valueOr(params.Limit, usualPage(params))) * len(params.Confidence)
	// A page is cut from all the days, and so keeps them.
	size := footprint{leaves: filterNeed(1, m.Data.Rows, m.Model.Spec.Volatility.Regimes).
		Shared + product(24, min(figures, maxPageFigures))}
	return modelWork[contract.ModelSeries]{
			cost:        m.filterCost() + time.Duration(figures)*perFigure,
			footprint:   size,
			needsSample: true,
			run:         run,
		},
		refuseAny(needsSeveral, option{"assets", params.Assets != nil}, option{"pairs", params.Pairs != nil},
			option{"decorrelate", params.Decorrelate != nil})
}

func checkSeriesParams(params contract.GetModelSeriesParams) error {
	switch {
	case params.Offset < 0:
		return fault.Errorf(fault.InvalidValue, "offset", "must be at least 0, not %d", params.Offset)
	case len(params.Shocks) > maxShocks:
		return fault.Errorf(fault.LimitExceeded, "shocks", "has %d values; the limit is %d",
			len(params.Shocks), maxShocks)
	}
	return cmp.Or(checkCount("limit", params.Limit, maxPageDays), contract.CheckEnum("side", params.Side),
		valueatrisk.Request{Confidence: confidenceOr(params.Confidence)}.Validate())
}

// usualPage is as long as it may be for CSV, which has no place for next_offset.
func usualPage(params contract.GetModelSeriesParams) int {
	if params.Format == contract.FormatCsv {
		return maxPageFigures
	}
	return defaultPageDays
}

// turnTo finds the page among the days from first on, and sets the reply's fields that describe it.
// Each day has so many figures, which what names.
func turnTo(
	out *contract.ModelSeries,
	clean *returns.Series,
	params contract.GetModelSeriesParams,
	first, figures int,
	what string,
) (start, end int, err error) {
	if start, end, err = clean.Between(params.From, params.To); err != nil {
		return 0, 0, err
	}
	start = max(start, first)
	out.Total = max(end-start, 0)
	if params.Offset >= out.Total {
		return 0, 0, fault.Errorf(fault.InvalidValue, "offset", "is %d, but there are only %d days",
			params.Offset, out.Total)
	}
	start += params.Offset
	if limit := valueOr(params.Limit, min(usualPage(params), maxPageFigures/figures)); end-start > limit {
		end, out.NextOffset = start+limit, params.Offset+limit
	}
	if (end-start)*figures > maxPageFigures {
		return 0, 0, fault.Errorf(fault.LimitExceeded, "limit", "%d days × %d %s are above the limit of %d for a page",
			end-start, figures, what, maxPageFigures)
	}
	out.FirstIndex = start
	if clean.Dates != nil {
		out.Dates = clean.Dates[start:end]
	}
	return start, end, nil
}

func roots(variances []float64) []float64 {
	deviations := make([]float64, len(variances))
	for t, variance := range variances {
		deviations[t] = math.Sqrt(variance)
	}
	return deviations
}

func fillPage(
	ctx context.Context,
	out *contract.ModelSeries,
	model *volatility.Model,
	clean *returns.Series,
	params contract.GetModelSeriesParams,
) error {
	start, end, err := turnTo(out, clean, params, 0, len(params.Confidence), "confidences")
	if err != nil {
		return err
	}
	all, err := model.Filter(ctx, clean.Data)
	if err != nil {
		return err
	}
	page := &volatility.Series{
		Means:     all.Means[start:end],
		Variances: all.Variances[start:end],
		Residuals: all.Residuals[start:end],
	}
	out.Returns = clean.Returns[start:end]
	out.Mean = page.Means
	out.Volatility = roots(page.Variances)
	out.Residuals, out.StandardizedResiduals = page.Residuals, all.Standardized[start:end]
	if all.Permanent != nil {
		out.PermanentVolatility = roots(all.Permanent[start:end])
	}
	if all.Factors != nil {
		out.Factors = all.Factors[start:end]
	}
	for _, r := range all.Regimes {
		own := volatility.RegimeSeries{Predicted: r.Predicted[start:end], Variances: r.Variances[start:end]}
		page.Regimes = append(page.Regimes, own)
		out.Regimes = append(out.Regimes, contract.RegimeDays{
			Predicted:  own.Predicted,
			Filtered:   r.Filtered[start:end],
			Smoothed:   r.Smoothed[start:end],
			Volatility: roots(own.Variances),
		})
	}
	paths, err := valueatrisk.InSample(ctx, model, page, params.Confidence, valueatrisk.Side(params.Side))
	for _, daily := range paths {
		path := contract.RiskPath{Confidence: daily.Confidence, Var: daily.VaR, Cvar: daily.CVaR}
		for _, t := range daily.BreachDays {
			path.Breaches = append(path.Breaches, contract.Breach{
				Index:  start + t,
				Date:   clean.Date(start + t),
				Return: out.Returns[t],
				Var:    daily.VaR[t],
			})
		}
		out.Risk = append(out.Risk, path)
	}
	return err
}

func newsImpact(model *volatility.Model, shocks []float64) (contract.NewsImpact, error) {
	if shocks == nil {
		for z := -5.0; z <= 5; z += 0.25 {
			shocks = append(shocks, z)
		}
	}
	curve, level, err := model.NewsImpact(shocks)
	out := contract.NewsImpact{BaseVariance: level, Shocks: shocks}
	for _, point := range curve {
		out.Residuals = append(out.Residuals, point.Shock)
		out.Variance = append(out.Variance, point.Variance)
	}
	return out, err
}
