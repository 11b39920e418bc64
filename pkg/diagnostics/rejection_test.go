package diagnostics_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/diagnostics"
)

const simulatedLength = 1000

// rejectionRate is the share of simulated series on which a test rejects at 5%.
func rejectionRate(p process, trials int, test func([]float64) (diagnostics.Test, error)) float64 {
	rng, rejections := seeded(1), 0.0
	for range trials {
		if assert.Must(test(p(rng, simulatedLength))).PValue < 0.05 {
			rejections++
		}
	}
	return rejections / float64(trials)
}

// ar1Residuals are those of a least-squares fit to an AR(1) series.
func ar1Residuals(rng *rand.Rand, n int) []float64 {
	x := ar1(0.3)(rng, n+1)
	constant, phi := stat.LinearRegression(x[:n], x[1:], nil, false)
	return generate(n, func(t int) float64 { return x[t+1] - constant - phi*x[t] })
}

// pair is a cause followed in the same slice by its effect.
func pair(strength float64) process {
	return func(rng *rand.Rand, n int) []float64 {
		cause, effect := ar1(0.5)(rng, n), ar1(0.5)(rng, n)
		for t := 1; t < n; t++ {
			effect[t] += strength * cause[t-1]
		}
		return slices.Concat(cause, effect)
	}
}

func TestSizeAndPower(t *testing.T) {
	type outcome = diagnostics.Test
	ctx := t.Context()
	garch := gjr(0.1, 0, 0.8)
	leverage := gjr(0, 0.4, 0.5)
	bias := func(i int) func([]float64) (outcome, error) {
		return func(x []float64) (outcome, error) { return assert.Must(diagnostics.SignBias(ctx, x, nil))[i], nil }
	}
	afterFalls := func(rng *rand.Rand, n int) []float64 {
		x := normal(rng, n)
		for t := 1; t < n; t++ {
			if x[t-1] < 0 {
				x[t] *= 1.5
			}
		}
		return x
	}
	trend := diagnostics.StationarityOptions{Trend: true}
	for _, c := range []struct {
		name              string
		null, alternative process
		test              func(x []float64) (outcome, error)
	}{
		{"jarque_bera", normal, student5, diagnostics.JarqueBera},
		{"ljung_box", normal, ar1(0.2), func(x []float64) (outcome, error) {
			return diagnostics.LjungBox(ctx, x, 10, 0)
		}},
		{"ljung_box after a fit", ar1Residuals, ar1(0.2), func(x []float64) (outcome, error) {
			return diagnostics.LjungBox(ctx, x, 3, 1)
		}},
		{"ljung_box_squared", normal, garch, func(x []float64) (outcome, error) {
			return diagnostics.LjungBoxSquared(ctx, x, 10, 0)
		}},
		{"arch_lm", normal, garch, func(x []float64) (outcome, error) { return diagnostics.ARCHLM(ctx, x, 5) }},
		{"adf", ar1(1), ar1(0.95), func(x []float64) (outcome, error) {
			return diagnostics.ADF(ctx, x, diagnostics.StationarityOptions{})
		}},
		{"adf with trend", trending(ar1(1)), trending(ar1(0.95)), func(x []float64) (outcome, error) {
			return diagnostics.ADF(ctx, x, trend)
		}},
		{"kpss", normal, ar1(1), func(x []float64) (outcome, error) {
			return diagnostics.KPSS(x, diagnostics.StationarityOptions{})
		}},
		{"kpss with trend", trending(normal), ar1(1), func(x []float64) (outcome, error) {
			return diagnostics.KPSS(x, trend)
		}},
		{"sign_bias", normal, afterFalls, bias(0)},
		{"negative_size_bias", normal, leverage, bias(1)},
		{"positive_size_bias", normal, gjr(0.4, -0.4, 0.5), bias(2)},
		{"joint_bias", normal, leverage, bias(3)},
		{"kolmogorov_smirnov", normal, student5, func(x []float64) (outcome, error) {
			return diagnostics.KolmogorovSmirnov(ctx, x, distuv.UnitNormal.CDF)
		}},
		{"variance_breaks", normal, regimes(normal, 1, 1.25), breakTest(t)},
		{"granger", pair(0), pair(0.15), func(x []float64) (outcome, error) {
			series := []diagnostics.NamedSeries{{Values: x[:simulatedLength]}, {Values: x[simulatedLength:]}}
			return *assert.Must(diagnostics.Granger(ctx, series, 2))[0].Test, nil
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			// With 2,000 trials a rate of 5% has a standard error of half a point.
			size, power := rejectionRate(c.null, 2000, c.test), rejectionRate(c.alternative, 500, c.test)
			t.Logf("size %.1f%%, power %.0f%%", 100*size, 100*power)
			if size < 0.035 || size > 0.065 || power < 0.8 {
				t.Error("want a size of 3.5% to 6.5% and a power of at least 80%")
			}
		})
	}
}
