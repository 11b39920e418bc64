package backtest_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/backtest"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/volatility"
)

var gaussian = volatility.Spec{Distribution: dist.Normal}

// asJSON also fails on any NaN or infinity outside a Column.
func asJSON(tb testing.TB, value any) string {
	tb.Helper()
	return string(assert.Must(json.Marshal(value)))
}

// parallel returns a Runner with so many goroutines.
func parallel(workers int) volatility.Runner {
	return func(ctx context.Context, n int, item func(context.Context, int) error) error {
		var next atomic.Int64
		var group sync.WaitGroup
		failures := make([]error, n)
		for range workers {
			group.Go(func() {
				for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
					failures[i] = item(ctx, i)
				}
			})
		}
		group.Wait()
		return errors.Join(failures...)
	}
}

func run(tb testing.TB, spec volatility.Spec, data volatility.Data, config backtest.Config) *backtest.Result {
	tb.Helper()
	return assert.Must(assert.Must(backtest.NewPlan(spec, data, config)).Run(tb.Context(), backtest.RunOptions{}))
}

func evaluate(tb testing.TB, series backtest.Series) *backtest.Evaluation {
	tb.Helper()
	return assert.Must(backtest.Evaluate(tb.Context(), series, backtest.Options{}))
}

// garch simulates GARCH(1,1) with a long-run variance of 1 and t errors.
func garch(seed uint64, days int) volatility.Data {
	z, _ := dist.StudentT.New([]float64{7})
	returns, h := make([]float64, days), 1.0
	z.Sample(rand.New(rand.NewPCG(seed, 7)), returns)
	for t := range returns {
		e := returns[t] * math.Sqrt(h)
		returns[t] = 0.03 + e
		h = 0.05 + 0.15*e*e + 0.8*h
	}
	return volatility.Data{Returns: returns}
}

// withBreaches has a VaR of 1 on all days, and a loss of 2 on the given ones.
func withBreaches(days int, confidence float64, breaches ...int) backtest.Series {
	s := backtest.Series{
		Outcomes: make(backtest.Column, days),
		Levels:   []backtest.Level{{Confidence: confidence, VaR: slices.Repeat(backtest.Column{1}, days)}},
	}
	for _, t := range breaches {
		s.Outcomes[t] = -2
	}
	return s
}

// spaced returns so many days, a step apart from day 0.
func spaced(count, step int) []int {
	days := make([]int, count)
	for i := range days {
		days[i] = i * step
	}
	return days
}

// honest has outcomes drawn from the very distribution that it forecasts, with a volatility that wanders.
func honest(rng *rand.Rand, z dist.Distribution, days int, confidence float64) backtest.Series {
	column := func() backtest.Column { return make(backtest.Column, days) }
	level := backtest.Level{Confidence: confidence, VaR: column(), CVaR: column()}
	s := backtest.Series{Outcomes: column(), Volatility: column(), CDF: column(), Levels: []backtest.Level{level}}
	z.Sample(rng, s.Outcomes)
	quantile := z.Quantile(1 - confidence)
	tailMean := z.TailMean(1 - confidence)
	logSigma := 0.0
	for t, drawn := range s.Outcomes {
		logSigma = 0.95*logSigma + 0.1*rng.NormFloat64()
		sigma := math.Exp(logSigma)
		s.CDF[t] = math.NaN()
		if drawn < quantile {
			s.CDF[t] = z.CDF(drawn)
		}
		s.Outcomes[t] = sigma * drawn
		s.Volatility[t] = sigma
		level.VaR[t] = -sigma * quantile
		level.CVaR[t] = -sigma * tailMean
	}
	return s
}
