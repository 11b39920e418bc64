package statistics

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/service/wire"
	"github.com/riskd/riskd/internal/service/work"
	"github.com/riskd/riskd/pkg/diagnostics"
	"github.com/riskd/riskd/pkg/fault"
)

// maxCorrelogramLags bounds series × correlogram_lags in one reply.
const maxCorrelogramLags = 500_000

// testOptions are those of one series' tests.
type testOptions struct {
	diagnostics.Options
	// breaks is nil unless Bai and Perron's search is to find them.
	breaks *diagnostics.BaiPerronOptions
}

// readTestOptions checks those of a request.
func readTestOptions(given contract.DiagnoseModelParams) (options testOptions, err error) {
	options.Options = wire.LagsOf(given)
	options.ADF = diagnostics.StationarityOptions{Lags: given.AdfLags, Trend: given.AdfTrend}
	options.KPSS = diagnostics.StationarityOptions{Lags: given.KpssLags, Trend: given.KpssTrend}
	if given.BreakSearch == contract.BreakSearchBaiPerron {
		options.breaks = wire.BreakSearchOf(given)
	} else {
		err = request.RefuseAny("is for the break_search bai_perron",
			request.Given("max_breaks", given.MaxBreaks != nil),
			request.Given("break_count", given.BreakCount != nil),
			request.Given("min_segment", given.MinSegment != nil))
	}
	return options, cmp.Or(
		contract.CheckEnum("break_search", given.BreakSearch),
		err,
		request.CheckPositive("correlogram_lags", given.CorrelogramLags),
		request.CheckPositive("ljung_box_lags", given.LjungBoxLags),
		request.CheckPositive("arch_lm_lags", given.ArchLmLags),
		request.CheckPositive("max_breaks", given.MaxBreaks),
		request.CheckPositive("break_count", given.BreakCount),
		request.CheckPositive("min_segment", given.MinSegment))
}

// checkReplySize refuses the correlograms of too many series.
func (o testOptions) checkReplySize(series int) error {
	if series > 1 && o.CorrelogramLags > maxCorrelogramLags/series {
		return fault.Errorf(fault.LimitExceeded, "correlogram_lags", "%d lags × %d series are above the limit of %d",
			o.CorrelogramLags, series, maxCorrelogramLags)
	}
	return nil
}

// task describes the tests of so many series of so many rows.
func (o testOptions) task(series, rows int) work.Task {
	cost := o.Cost(rows)
	working, report := o.Memory(rows)
	if o.breaks != nil {
		cost += diagnostics.BaiPerronCost
		working += diagnostics.BaiPerronMemory
	}
	return work.Task{
		Operation:  metrics.Diagnose,
		Cost:       cost * time.Duration(series),
		Need:       memory.Need{Part: working},
		ReplyBytes: int64(series) * report,
	}
}

// runTests tests x, which has one value for each of the last returns of clean.
func runTests(
	ctx context.Context, clean *returns.Series, x []float64, options testOptions,
) (reply contract.SeriesDiagnostics, err error) {
	report, err := diagnostics.Run(ctx, x, options.Options)
	if err != nil {
		return reply, faults.Rename(faults.Rename(err, "adf.lags", "adf_lags"), "kpss.lags", "kpss_lags")
	}
	reply = contract.SeriesDiagnostics{
		Name:                    clean.Summary.Name,
		Data:                    wire.ToSummary(clean.Summary),
		Warnings:                report.Warnings,
		Moments:                 wire.ToMoments(report.Moments),
		Autocorrelations:        wire.ToCorrelogram(report.Autocorrelations),
		AutocorrelationsSquared: wire.ToCorrelogram(report.AutocorrelationsSquared),
	}
	for _, test := range report.Tests {
		reply.Tests.Add(test.Name, wire.ToTest(test))
	}
	for _, skipped := range report.Skipped {
		reply.Skipped.Add(skipped.Name, wire.ToReason(*skipped.Reason))
	}
	segments := report.Segments
	if options.breaks != nil {
		found, err := diagnostics.BaiPerron(ctx, x, *options.breaks)
		if err != nil {
			return reply, err
		}
		ofOtherSearch := func(w fault.Warning) bool {
			return w.Code == diagnostics.BreaksAmidClustering || w.Code == diagnostics.BreaksUnsettled
		}
		segments = found.Segments
		reply.BreakCriteria = found.Criteria
		reply.Warnings = append(slices.DeleteFunc(reply.Warnings, ofOtherSearch), found.Warnings...)
	}
	reply.Breaks = wire.ToBreaks(clean.Breaks(segments, len(clean.Returns)-len(x)))
	return reply, nil
}
