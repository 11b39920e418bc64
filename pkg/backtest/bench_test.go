package backtest_test

import (
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/reference"
	"github.com/riskd/riskd/pkg/backtest"
	"github.com/riskd/riskd/pkg/volatility"
)

func demGBP(tb testing.TB) volatility.Data {
	const file = "dem-gbp-returns.csv"
	return volatility.Data{Returns: reference.Returns(tb, file, reference.Columns(tb, file)[0], false)}
}

// BenchmarkRolling times 974 refits with their VaR, CVaR and all tests, and then its parts.
func BenchmarkRolling(b *testing.B) {
	data, config := demGBP(b), backtest.Config{Window: 1000, Confidence: []float64{0.95}}
	for name, workers := range map[string]int{"one-core": 1, "two-cores": 2} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				plan := assert.Must(backtest.NewPlan(gaussian, data, config))
				assert.Must(plan.Run(b.Context(), backtest.RunOptions{Runner: parallel(workers)}))
			}
		})
	}
	b.Run("tests-alone", func(b *testing.B) {
		series := run(b, gaussian, data, config).Series
		for b.Loop() {
			assert.Must(backtest.Evaluate(b.Context(), series, backtest.Options{}))
		}
	})
	b.Run("cold-fits-alone", func(b *testing.B) {
		for b.Loop() {
			for day := range len(data.Returns) - config.Window {
				window := volatility.Data{Returns: data.Returns[day : day+config.Window]}
				assert.Must(volatility.Fit(b.Context(), gaussian, window,
					volatility.FitOptions{Inference: volatility.NoInference}))
			}
		}
	})
}
