package main

import (
	"context"
	"math/rand/v2"

	"github.com/riskd/riskd/pkg/backtest"
	"github.com/riskd/riskd/pkg/covariance"
	valueatrisk "github.com/riskd/riskd/pkg/var"
	"github.com/riskd/riskd/pkg/volatility"
)

const (
	linear    = 10
	quadratic = 100
	cubic     = 1000
	usualDays = 2500
)

type preparer = func(ctx context.Context, n int) (work, error)

var growthCases = []growthCase{
	{"GJR t fit", "days", usualDays, linear, onDays(func(r []float64) work { return fitting(gjrT, r) })},
	{"EGARCH t fit", "days", usualDays, linear, onDays(func(r []float64) work { return fitting(egarchT, r) })},
	{"historical VaR", "days", usualDays, linear, riskOnDays(valueatrisk.Historical)},
	{"filtered historical VaR", "days", usualDays, linear, riskOnDays(valueatrisk.FilteredHistorical)},
	{"EVT VaR", "days", usualDays, linear, riskOnDays(valueatrisk.EVT)},
	{"10-day Monte Carlo VaR", "paths", 100_000, linear, func(ctx context.Context, paths int) (work, error) {
		returns, err := simulateReturns(ctx, usualDays)
		if err != nil {
			return nil, err
		}
		return measuringRisk(ctx, returns, valueatrisk.Request{Horizon: 10, Paths: paths})
	}},
	{"rolling refits and tests", "days tested", 1000, linear, backtestOnDays(gaussian, valueatrisk.Parametric)},
	{"rolling historical VaR and tests",
		"days tested", 1000, linear, backtestOnDays(volatility.Spec{}, valueatrisk.Historical)},
	{"rolling filtered historical VaR and tests",
		"days tested", 1000, linear, backtestOnDays(gaussian, valueatrisk.FilteredHistorical)},
	{"the tests alone", "days", usualDays, linear, evaluating},

	{"DCC two_step, 10 assets", "days", usualDays, linear, func(_ context.Context, days int) (work, error) {
		return fittingJointly(twoStep, simulateAssets(10, days)), nil
	}},
	// Each day has a Cholesky factorization.
	{"DCC two_step", "assets", 5, cubic, func(_ context.Context, assets int) (work, error) {
		return fittingJointly(twoStep, simulateAssets(assets, usualDays)), nil
	}},
	// Cross-products of all days outweigh the one eigendecomposition.
	{"DCC composite, contiguous, shrinkage",
		"assets", 50, quadratic, func(_ context.Context, assets int) (work, error) {
			c := contiguous
			c.Target = covariance.Shrinkage
			return fittingJointly(c, simulateAssets(assets, usualDays)), nil
		}},

	{"portfolio, parametric", "assets", 30, quadratic,
		portfolioOnAssets(valueatrisk.Settings{Method: valueatrisk.Parametric})},
	{"portfolio, historical", "assets", 30, linear,
		portfolioOnAssets(valueatrisk.Settings{Method: valueatrisk.Historical})},
	{"portfolio, Monte Carlo", "assets", 30, quadratic, portfolioOnAssets(valueatrisk.Settings{
		Method: valueatrisk.MonteCarlo,
		Paths:  10_000,
	})},
	{"portfolio, filtered historical", "days", usualDays, linear, func(ctx context.Context, days int) (work, error) {
		return valuing(ctx, simulateAssets(30, days), valueatrisk.Settings{Method: valueatrisk.FilteredHistorical})
	}},
	// The larger size is more than one pass keeps, so its paths are drawn twice.
	{"portfolio, Monte Carlo", "paths", 100_000, linear, func(ctx context.Context, paths int) (work, error) {
		return valuing(ctx, simulateAssets(30, usualDays), valueatrisk.Settings{
			Method: valueatrisk.MonteCarlo,
			Paths:  paths,
		})
	}},
	{"50 positions each, parametric", "portfolios", 1000, linear, valuingMany(valueatrisk.Parametric)},
	{"50 positions each, filtered historical", "portfolios", 1000, linear, valuingMany(valueatrisk.FilteredHistorical)},
}

func onDays(of func(returns []float64) work) preparer {
	return func(ctx context.Context, days int) (work, error) {
		returns, err := simulateReturns(ctx, days)
		return of(returns), err
	}
}

func riskOnDays(method valueatrisk.Method) preparer {
	return func(ctx context.Context, days int) (work, error) {
		returns, err := simulateReturns(ctx, days)
		if err != nil {
			return nil, err
		}
		return measuringRisk(ctx, returns, valueatrisk.Request{Method: method})
	}
}

func backtestOnDays(spec volatility.Spec, method valueatrisk.Method) preparer {
	return func(ctx context.Context, days int) (work, error) {
		config := rolling
		config.Method = method
		returns, err := simulateReturns(ctx, config.Window+days)
		return backtesting(spec, returns, config), err
	}
}

func evaluating(ctx context.Context, days int) (work, error) {
	config := rolling
	config.RefitEvery = 250
	returns, err := simulateReturns(ctx, config.Window+days)
	if err != nil {
		return nil, err
	}
	plan, err := backtest.NewPlan(gaussian, volatility.Data{Returns: returns}, config)
	if err != nil {
		return nil, err
	}
	result, err := plan.Run(ctx, backtest.RunOptions{})
	return func(ctx context.Context, _ volatility.Runner) error {
		_, err := backtest.Evaluate(ctx, result.Series, backtest.Options{})
		return err
	}, err
}

func portfolioOnAssets(settings valueatrisk.Settings) preparer {
	return func(ctx context.Context, assets int) (work, error) {
		return valuing(ctx, simulateAssets(assets, usualDays), settings)
	}
}

// valuing holds every asset, and asks for its component, incremental and stand-alone figures.
func valuing(ctx context.Context, data covariance.Data, settings valueatrisk.Settings) (work, error) {
	model, err := fitJointly(ctx, contiguous, data, nil)
	settings.Confidence = []float64{0.99}
	settings.Units = valueatrisk.Percent
	settings.Sample = data
	request := valueatrisk.PortfolioRequest{
		Settings: settings,
		Analysis: valueatrisk.Analysis{Components: true, Incremental: true, StandAlone: true},
	}
	for _, name := range data.Assets {
		request.Positions = append(request.Positions, valueatrisk.Holding{Asset: name, Size: 1})
	}
	return func(ctx context.Context, _ volatility.Runner) error {
		_, err := valueatrisk.ComputePortfolio(ctx, model, request)
		return err
	}, err
}

// valuingMany values portfolios on a market of 100 assets that was prepared beforehand, as a batch does.
func valuingMany(method valueatrisk.Method) preparer {
	return func(ctx context.Context, n int) (work, error) {
		data := simulateAssets(100, usualDays)
		rng := rand.New(rand.NewPCG(1, 2))
		portfolios := make([]valueatrisk.Portfolio, n)
		for p := range portfolios {
			for _, i := range rng.Perm(100)[:50] {
				portfolios[p].Positions = append(portfolios[p].Positions, valueatrisk.Holding{
					Asset: data.Assets[i],
					Size:  rng.NormFloat64(),
				})
			}
		}
		model, err := fitJointly(ctx, contiguous, data, nil)
		if err != nil {
			return nil, err
		}
		settings := valueatrisk.Settings{
			Confidence: []float64{0.99},
			Method:     method,
			Units:      valueatrisk.Percent,
			Sample:     data,
		}
		market, err := valueatrisk.Prepare(ctx, model, settings, nil)
		return func(ctx context.Context, run volatility.Runner) error {
			return run(ctx, n, func(ctx context.Context, p int) error {
				_, err := market.Compute(ctx, portfolios[p], valueatrisk.Analysis{})
				return err
			})
		}, err
	}
}
