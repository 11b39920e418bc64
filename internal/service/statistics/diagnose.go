// Package statistics holds the use cases that test and measure a series: returns before a fit, a model's
// residuals after it, and volatility without a model.
//
// Of the other use cases it may import datasets and models.
package statistics

import (
	"context"
	"slices"
	"time"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/sizes"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/ingest/dataset"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/service/datasets"
	"github.com/riskd/riskd/internal/service/models"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/service/wire"
	"github.com/riskd/riskd/internal/service/work"
	"github.com/riskd/riskd/pkg/diagnostics"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// Service has the use cases.
type Service struct {
	datasets *datasets.Service
	models   *models.Service
}

// New returns them.
func New(data *datasets.Service, stored *models.Service) *Service {
	return &Service{datasets: data, models: stored}
}

// Diagnose tests returns before a fit. It uses the database only for a dataset.
func (s *Service) Diagnose(
	ctx context.Context, req contract.DiagnosticsRequest,
) (reply contract.Diagnostics, took time.Duration, err error) {
	in, err := s.datasets.Open(ctx, req.Data, dataset.Defaults{})
	if err != nil {
		return reply, 0, err
	}
	task, options, err := planDiagnosis(req, in)
	if err != nil {
		return reply, 0, in.Locate(err)
	}
	test := func(ctx context.Context, data *returns.Panel, run volatility.Runner) (contract.Diagnostics, error) {
		return diagnose(ctx, data, options, request.ValueOr(req.GrangerLags, 1), run)
	}
	return datasets.Compute(ctx, in, task, test)
}

// planDiagnosis makes the checks that need no worker.
func planDiagnosis(
	req contract.DiagnosticsRequest, in datasets.Opened,
) (task work.Task, options testOptions, err error) {
	outline := in.Outline
	options, err = readTestOptions(wire.TestOptionsOf(req))
	switch {
	case err != nil:
		return task, options, err
	case len(in.Data.Regressors) > 0:
		return task, options, fault.Errorf(fault.UnusedOption, "data.regressors",
			"no test uses them; to test them too, send all in data.series")
	case outline.Series == 1 && request.ValueOr(req.GrangerLags, 0) != 0:
		return task, options, fault.Errorf(fault.UnusedOption, "granger_lags",
			"Granger causality needs two or more series, in data.series")
	}
	task = options.task(outline.Series, outline.Rows)
	task.Cost = outline.CleaningCost() + task.Cost*time.Duration(outline.Series) // Each pair has a Granger test.
	task.Need.Shared += outline.CleaningBytes()
	if request.ValueOr(req.GrangerLags, 1) > 0 {
		const perPair, perLagged, mostSeries = 1000, 16, 200
		paired := min(outline.Series, mostSeries)
		task.ReplyBytes += sizes.Product(perPair, paired, paired)
		task.Need.Shared += sizes.Product(perLagged, paired, outline.Rows)
	}
	return task, options, options.checkReplySize(outline.Series)
}

// diagnose tests each series, and each pair for Granger causality.
func diagnose(
	ctx context.Context, data *returns.Panel, options testOptions, grangerLags int, run volatility.Runner,
) (reply contract.Diagnostics, err error) {
	reply.Series = make([]contract.SeriesDiagnostics, len(data.Series))
	reply.Alignment = wire.ToAlignment(data.Alignment)
	reply.Warnings = data.Warnings
	if reply.Granger, err = granger(ctx, data, grangerLags); err != nil {
		return reply, err
	}
	err = run(ctx, len(data.Series), func(ctx context.Context, i int) (err error) {
		reply.Series[i], err = testReturns(ctx, data.Series[i], options)
		return err
	})
	if len(data.Series) == 1 {
		reply.Warnings = reply.Series[0].Warnings
	}
	return reply, err
}

func testReturns(ctx context.Context, clean *returns.Series, options testOptions) (contract.SeriesDiagnostics, error) {
	reply, err := runTests(ctx, clean, clean.Returns, options)
	if err != nil {
		return reply, clean.Locate(err)
	}
	screened, err := clean.Screen(ctx, volatility.LooksLikePrices, volatility.StalePrices)
	reply.Warnings = slices.Concat(clean.Warnings, screened, reply.Warnings)
	return reply, err
}

// granger tests every ordered pair. It returns nil for one series, or for 0 lags.
func granger(ctx context.Context, data *returns.Panel, lags int) ([]contract.Causality, error) {
	if len(data.Series) < 2 || lags == 0 {
		return nil, nil
	}
	named := make([]diagnostics.NamedSeries, len(data.Series))
	for i, one := range data.Series {
		named[i] = diagnostics.NamedSeries{Name: one.Summary.Name, Values: one.Returns}
	}
	pairs, err := diagnostics.Granger(ctx, named, lags)
	if err != nil {
		err = faults.Advise(err, fault.LimitExceeded, "data.series",
			". Set granger_lags to 0 for the other tests alone")
		return nil, data.Locate(faults.Rename(err, "lags", "granger_lags"))
	}
	replies := make([]contract.Causality, len(pairs))
	for i, pair := range pairs {
		replies[i] = contract.Causality{Cause: named[pair.Cause].Name, Effect: named[pair.Effect].Name}
		if pair.Test != nil {
			replies[i].Test = new(wire.ToTest(*pair.Test))
		} else {
			replies[i].Skipped = new(wire.ToReason(*pair.Skipped))
		}
	}
	return replies, nil
}
