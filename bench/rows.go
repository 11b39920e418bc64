package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/riskd/riskd/pkg/backtest"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/dist"
	valueatrisk "github.com/riskd/riskd/pkg/var"
	"github.com/riskd/riskd/pkg/volatility"
)

// work is one whole call as the service makes it. It fails unless the result is one to use.
type work func(ctx context.Context, run volatility.Runner) error

// row is a line of the table of targets.
type row struct {
	name, title string
	cores       int
	// target is in units of P, the fastest peer's time for one Gaussian GARCH(1,1) fit.
	target float64
	// limit, if set, takes its place.
	limit time.Duration
	// memory, if set, is the target for the peak, in bytes. Such a row takes seconds, and runs once.
	memory  uint64
	prepare func(ctx context.Context, in *inputs) (work, error)
}

var (
	gjr      = volatility.Volatility{Type: volatility.GJR, Arch: 1, Asym: 1, Garch: 1}
	gaussian = volatility.Spec{Distribution: dist.Normal}
	gjrT     = volatility.Spec{Volatility: gjr}
	arSkewT  = volatility.Spec{Mean: volatility.Mean{AR: 1}, Volatility: gjr, Distribution: dist.SkewT}
	egarchT  = volatility.Spec{Volatility: volatility.Volatility{Type: volatility.EGARCH, Arch: 1, Asym: 1, Garch: 1}}

	twoStep    = covariance.Covariance{Estimator: covariance.TwoStep}
	contiguous = covariance.Covariance{Estimator: covariance.Composite, Pairs: covariance.Contiguous}
	shrunk     = covariance.Covariance{Estimator: covariance.Composite, Target: covariance.Shrinkage}

	rolling = backtest.Config{Window: 1000, Confidence: []float64{0.95}}
)

var speedRows = []row{
	{"garch", "GARCH(1,1) normal with standard errors", 1, 1.0 / 40, 0, 0, fitRow(gaussian)},
	{"gjr", "GJR t", 1, 1.0 / 10, 0, 0, fitRow(gjrT)},
	{"skewt", "AR(1)-GJR skewed t", 1, 1.0 / 4, 0, 0, fitRow(arSkewT)},
	{"egarch", "EGARCH t", 1, 0.6, 0, 0, fitRow(egarchT)},
	{"figarch", "FIGARCH normal, 1,000 lags", 1, 0, 15 * time.Millisecond, 0, fitRow(gaussianOf(volatility.FIGARCH))},
	{"msgarch", "two regimes, normal", 1, 0, 50 * time.Millisecond, 0, fitRow(gaussianOf(volatility.MSGARCH))},
	{"rolling", "974 rolling refits and their VaR", cores, 10, 0, 0, func(_ context.Context, in *inputs) (work, error) {
		return forecasting(in.returns), nil
	}},
	{"backtest", "974 rolling refits, their VaR and all tests",
		cores, 10, 0, 0, func(_ context.Context, in *inputs) (work, error) {
			return backtesting(gaussian, in.returns, rolling), nil
		}},
	{"montecarlo", "10-day Monte Carlo VaR, 100,000 paths, GJR t",
		cores, 8, 0, 0, func(ctx context.Context, in *inputs) (work, error) {
			return measuringRisk(ctx, in.returns, valueatrisk.Request{Horizon: 10, Paths: 100_000})
		}},
	{"dcc", "29 assets, DCC two_step", cores, 40, 0, 0, func(_ context.Context, in *inputs) (work, error) {
		return fittingJointly(twoStep, in.dow), nil
	}},
	{"composite", "29 assets, DCC composite, contiguous",
		cores, 5, 0, 0, func(_ context.Context, in *inputs) (work, error) {
			return fittingJointly(contiguous, in.dow), nil
		}},
	{"thousand", "1,000 assets × 2,500 days, composite, shrinkage",
		cores, 5000, 0, 1 << 30, func(context.Context, *inputs) (work, error) {
			return fittingJointly(shrunk, simulateAssets(1000, 2500)), nil
		}},
}

func gaussianOf(family volatility.Type) volatility.Spec {
	return volatility.Spec{
		Volatility:   volatility.Volatility{Type: family, Arch: 1, Garch: 1},
		Distribution: dist.Normal,
	}
}

var errNotConverged = errors.New("the fit did not converge")

func fit(ctx context.Context, spec volatility.Spec, returns []float64) (*volatility.Model, error) {
	m, err := volatility.Fit(ctx, spec, volatility.Data{Returns: returns}, volatility.FitOptions{})
	if err == nil && !m.Converged {
		err = errNotConverged
	}
	return m, err
}

func fitRow(spec volatility.Spec) func(context.Context, *inputs) (work, error) {
	return func(_ context.Context, in *inputs) (work, error) { return fitting(spec, in.returns), nil }
}

func fitting(spec volatility.Spec, returns []float64) work {
	return func(ctx context.Context, _ volatility.Runner) error {
		_, err := fit(ctx, spec, returns)
		return err
	}
}

// forecasting runs a backtest's chunks, as a job's steps do, and stops short of the tests.
func forecasting(returns []float64) work {
	return func(ctx context.Context, run volatility.Runner) error {
		plan, err := backtest.NewPlan(gaussian, volatility.Data{Returns: returns}, rolling)
		if err != nil {
			return err
		}
		chunks := plan.Chunks(2 * time.Millisecond)
		return run(ctx, len(chunks), func(ctx context.Context, i int) error {
			_, err := plan.RunChunk(ctx, chunks[i])
			return err
		})
	}
}

func backtesting(spec volatility.Spec, returns []float64, config backtest.Config) work {
	return func(ctx context.Context, run volatility.Runner) error {
		plan, err := backtest.NewPlan(spec, volatility.Data{Returns: returns}, config)
		if err != nil {
			return err
		}
		result, err := plan.Run(ctx, backtest.RunOptions{Runner: run})
		if err == nil && len(result.FailedRefits)+len(result.Gaps) > 0 {
			err = fmt.Errorf("the backtest is incomplete: %v", result.Warnings)
		}
		return err
	}
}

// measuringRisk fits a GJR model with t errors beforehand.
func measuringRisk(ctx context.Context, returns []float64, request valueatrisk.Request) (work, error) {
	model, err := fit(ctx, gjrT, returns)
	request.Confidence = []float64{0.99}
	request.Sample = volatility.Data{Returns: returns}
	return func(ctx context.Context, run volatility.Runner) error {
		request.Runner = run
		_, err := valueatrisk.Compute(ctx, model, request)
		return err
	}, err
}

// fitJointly fits a Gaussian DCC model without standard errors.
func fitJointly(
	ctx context.Context, c covariance.Covariance, data covariance.Data, run volatility.Runner,
) (*covariance.Model, error) {
	m, err := covariance.Fit(ctx, covariance.Spec{Spec: gaussian, Covariance: c}, data, covariance.FitOptions{
		Inference: volatility.NoInference,
		Runner:    run,
	})
	if err == nil && !m.Converged {
		err = errNotConverged
	}
	return m, err
}

func fittingJointly(c covariance.Covariance, data covariance.Data) work {
	return func(ctx context.Context, run volatility.Runner) error {
		_, err := fitJointly(ctx, c, data, run)
		return err
	}
}
