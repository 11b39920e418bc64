package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/riskd/riskd/pkg/backtest"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/volatility"
)

const confidence = 0.95

// portfolios are the paper's: equal weights, a mix, and long/short.
var portfolios = [][]float64{{1.0 / 3, 1.0 / 3, 1.0 / 3}, {0.9, 0.05, 0.05}, {2, -0.5, -0.5}}

// application describes the returns in a file of prices, and fits every model to the pair and each other
// column in turn.
func application(ctx context.Context, w io.Writer, models []model, path string, pair, others []string) error {
	data, err := readReturns(ctx, w, path, pair, others)
	if err != nil {
		return err
	}
	fmt.Fprintln(w, "\nreturns\tmean\tmax\tmin\tdeviation\tskewness\texcess kurtosis")
	for i, r := range data.Returns {
		fmt.Fprintf(w, "%s\t%.4f\t%.4f\t%.4f\t%.4f\t%.4f\t%.4f\n", data.Assets[i],
			stat.Mean(r, nil), slices.Max(r), slices.Min(r), stat.StdDev(r, nil),
			stat.Skew(r, nil), stat.ExKurtosis(r, nil))
	}
	for third := 2; third < len(data.Assets); third++ {
		triple := covariance.Data{
			Assets:  append(data.Assets[:2:2], data.Assets[third]),
			Returns: append(data.Returns[:2:2], data.Returns[third]),
		}
		if err := compare(ctx, w, models, triple); err != nil {
			return err
		}
	}
	return nil
}

// compare prints each model's likelihood and backtests on three assets, and then its estimates.
func compare(ctx context.Context, w io.Writer, models []model, data covariance.Data) error {
	fmt.Fprintf(w, "\n%s, %s and %s: breaches of the 95%% VaR, Kupiec's statistic (p-value)\n",
		data.Assets[0], data.Assets[1], data.Assets[2])
	fmt.Fprintln(w, "model\tlog-likelihood\tequal weights\tmix\tlong/short")
	fits := make([]*covariance.Model, len(models))
	for k, m := range models {
		fit, results, err := coverage(ctx, m, data)
		if err != nil {
			return fmt.Errorf("%s with %s: %w", m.name, data.Assets[2], err)
		}
		fits[k] = fit
		fmt.Fprintf(w, "%s\t%.2f", m.name, *fit.LogLik)
		for _, r := range results {
			fmt.Fprintf(w, "\t%d %.3f (%.3f)", r.Breaches, r.Tests.Kupiec.Statistic, r.Tests.Kupiec.PValue)
		}
		fmt.Fprintln(w)
	}
	for k, fit := range fits {
		fmt.Fprintf(w, "\n%s: estimate (standard error)\n", models[k].name)
		if fit.Spec.Covariance.Type == covariance.DCC { // the other DCC forms have the same margins
			for i, margin := range fit.Margins {
				fmt.Fprintf(w, "  %s:%s\n", fit.Assets[i], estimates(margin.Params...))
			}
		}
		half := len(fit.Params) / 2 // Each a is shown beside its b.
		for i, a := range fit.Params[:half] {
			fmt.Fprintf(w, " %s\n", estimates(a, fit.Params[half+i]))
		}
		for _, warning := range fit.Warnings {
			fmt.Fprintf(w, "  warning %s: %s\n", warning.Code, warning.Message)
		}
	}
	return nil
}

// estimates writes each parameter with its standard error, if it has one.
func estimates(params ...volatility.Estimate) (text string) {
	for _, p := range params {
		text += fmt.Sprintf(" %s %.4f", p.Name, p.Value)
		if p.StdError > 0 {
			text += fmt.Sprintf(" (%.4f)", p.StdError)
		}
	}
	return text
}

// coverage fits a model, and tests each portfolio's VaR against its residuals. As in the paper, the days
// tested are those that were fitted.
func coverage(
	ctx context.Context, m model, data covariance.Data,
) (fit *covariance.Model, results []backtest.LevelResult, err error) {
	spec := m.spec(volatility.Mean{Type: covariance.VectorAR, AR: 1})
	fit, err = covariance.Fit(ctx, spec, data, covariance.FitOptions{})
	if err != nil {
		return nil, nil, err
	}
	series, err := fit.Filter(ctx, data, covariance.FilterOptions{Portfolios: portfolios})
	if err != nil {
		return nil, nil, err
	}
	for k, path := range series.Portfolios {
		residuals := make([]float64, len(path.Variances))
		for i, weight := range portfolios[k] {
			floats.AddScaled(residuals, weight, series.Assets[i].Residuals)
		}
		result, err := kupiec(ctx, residuals, path.Variances)
		if err != nil {
			return nil, nil, err
		}
		results = append(results, result)
	}
	return fit, results, nil
}

// kupiec tests the normal VaR of the variances against the residuals.
func kupiec(ctx context.Context, residuals, variances []float64) (backtest.LevelResult, error) {
	level := backtest.Level{Confidence: confidence}
	for _, variance := range variances {
		level.VaR = append(level.VaR, distuv.UnitNormal.Quantile(confidence)*math.Sqrt(variance))
	}
	const fewest = 100 // Kupiec's test uses none of the simulations
	evaluation, err := backtest.Evaluate(ctx,
		backtest.Series{Outcomes: residuals, Levels: []backtest.Level{level}}, backtest.Options{Simulations: fewest})
	if err != nil {
		return backtest.LevelResult{}, err
	}
	result := evaluation.Results[0]
	if result.Tests.Kupiec == nil {
		return result, fmt.Errorf("no Kupiec test: %v", result.Skipped)
	}
	return result, nil
}
