package statistics

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/riskd/riskd/internal/base/sizes"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/ingest/dataset"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/internal/service/datasets"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/service/wire"
	"github.com/riskd/riskd/internal/service/work"
	"github.com/riskd/riskd/pkg/diagnostics"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// MeasureVolatility gives the measures that need no model. It uses the database only for a dataset.
func (s *Service) MeasureVolatility(
	ctx context.Context, req contract.VolatilityRequest,
) (reply contract.VolatilityMeasures, took time.Duration, err error) {
	err = cmp.Or(
		request.CheckPeriodsPerYear(req.PeriodsPerYear),
		request.RefuseAny("no measure uses regressors",
			request.Given("data.regressors", req.Data.Regressors != nil),
			request.Given("data.regressor_columns", req.Data.RegressorColumns != nil)))
	if err != nil {
		return reply, 0, err
	}
	in, err := s.datasets.Open(ctx, req.Data, dataset.Defaults{Wants: returns.Wants{Days: true}})
	if err != nil {
		return reply, 0, err
	}
	outline := in.Outline
	if err := outline.OneSeries(); err != nil {
		return reply, 0, in.Locate(err)
	}
	const figureBytes = 24
	task := work.Task{
		Operation:  metrics.Diagnose,
		Cost:       3 * outline.CleaningCost(),
		Need:       work.Shared(outline.CleaningBytes()).Plus(work.PassNeed(1, outline.Rows)),
		ReplyBytes: outline.PanelBytes() + sizes.Product(figureBytes, min(outline.Rows, request.MaxFigures)),
	}
	return datasets.Compute(ctx, in, task,
		func(ctx context.Context, data *returns.Panel, _ volatility.Runner) (contract.VolatilityMeasures, error) {
			reply, err := measure(ctx, data, req)
			return reply, data.Locate(err)
		})
}

// measure gives the rolling volatility of a series, and the realized measures of its days if it had bars.
func measure(
	ctx context.Context, data *returns.Panel, req contract.VolatilityRequest,
) (reply contract.VolatilityMeasures, err error) {
	const usualWindow = 22
	clean := data.Series[0]
	if data.Rows() > request.MaxFigures {
		return reply, fault.Errorf(fault.LimitExceeded, "data", "%d periods are above the limit of %d",
			data.Rows(), request.MaxFigures)
	}
	reply = contract.VolatilityMeasures{
		Data:           wire.ToSummary(data.Account().Summary),
		Dates:          clean.Dates,
		Returns:        clean.Returns,
		Window:         request.ValueOr(req.Window, max(min(usualWindow, data.Rows()), 2)),
		PeriodsPerYear: cmp.Or(req.PeriodsPerYear, request.Optional(clean.Calendar.PeriodsPerYear())),
	}
	if len(clean.Days) == 1 && req.Window == nil { // One day has no window, but still its realized measures.
		reply.HistoricalVolatility = []float64{math.NaN()}
	} else if reply.HistoricalVolatility, err = diagnostics.RollingVolatility(clean.Returns, reply.Window); err != nil {
		return reply, err
	}
	if reply.PeriodsPerYear != nil {
		reply.AnnualizedVolatility = slices.Clone(reply.HistoricalVolatility)
		floats.Scale(math.Sqrt(*reply.PeriodsPerYear), reply.AnnualizedVolatility)
	}
	for _, day := range clean.Days {
		if math.IsInf(day.Variance, 0) || math.IsInf(day.Bipower, 0) {
			return reply, fault.Errorf(fault.InvalidValue, "data.returns", "their squares overflow")
		}
		reply.RealizedVariance = append(reply.RealizedVariance, day.Variance)
		reply.BipowerVariation = append(reply.BipowerVariation, day.Bipower)
		reply.OvernightReturn = append(reply.OvernightReturn, day.Overnight)
		reply.Bars = append(reply.Bars, day.Bars)
	}
	screened, err := clean.Screen(ctx, volatility.LooksLikePrices, volatility.StalePrices)
	reply.Warnings = slices.Concat(clean.Warnings, screened)
	return reply, err
}
