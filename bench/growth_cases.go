package main

import (
	"context"

	"github.com/riskd/riskd/pkg/backtest"
	"github.com/riskd/riskd/pkg/covariance"
	valueatrisk "github.com/riskd/riskd/pkg/var"
	"github.com/riskd/riskd/pkg/volatility"
)

// The factors by which tenfold input may raise a cost.
const (
	linear    = 10
	quadratic = 100
	cubic     = 1000
)

// usualDays is the length of a sample whose length is not what grows.
const usualDays = 2500

var growthCases = []growthCase{
	overDays("GJR t fit", fitOfDays(gjrT)),
	overDays("EGARCH t fit", fitOfDays(egarchT)),
	overDays("historical VaR", varOfDays(valueatrisk.Historical)),
	overDays("filtered historical VaR", varOfDays(valueatrisk.FilteredHistorical)),
	overDays("EVT VaR", varOfDays(valueatrisk.EVT)),
	overPaths("10-day Monte Carlo VaR", func(ctx context.Context, paths int) (work, error) {
		return varWork(ctx, simulateReturns(usualDays), valueatrisk.Request{Horizon: 10, Paths: paths})
	}),
	overDaysTested("rolling refits and tests", gaussian, valueatrisk.Parametric),
	overDaysTested("rolling historical VaR and tests", volatility.Spec{}, valueatrisk.Historical),
	overDaysTested("rolling filtered historical VaR and tests", gaussian, valueatrisk.FilteredHistorical),
	overDays("the tests alone", evaluationOfDays),

	overDays("DCC two_step, 10 assets", func(_ context.Context, days int) (work, error) {
		return jointFitWork(twoStep, simulateAssets(10, days)), nil
	}),
	// Each day has a Cholesky factorization.
	overAssets("DCC two_step", 5, cubic, fitOfAssets(twoStep)),
	// Cross-products of all days outweigh the one eigendecomposition.
	overAssets("DCC composite, contiguous, shrinkage", 50, quadratic, fitOfAssets(contiguousShrunk)),

	overAssets("portfolio, parametric", 30, quadratic, portfolioOfAssets(valueatrisk.Parametric, 0)),
	overAssets("portfolio, historical", 30, linear, portfolioOfAssets(valueatrisk.Historical, 0)),
	overAssets("portfolio, Monte Carlo", 30, quadratic, portfolioOfAssets(valueatrisk.MonteCarlo, 10_000)),
	overDays("portfolio, filtered historical", func(ctx context.Context, days int) (work, error) {
		return portfolioWork(ctx, simulateAssets(30, days), valueatrisk.FilteredHistorical, 0)
	}),
	// The larger size is more than one pass keeps, so its paths are drawn twice.
	overPaths("portfolio, Monte Carlo", func(ctx context.Context, paths int) (work, error) {
		return portfolioWork(ctx, simulateAssets(30, usualDays), valueatrisk.MonteCarlo, paths)
	}),
	overPortfolios("50 positions each, parametric", valueatrisk.Parametric),
	overPortfolios("50 positions each, filtered historical", valueatrisk.FilteredHistorical),
}

// overDays is a case that grows with the length of the sample.
func overDays(title string, prepare preparer) growthCase {
	return growthCase{title: title, dimension: "days", usual: usualDays, need: linear, prepare: prepare}
}

// overPaths is a case that grows with the number of simulated paths.
func overPaths(title string, prepare preparer) growthCase {
	return growthCase{title: title, dimension: "paths", usual: 100_000, need: linear, prepare: prepare}
}

// overAssets is a case that grows with the number of assets.
func overAssets(title string, usual int, need float64, prepare preparer) growthCase {
	return growthCase{title: title, dimension: "assets", usual: usual, need: need, prepare: prepare}
}

// overDaysTested is a backtest that grows with the days after its first window.
func overDaysTested(title string, spec volatility.Spec, method valueatrisk.Method) growthCase {
	config := rolling
	config.Method = method
	prepare := func(_ context.Context, days int) (work, error) {
		return backtestWork(spec, simulateReturns(config.Window+days), config), nil
	}
	return growthCase{title: title, dimension: "days tested", usual: 1000, need: linear, prepare: prepare}
}

// overPortfolios is a case that grows with the number of portfolios on one market.
func overPortfolios(title string, method valueatrisk.Method) growthCase {
	prepare := func(ctx context.Context, n int) (work, error) { return batchWork(ctx, n, method) }
	return growthCase{title: title, dimension: "portfolios", usual: 1000, need: linear, prepare: prepare}
}

func fitOfDays(spec volatility.Spec) preparer {
	return func(_ context.Context, days int) (work, error) { return fitWork(spec, simulateReturns(days)), nil }
}

func varOfDays(method valueatrisk.Method) preparer {
	return func(ctx context.Context, days int) (work, error) {
		return varWork(ctx, simulateReturns(days), valueatrisk.Request{Method: method})
	}
}

// evaluationOfDays runs a backtest beforehand, and leaves its statistical tests as the work.
func evaluationOfDays(ctx context.Context, days int) (work, error) {
	config := rolling
	config.RefitEvery = 250
	result, err := runBacktest(ctx, gaussian, simulateReturns(config.Window+days), config, nil)
	return func(ctx context.Context, _ volatility.Runner) error {
		_, err := backtest.Evaluate(ctx, result.Series, backtest.Options{})
		return err
	}, err
}

func fitOfAssets(c covariance.Covariance) preparer {
	return func(_ context.Context, assets int) (work, error) {
		return jointFitWork(c, simulateAssets(assets, usualDays)), nil
	}
}

func portfolioOfAssets(method valueatrisk.Method, paths int) preparer {
	return func(ctx context.Context, assets int) (work, error) {
		return portfolioWork(ctx, simulateAssets(assets, usualDays), method, paths)
	}
}
