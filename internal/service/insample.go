package service

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/metrics"
	"github.com/riskd/riskd/internal/series"
	"github.com/riskd/riskd/pkg/fault"
	valueatrisk "github.com/riskd/riskd/pkg/var"
	"github.com/riskd/riskd/pkg/volatility"
)

const (
	defaultPageDays = 10_000
	maxPageDays     = 100_000
	// maxPageFigures bounds days × confidences on a page.
	maxPageFigures = 2_000_000
	maxShocks      = 1000
)

// ModelSeries gives a page of a stored model's days, and its news impact curve.
func (s *Service) ModelSeries(ctx context.Context, ref string, params contract.ModelSeriesParams) (contract.ModelSeries, time.Duration, error) {
	params.Confidence, params.Side = confidenceOr(params.Confidence), cmp.Or(params.Side, contract.SideLong)
	if err := checkSeriesParams(params); err != nil {
		return contract.ModelSeries{}, 0, err
	}
	model, err := s.load(ctx, ref)
	if err != nil {
		return contract.ModelSeries{}, 0, err
	}
	data, err := s.loadSample(ctx, model)
	if err != nil {
		return contract.ModelSeries{}, 0, err
	}
	const perFigure = 5 * time.Nanosecond
	figures := min(model.Model.Observations, valueOr(params.Limit, defaultPageDays)) * len(params.Confidence)
	t := task{operation: metrics.Filter, model: labelsOf(model.Model.Spec), cost: model.passCost() + time.Duration(figures)*perFigure}
	out := contract.ModelSeries{Model: model.shown.Identity, Units: model.Data.Units, Side: params.Side, Warnings: model.warnings()}
	took, err := s.compute(ctx, t, func(ctx context.Context) error {
		clean, err := data.decode()
		if err != nil {
			return err
		}
		if out.NewsImpact, err = newsImpact(model.Model, params.Shocks); err != nil {
			return err
		}
		return fillPage(ctx, &out, model.Model, clean, params)
	})
	return out, took, err
}

func checkSeriesParams(params contract.ModelSeriesParams) error {
	switch {
	case params.Offset < 0:
		return fault.Errorf(fault.InvalidValue, "offset", "must be at least 0, not %d", params.Offset)
	case len(params.Shocks) > maxShocks:
		return fault.Errorf(fault.LimitExceeded, "shocks", "has %d values; the limit is %d", len(params.Shocks), maxShocks)
	}
	return cmp.Or(checkCount("limit", params.Limit, maxPageDays), contract.CheckEnum("side", params.Side),
		valueatrisk.Request{Confidence: params.Confidence}.Validate())
}

func fillPage(ctx context.Context, out *contract.ModelSeries, model *volatility.Model, clean *series.Series, params contract.ModelSeriesParams) error {
	start, end, err := clean.Between(params.From, params.To)
	if err != nil {
		return err
	}
	if out.Total = end - start; params.Offset >= out.Total {
		return fault.Errorf(fault.InvalidValue, "offset", "is %d, but there are only %d days", params.Offset, out.Total)
	}
	start += params.Offset
	if limit := valueOr(params.Limit, defaultPageDays); end-start > limit {
		end, out.NextOffset = start+limit, params.Offset+limit
	}
	if levels := len(params.Confidence); (end-start)*levels > maxPageFigures {
		return fault.Errorf(fault.LimitExceeded, "limit", "%d days × %d confidences are above the limit of %d for a page",
			end-start, levels, maxPageFigures)
	}
	all, err := model.Filter(ctx, clean.Data)
	if err != nil {
		return err
	}
	page := &volatility.Series{Means: all.Means[start:end], Variances: all.Variances[start:end], Residuals: all.Residuals[start:end]}
	out.FirstIndex, out.Returns, out.Mean = start, clean.Returns[start:end], page.Means
	out.Residuals, out.StandardizedResiduals = page.Residuals, all.Standardized[start:end]
	if clean.Dates != nil {
		out.Dates = clean.Dates[start:end]
	}
	out.Volatility = make([]float64, end-start)
	for t, variance := range page.Variances {
		out.Volatility[t] = math.Sqrt(variance)
	}
	paths, err := valueatrisk.InSample(ctx, model, page, params.Confidence, valueatrisk.Side(params.Side))
	for _, daily := range paths {
		path := contract.RiskPath{Confidence: daily.Confidence, Var: daily.VaR, Cvar: daily.CVaR}
		for _, t := range daily.Breaches {
			path.Breaches = append(path.Breaches, contract.Breach{Index: start + t, Date: clean.Date(start + t), Return: out.Returns[t], Var: daily.VaR[t]})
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
		out.Residuals, out.Variance = append(out.Residuals, point.Shock), append(out.Variance, point.Variance)
	}
	return out, err
}
