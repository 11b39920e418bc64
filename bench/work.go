package main

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/riskd/riskd/pkg/backtest"
	"github.com/riskd/riskd/pkg/covariance"
	valueatrisk "github.com/riskd/riskd/pkg/var"
	"github.com/riskd/riskd/pkg/volatility"
)

// work is one whole call as the service makes it. It fails unless the result is one to use.
type work func(ctx context.Context, run volatility.Runner) error

var errNotConverged = errors.New("the fit did not converge")

// fit fits one series with standard errors, and wants convergence.
func fit(ctx context.Context, spec volatility.Spec, returns []float64) (*volatility.Model, error) {
	m, err := volatility.Fit(ctx, spec, volatility.Data{Returns: returns}, volatility.FitOptions{})
	if err == nil && !m.Converged {
		return nil, errNotConverged
	}
	return m, err
}

func fitWork(spec volatility.Spec, returns []float64) work {
	return func(ctx context.Context, _ volatility.Runner) error {
		_, err := fit(ctx, spec, returns)
		return err
	}
}

// refitWork runs a backtest's chunks, as a job's steps do, and stops short of the tests.
func refitWork(returns []float64) work {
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

func runBacktest(
	ctx context.Context, spec volatility.Spec, returns []float64, config backtest.Config, run volatility.Runner,
) (*backtest.Result, error) {
	plan, err := backtest.NewPlan(spec, volatility.Data{Returns: returns}, config)
	if err != nil {
		return nil, err
	}
	return plan.Run(ctx, backtest.RunOptions{Runner: run})
}

// backtestWork runs a backtest with its tests, and wants a forecast of every day from a refit that succeeded.
func backtestWork(spec volatility.Spec, returns []float64, config backtest.Config) work {
	return func(ctx context.Context, run volatility.Runner) error {
		result, err := runBacktest(ctx, spec, returns, config, run)
		if err == nil && len(result.FailedRefits)+len(result.Gaps) > 0 {
			return fmt.Errorf("the backtest is incomplete: %v", result.Warnings)
		}
		return err
	}
}

// varWork computes a 99% VaR, from a GJR model with t errors that is fitted beforehand.
func varWork(ctx context.Context, returns []float64, request valueatrisk.Request) (work, error) {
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
	options := covariance.FitOptions{Inference: volatility.NoInference, Runner: run}
	m, err := covariance.Fit(ctx, covariance.Spec{Spec: gaussian, Covariance: c}, data, options)
	if err == nil && !m.Converged {
		return nil, errNotConverged
	}
	return m, err
}

func jointFitWork(c covariance.Covariance, data covariance.Data) work {
	return func(ctx context.Context, run volatility.Runner) error {
		_, err := fitJointly(ctx, c, data, run)
		return err
	}
}

// portfolioSettings asks for the 99% VaR of simulated assets.
func portfolioSettings(data covariance.Data, method valueatrisk.Method) valueatrisk.Settings {
	return valueatrisk.Settings{Confidence: []float64{0.99}, Method: method, Units: valueatrisk.Percent, Sample: data}
}

// portfolioWork holds every asset, and asks for its component, incremental and stand-alone figures. The model is
// fitted beforehand. paths is 0 for the method's default.
func portfolioWork(ctx context.Context, data covariance.Data, method valueatrisk.Method, paths int) (work, error) {
	request := valueatrisk.PortfolioRequest{
		Settings: portfolioSettings(data, method),
		Analysis: valueatrisk.Analysis{Components: true, Incremental: true, StandAlone: true},
	}
	request.Paths = paths
	for _, name := range data.Assets {
		request.Positions = append(request.Positions, valueatrisk.Holding{Asset: name, Size: 1})
	}
	model, err := fitJointly(ctx, contiguous, data, nil)
	return func(ctx context.Context, _ volatility.Runner) error {
		_, err := valueatrisk.ComputePortfolio(ctx, model, request)
		return err
	}, err
}

// batchWork values n portfolios of 50 positions. As in a batch, their market of 100 assets is prepared beforehand.
func batchWork(ctx context.Context, n int, method valueatrisk.Method) (work, error) {
	data := simulateAssets(100, usualDays)
	rng := rand.New(rand.NewPCG(1, 2))
	portfolios := make([]valueatrisk.Portfolio, n)
	for p := range portfolios {
		for _, i := range rng.Perm(100)[:50] {
			holding := valueatrisk.Holding{Asset: data.Assets[i], Size: rng.NormFloat64()}
			portfolios[p].Positions = append(portfolios[p].Positions, holding)
		}
	}
	model, err := fitJointly(ctx, contiguous, data, nil)
	if err != nil {
		return nil, err
	}
	market, err := valueatrisk.Prepare(ctx, model, portfolioSettings(data, method), nil)
	return func(ctx context.Context, run volatility.Runner) error {
		return run(ctx, n, func(ctx context.Context, p int) error {
			_, err := market.Compute(ctx, portfolios[p], valueatrisk.Analysis{})
			return err
		})
	}, err
}
