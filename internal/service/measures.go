package service

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/ingest/dataset"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/internal/service/wire"
	"github.com/riskd/riskd/pkg/diagnostics"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// MeasureVolatility gives the measures that need no model. It uses the database only for a dataset.
func (s *Service) MeasureVolatility(
	ctx context.Context, req contract.VolatilityRequest,
) (out contract.VolatilityMeasures, took time.Duration, err error) {
	if err := cmp.Or(checkPeriods(req.PeriodsPerYear), refuseAny("no measure uses regressors",
		option{"data.regressors", req.Data.Regressors != nil}, option{"data.regressor_columns",
			req.Data.RegressorColumns != nil})); err != nil {
		return out, 0, err
	}
	in, err := s.input(ctx, req.Data, dataset.Defaults{Wants: returns.Wants{Days: true}})
	if err != nil {
		return out, 0, err
	}
	outline, err := describeOne(in.Data)
	if err != nil {
		return out, 0, in.Blame(err)
	}
	t := task{operation: metrics.Diagnose, cost: 3 * cleaningCost(outline)}
	t.need = cleaningNeed(outline).Plus(filterNeed(1, outline.Rows, 0))
	t.leaves = panelBytes(outline) + product(24, min(outline.Rows, maxPageFigures))
	took, err = s.compute(ctx, t, func(ctx context.Context) error {
		data, err := in.Prepare(ctx)
		if err != nil {
			return err
		}
		out, err = measure(ctx, data, req)
		return data.Blame(err)
	})
	return out, took, in.Blame(err)
}

func measure(
	ctx context.Context, data *returns.Panel, req contract.VolatilityRequest,
) (out contract.VolatilityMeasures, err error) {
	const usualWindow = 22
	clean := data.Series[0]
	if data.Rows() > maxPageFigures {
		return out, fault.Errorf(fault.LimitExceeded, "data", "%d periods are above the limit of %d",
			data.Rows(), maxPageFigures)
	}
	out = contract.VolatilityMeasures{
		Data:           wire.ToSummary(data.Account().Summary),
		Dates:          clean.Dates,
		Returns:        clean.Returns,
		Window:         valueOr(req.Window, max(min(usualWindow, data.Rows()), 2)),
		PeriodsPerYear: cmp.Or(req.PeriodsPerYear, orNull(clean.Calendar.PeriodsPerYear())),
	}
	out.HistoricalVolatility = []float64{math.NaN()}
	if len(clean.Days) != 1 || req.Window != nil { // One day still has its realized measures.
		if out.HistoricalVolatility, err = diagnostics.RollingVolatility(clean.Returns, out.Window); err != nil {
			return out, err
		}
	}
	for i := 0; out.PeriodsPerYear != nil && i < data.Rows(); i++ {
		out.AnnualizedVolatility = append(out.AnnualizedVolatility,
			out.HistoricalVolatility[i]*math.Sqrt(*out.PeriodsPerYear))
	}
	for _, day := range clean.Days {
		if math.IsInf(day.Variance, 0) || math.IsInf(day.Bipower, 0) {
			return out, fault.Errorf(fault.InvalidValue, "data.returns", "their squares overflow")
		}
		out.RealizedVariance = append(out.RealizedVariance, day.Variance)
		out.BipowerVariation = append(out.BipowerVariation, day.Bipower)
		out.OvernightReturn = append(out.OvernightReturn, day.Overnight)
		out.Bars = append(out.Bars, day.Bars)
	}
	doubts, err := screen(ctx, clean, volatility.LooksLikePrices, volatility.StalePrices)
	out.Warnings = slices.Concat(clean.Warnings, doubts)
	return out, err
}
