package main

import (
	"context"
	"time"

	"github.com/riskd/riskd/pkg/backtest"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/dist"
	valueatrisk "github.com/riskd/riskd/pkg/var"
	"github.com/riskd/riskd/pkg/volatility"
)

// row is a line of the table of targets.
type row struct {
	// name selects the row on the command line.
	name, title string
	cores       int
	// target is in units of P, the fastest peer's time for one Gaussian GARCH(1,1) fit.
	target float64
	// limit, if set, takes its place.
	limit time.Duration
	// memory, if set, is the target for the peak, in bytes. Such a row takes seconds, and runs once.
	memory uint64
	// prepare makes the work. What it does itself is not measured.
	prepare func(ctx context.Context, in *inputs) (work, error)
}

// The models that are measured.
var (
	gjr      = volatility.Volatility{Type: volatility.GJR, Arch: 1, Asym: 1, Garch: 1}
	gaussian = volatility.Spec{Distribution: dist.Normal}
	gjrT     = volatility.Spec{Volatility: gjr}
	arSkewT  = volatility.Spec{Mean: volatility.Mean{AR: 1}, Volatility: gjr, Distribution: dist.SkewT}
	egarchT  = volatility.Spec{Volatility: volatility.Volatility{Type: volatility.EGARCH, Arch: 1, Asym: 1, Garch: 1}}

	twoStep          = covariance.Covariance{Estimator: covariance.TwoStep}
	contiguous       = covariance.Covariance{Estimator: covariance.Composite, Pairs: covariance.Contiguous}
	shrunk           = covariance.Covariance{Estimator: covariance.Composite, Target: covariance.Shrinkage}
	contiguousShrunk = covariance.Covariance{
		Estimator: covariance.Composite,
		Pairs:     covariance.Contiguous,
		Target:    covariance.Shrinkage,
	}

	rolling = backtest.Config{Window: 1000, Confidence: []float64{0.95}}
)

var speedRows = []row{{
	name:    "garch",
	title:   "GARCH(1,1) normal with standard errors",
	cores:   1,
	target:  1.0 / 40,
	prepare: fitRow(gaussian),
}, {
	name:    "gjr",
	title:   "GJR t",
	cores:   1,
	target:  1.0 / 10,
	prepare: fitRow(gjrT),
}, {
	name:    "skewt",
	title:   "AR(1)-GJR skewed t",
	cores:   1,
	target:  1.0 / 4,
	prepare: fitRow(arSkewT),
}, {
	name:    "egarch",
	title:   "EGARCH t",
	cores:   1,
	target:  0.6,
	prepare: fitRow(egarchT),
}, {
	name:    "figarch",
	title:   "FIGARCH normal, 1,000 lags",
	cores:   1,
	limit:   15 * time.Millisecond,
	prepare: fitRow(gaussianOf(volatility.FIGARCH)),
}, {
	name:    "msgarch",
	title:   "two regimes, normal",
	cores:   1,
	limit:   50 * time.Millisecond,
	prepare: fitRow(gaussianOf(volatility.MSGARCH)),
}, {
	name:    "rolling",
	title:   "974 rolling refits and their VaR",
	cores:   cores,
	target:  10,
	prepare: func(_ context.Context, in *inputs) (work, error) { return refitWork(in.returns), nil },
}, {
	name:   "backtest",
	title:  "974 rolling refits, their VaR and all tests",
	cores:  cores,
	target: 10,
	prepare: func(_ context.Context, in *inputs) (work, error) {
		return backtestWork(gaussian, in.returns, rolling), nil
	},
}, {
	name:   "montecarlo",
	title:  "10-day Monte Carlo VaR, 100,000 paths, GJR t",
	cores:  cores,
	target: 8,
	prepare: func(ctx context.Context, in *inputs) (work, error) {
		return varWork(ctx, in.returns, valueatrisk.Request{Horizon: 10, Paths: 100_000})
	},
}, {
	name:    "dcc",
	title:   "29 assets, DCC two_step",
	cores:   cores,
	target:  40,
	prepare: dowRow(twoStep),
}, {
	name:    "composite",
	title:   "29 assets, DCC composite, contiguous",
	cores:   cores,
	target:  5,
	prepare: dowRow(contiguous),
}, {
	name:   "thousand",
	title:  "1,000 assets × 2,500 days, composite, shrinkage",
	cores:  cores,
	target: 5000,
	memory: 1 << 30,
	prepare: func(context.Context, *inputs) (work, error) {
		return jointFitWork(shrunk, simulateAssets(1000, 2500)), nil
	},
}}

func gaussianOf(family volatility.Type) volatility.Spec {
	return volatility.Spec{
		Volatility:   volatility.Volatility{Type: family, Arch: 1, Garch: 1},
		Distribution: dist.Normal,
	}
}

func fitRow(spec volatility.Spec) func(context.Context, *inputs) (work, error) {
	return func(_ context.Context, in *inputs) (work, error) { return fitWork(spec, in.returns), nil }
}

func dowRow(c covariance.Covariance) func(context.Context, *inputs) (work, error) {
	return func(_ context.Context, in *inputs) (work, error) { return jointFitWork(c, in.dow), nil }
}
