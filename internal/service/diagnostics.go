package service

import (
	"cmp"
	"context"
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

// maxCorrelogramLags bounds series × correlogram_lags in one reply.
const maxCorrelogramLags = 500_000

// Diagnose tests returns before a fit. It uses the database only for a dataset.
func (s *Service) Diagnose(
	ctx context.Context, req contract.DiagnosticsRequest,
) (contract.Diagnostics, time.Duration, error) {
	in, err := s.input(ctx, req.Data, dataset.Defaults{})
	if err != nil {
		return contract.Diagnostics{}, 0, err
	}
	out, took, err := s.diagnose(ctx, req, in)
	return out, took, in.Blame(err)
}

func (s *Service) diagnose(
	ctx context.Context, req contract.DiagnosticsRequest, in dataset.Input,
) (contract.Diagnostics, time.Duration, error) {
	outline, err := returns.Describe(in.Data)
	if err != nil {
		return contract.Diagnostics{}, 0, err
	}
	options, err := readTestOptions(contract.DiagnoseModelParams{
		CorrelogramLags: req.CorrelogramLags, LjungBoxLags: req.LjungBoxLags, ArchLmLags: req.ArchLmLags,
		AdfLags: req.AdfLags, AdfTrend: req.AdfTrend, KpssLags: req.KpssLags, KpssTrend: req.KpssTrend,
		BreakSearch: req.BreakSearch, MaxBreaks: req.MaxBreaks, BreakCount: req.BreakCount, MinSegment: req.MinSegment,
	})
	if err = cmp.Or(err, checkPanelOptions(req, outline.Series)); err != nil {
		return contract.Diagnostics{}, 0, err
	}
	t := task{
		operation: metrics.Diagnose,
		cost: cleaningCost(outline) +
			testsCost(outline.Rows, options)*time.Duration(outline.Series*outline.Series),
	}
	t.footprint = testsFootprint(outline.Series, outline.Rows, options)
	t.need = t.need.Plus(cleaningNeed(outline))
	if valueOr(req.GrangerLags, 1) > 0 {
		const perPair, perLagged, mostSeries = 1000, 16, 200
		paired := min(outline.Series, mostSeries)
		t.leaves += product(perPair, paired, paired)
		t.need.Shared += product(perLagged, paired, outline.Rows)
	}
	var out contract.Diagnostics
	took, err := s.compute(ctx, t, func(ctx context.Context) error {
		panel, err := in.Prepare(ctx)
		if err != nil {
			return err
		}
		out = contract.Diagnostics{
			Series:    make([]contract.SeriesDiagnostics, len(panel.Series)),
			Alignment: wire.ToAlignment(panel.Alignment),
			Warnings:  panel.Warnings,
		}
		if out.Granger, err = granger(ctx, panel, valueOr(req.GrangerLags, 1)); err != nil {
			return err
		}
		return s.runner(t)(ctx, len(panel.Series), func(ctx context.Context, i int) (err error) {
			out.Series[i], err = testReturns(ctx, panel.Series[i], options)
			return err
		})
	})
	if err == nil && outline.Series == 1 {
		out.Warnings = out.Series[0].Warnings
	}
	return out, took, err
}

// testOptions are those of one series' tests.
type testOptions struct {
	diagnostics.Options
	// breaks is nil unless Bai and Perron's search is to find them.
	breaks *diagnostics.BaiPerronOptions
	// probabilities are as in diagnostics.Fit.
	probabilities []float64
}

// breakSearchCost is the most that the dynamic programme takes.
const breakSearchCost = 20 * time.Millisecond

func readTestOptions(in contract.DiagnoseModelParams) (options testOptions, err error) {
	options.Options = diagnostics.Options{
		CorrelogramLags: valueOr(in.CorrelogramLags, 0),
		LjungBoxLags:    valueOr(in.LjungBoxLags, 0),
		ARCHLMLags:      valueOr(in.ArchLmLags, 0),
		ADF:             diagnostics.StationarityOptions{Lags: in.AdfLags, Trend: in.AdfTrend},
		KPSS:            diagnostics.StationarityOptions{Lags: in.KpssLags, Trend: in.KpssTrend},
	}
	if in.BreakSearch == contract.BreakSearchBaiPerron {
		options.breaks = &diagnostics.BaiPerronOptions{
			MaxBreaks:  valueOr(in.MaxBreaks, 0),
			Count:      valueOr(in.BreakCount, 0),
			MinSegment: valueOr(in.MinSegment, 0),
		}
	} else {
		err = refuseAny("is for the break_search bai_perron", option{"max_breaks", in.MaxBreaks != nil},
			option{"break_count", in.BreakCount != nil}, option{"min_segment", in.MinSegment != nil})
	}
	return options, cmp.Or(contract.CheckEnum("break_search", in.BreakSearch), err,
		checkPositive("correlogram_lags", in.CorrelogramLags),
		checkPositive("ljung_box_lags", in.LjungBoxLags), checkPositive("arch_lm_lags", in.ArchLmLags),
		checkPositive("max_breaks", in.MaxBreaks), checkPositive("break_count", in.BreakCount),
		checkPositive("min_segment", in.MinSegment))
}

func checkPanelOptions(req contract.DiagnosticsRequest, count int) error {
	switch {
	case len(req.Data.Regressors)+len(req.Data.RegressorColumns) > 0:
		return fault.Errorf(fault.UnusedOption, "data.regressors",
			"no test uses them; to test them too, send all in data.series")
	case count == 1 && valueOr(req.GrangerLags, 0) != 0:
		return fault.Errorf(fault.UnusedOption, "granger_lags",
			"Granger causality needs two or more series, in data.series")
	}
	return checkCorrelograms(valueOr(req.CorrelogramLags, 0), count)
}

func checkCorrelograms(lags, count int) error {
	if count > 1 && lags > maxCorrelogramLags/count {
		return fault.Errorf(fault.LimitExceeded, "correlogram_lags", "%d lags × %d series are above the limit of %d",
			lags, count, maxCorrelogramLags)
	}
	return nil
}

// testsCost is a rough forecast of the time to test one series. Given lags can make it far longer.
func testsCost(observations int, options testOptions) time.Duration {
	perReturn := time.Microsecond
	if max(options.ARCHLMLags, valueOr(options.ADF.Lags, 0)) > 30 {
		perReturn *= 10
	}
	if options.breaks != nil {
		return time.Duration(observations)*perReturn + breakSearchCost
	}
	return time.Duration(observations) * perReturn
}

func testReturns(ctx context.Context, clean *returns.Series, options testOptions) (contract.SeriesDiagnostics, error) {
	out, err := runTests(ctx, clean, clean.Returns, options)
	if err != nil {
		return out, clean.Blame(err)
	}
	doubts, err := screen(ctx, clean, volatility.LooksLikePrices, volatility.StalePrices)
	out.Warnings = slices.Concat(clean.Warnings, doubts, out.Warnings)
	return out, err
}

// runTests tests x, which has one value for each of the last returns of clean.
func runTests(
	ctx context.Context, clean *returns.Series, x []float64, options testOptions,
) (contract.SeriesDiagnostics, error) {
	report, err := diagnostics.Run(ctx, x, options.Options)
	if err != nil {
		return contract.SeriesDiagnostics{}, renameField(renameField(err, "adf.", "adf_"), "kpss.", "kpss_")
	}
	m := report.Moments
	out := contract.SeriesDiagnostics{
		Name:     clean.Summary.Name,
		Data:     wire.ToSummary(clean.Summary),
		Warnings: report.Warnings,
		Moments: contract.Moments{
			Nobs:           m.Observations,
			Mean:           m.Mean,
			StdDev:         m.StdDev,
			Skewness:       m.Skewness,
			ExcessKurtosis: m.ExcessKurtosis,
			Min:            m.Min,
			Max:            m.Max,
		},
		Autocorrelations:        showCorrelogram(report.Autocorrelations),
		AutocorrelationsSquared: showCorrelogram(report.AutocorrelationsSquared),
	}
	for _, test := range report.Tests {
		out.Tests.Add(test.Name, showTest(test))
	}
	for _, skipped := range report.Skipped {
		out.Skipped.Add(skipped.Name, showReason(skipped.Reason))
	}
	segments := report.Segments
	if options.breaks != nil {
		found, err := diagnostics.BaiPerron(ctx, x, *options.breaks)
		if err != nil {
			return out, err
		}
		ofOtherSearch := func(w fault.Warning) bool {
			return w.Code == diagnostics.BreaksAmidClustering || w.Code == diagnostics.BreaksUnsettled
		}
		segments = found.Segments
		out.BreakCriteria = found.Criteria
		out.Warnings = append(slices.DeleteFunc(out.Warnings, ofOtherSearch), found.Warnings...)
	}
	out.Breaks = wire.ToBreaks(clean.Breaks(segments, len(clean.Returns)-len(x)))
	return out, nil
}

func showTest(test diagnostics.Test) contract.Test {
	return contract.Test{
		Statistic:  test.Statistic,
		PValue:     test.PValue,
		Lags:       test.Lags,
		Df:         test.DF,
		Conclusion: test.Conclusion,
	}
}

func showCorrelogram(c *diagnostics.Correlogram) *contract.Correlogram {
	if c == nil {
		return nil
	}
	return &contract.Correlogram{Values: c.Values, Partial: c.Partial, Band: c.Band}
}
