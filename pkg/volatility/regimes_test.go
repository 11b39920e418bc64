package volatility_test

import (
	"math"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/num/quadrature"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/volatility"
)

func regimesOf(count int, pairs ...any) volatility.Spec {
	spec := usual(volatility.MSGARCH, dist.Normal, values(pairs...)...)
	spec.Mean.Type, spec.Volatility.Regimes = volatility.ZeroMean, count
	return spec
}

// Summing over every path of the chain needs no filter.
func TestRegimeProbabilitiesAreSumsOverPaths(t *testing.T) {
	omega := [2]float64{0.05, 0.6}
	alpha := [2]float64{0.05, 0.2}
	beta := [2]float64{0.8, 0.7}
	moves, e := [2][2]float64{{0.9, 0.1}, {0.3, 0.7}}, []float64{0.2, -0.5, 2.9, -3.4, 0.1, 0.3, -0.2, 1.5, 0.4}
	m := fit(t, regimesOf(2, "regime1_omega", omega[0], "regime1_alpha1", alpha[0], "regime1_beta1", beta[0],
		"regime2_omega", omega[1], "regime2_alpha1", alpha[1], "regime2_beta1", beta[1],
		"p12", moves[0][1], "p21", moves[1][0]), e)
	series := filter(t, m, volatility.Data{Returns: e})
	// wild returns the likelihood of the first days, and the probability of regime 2 on one of them.
	wild := func(days, day int) (total, probability float64) {
		for path := range 1 << days {
			weight, h := [2]float64{0.75, 0.25}[path&1], [2]float64{m.SampleVariance, m.SampleVariance}
			for i, x := range e[:days] {
				k := path >> i & 1
				weight *= math.Exp(-x*x/h[k]/2) / math.Sqrt(2*math.Pi*h[k])
				if i > 0 {
					weight *= moves[path>>(i-1)&1][k]
				}
				h = [2]float64{omega[0] + alpha[0]*x*x + beta[0]*h[0], omega[1] + alpha[1]*x*x + beta[1]*h[1]}
			}
			total += weight
			probability += weight * float64(path>>day&1)
		}
		return total, probability / total
	}
	for day := range e {
		_, filtered := wild(day+1, day)
		total, smoothed := wild(len(e), day)
		assert.Within(t, "filtered", series.Regimes[1].Filtered[day], filtered, 1e-12)
		assert.Within(t, "smoothed", series.Regimes[1].Smoothed[day], smoothed, 1e-12)
		assert.Within(t, "log-likelihood", m.LogLik, math.Log(total), 1e-10)
	}

	regimes := assert.Must(m.Regimes())
	assert.Within(t, "duration", regimes[0].Duration, 10, 1e-9)
	assert.Within(t, "share", regimes[1].Share, 0.25, 1e-12)
	z := assert.Must(m.Innovation())
	deviation := math.Sqrt(forecast(t, m, 1)[0].Variance)
	for _, p := range []float64{1e-4, 0.01, 0.3, 0.975} {
		below := 0.0
		for _, regime := range regimes {
			below += regime.Probability * math.Erfc(-deviation*z.Quantile(p)/math.Sqrt(2*regime.Variance)) / 2
		}
		assert.Relative(t, "probability below the quantile", below, p, 1e-10)
		assert.Relative(t, "tail mean", z.TailMean(p), quadrature.Integrate(func(u float64) float64 {
			return z.Quantile(p * u)
		}, 0, 1), 1e-7)
	}
}

func TestThreeRegimesAreRecoveredInOrder(t *testing.T) {
	t.Parallel()
	truth := regimesOf(3, "regime1_omega", 0.02, "regime1_alpha1", 0.01, "regime1_beta1", 0.5, "regime2_omega",
		0.4, "regime2_alpha1", 0.05, "regime2_beta1", 0.5,
		"regime3_omega", 4.0, "regime3_alpha1", 0.15, "regime3_beta1", 0.5, "p12", 0.02, "p13", 0.01,
		"p21", 0.02, "p23", 0.02, "p31", 0.02, "p32", 0.04)
	data := volatility.Data{Returns: simulate(t, truth, 4000, 3)}
	m := fit(t, regimesOf(3), data.Returns)
	led := assert.Must(volatility.Fit(t.Context(), m.Spec, data, volatility.FitOptions{Start: truth.Fixed}))
	if m.LogLik < led.LogLik-0.01 {
		t.Errorf("the fit reaches %v, and %v from the true values", m.LogLik, led.LogLik)
	}
	if !m.Converged || assert.Warned(m.Warnings, volatility.SingleRegime) {
		t.Errorf("converged %v, warnings %v", m.Converged, m.Warnings)
	}
	for _, want := range truth.Fixed {
		got := param(t, m, want.Name)
		assert.Within(t, want.Name, got.Value, want.Value, 4*got.StdError)
	}
}

func TestNoRegimeCollapsesInSilence(t *testing.T) {
	t.Parallel()
	for seed := range uint64(6) {
		returns := noise(500, seed)
		switch seed % 3 {
		case 1:
			returns[200] = 25
		case 2:
			for day := 0; day < len(returns); day += 7 {
				returns[day] = 0
			}
		}
		m := fit(t, regimesOf(2), returns)
		doubted := assert.Warned(m.Warnings, volatility.CollapsedRegime)
		if seed%3 == 0 && !doubted && !assert.Warned(m.Warnings, volatility.SingleRegime) {
			t.Errorf("two regimes in noise have only the warnings %v", m.Warnings)
		}
		for k, regime := range filter(t, m, volatility.Data{Returns: returns}).Regimes {
			days := 0.0
			for _, probability := range regime.Smoothed {
				days += probability
			}
			if !doubted && (days < 10 || slices.Max(regime.Variances) < 1e-3) {
				t.Errorf("seed %d: regime %d holds %.1f days, with a variance of at most %.2g",
					seed, k+1, days, slices.Max(regime.Variances))
			}
		}
	}
}
