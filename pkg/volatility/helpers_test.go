package volatility_test

import (
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/reference"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

func usual(family volatility.Type, distribution *dist.Family, fixed ...volatility.Param) volatility.Spec {
	return volatility.Spec{Volatility: family.Usual(), Distribution: distribution, Fixed: fixed}
}

// values reads pairs of a name and a number.
func values(pairs ...any) (params []volatility.Param) {
	for pair := range slices.Chunk(pairs, 2) {
		params = append(params, volatility.Param{Name: pair[0].(string), Value: pair[1].(float64)})
	}
	return params
}

func fit(tb testing.TB, spec volatility.Spec, returns []float64) *volatility.Model {
	tb.Helper()
	return fitData(tb, spec, volatility.Data{Returns: returns})
}

func fitData(tb testing.TB, spec volatility.Spec, data volatility.Data) *volatility.Model {
	tb.Helper()
	m, err := volatility.Fit(tb.Context(), spec, data, volatility.FitOptions{})
	assert.NoError(tb, err)
	return m
}

func filter(tb testing.TB, m *volatility.Model, data volatility.Data) *volatility.Series {
	tb.Helper()
	series, err := m.Filter(tb.Context(), data)
	assert.NoError(tb, err)
	return series
}

func forecast(tb testing.TB, m *volatility.Model, horizon int) []volatility.Step {
	tb.Helper()
	return assert.Must(m.Forecast(tb.Context(), volatility.ForecastOptions{Horizon: horizon})).Steps
}

func param(tb testing.TB, m *volatility.Model, name string) volatility.Estimate {
	tb.Helper()
	i := slices.IndexFunc(m.Params, func(p volatility.Estimate) bool { return p.Name == name })
	if i < 0 {
		tb.Fatalf("no parameter %s in %v", name, m.Params)
	}
	return m.Params[i]
}

// simulate returns one path of a spec whose parameters are all fixed, from a variance of 1.
func simulate(tb testing.TB, spec volatility.Spec, n int, seed uint64, regressors ...volatility.Regressor) []float64 {
	tb.Helper()
	return simulateData(tb, spec, n, seed, regressors).Returns
}

// simulateData adds the regressors to the path, and any realized variances.
func simulateData(
	tb testing.TB, spec volatility.Spec, n int, seed uint64, regressors []volatility.Regressor,
) volatility.Data {
	tb.Helper()
	first := 1.0
	if spec.Volatility.Type == volatility.ConstantVariance {
		first = 0
	}
	m := assert.Must(volatility.Define(spec, first))
	data := volatility.Data{Regressors: regressors}
	var realized []float64
	options := volatility.SimulateOptions{Horizon: n, Paths: 1, Seed: seed, Regressors: regressors}
	err := m.Simulate(tb.Context(), options, func(b volatility.Block) {
		data.Returns = append(data.Returns, b.Returns[0])
		realized = append(realized, b.Realized...)
	})
	assert.NoError(tb, err)
	if realized != nil {
		data.Regressors = append(data.Regressors, volatility.Regressor{
			Name: m.Spec.Volatility.Realized, Values: realized,
		})
	}
	return data
}

// clustered returns a simulated GARCH(1,1) series of variance 1.
func clustered(tb testing.TB, n int, seed uint64) []float64 {
	tb.Helper()
	return simulate(tb, usual(volatility.GARCH, dist.StudentT,
		values("mu", 0.03, "omega", 0.05, "alpha1", 0.1, "beta1", 0.85, "nu", 7.0)...), n, seed)
}

func noise(n int, seed uint64) []float64 {
	rng := rand.New(rand.NewPCG(seed, 1))
	x := make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

func scaled(x []float64, factor float64) []float64 {
	x = slices.Clone(x)
	for i := range x {
		x[i] *= factor
	}
	return x
}

func demGBP(tb testing.TB) []float64 {
	tb.Helper()
	return reference.Returns(tb, "dem-gbp-returns.csv", "return", false)
}

// refused is assert.Refused, and also checks that the message has the mention in it.
func refused(tb testing.TB, err error, code fault.Code, field, mention string) {
	tb.Helper()
	assert.Refused(tb, err, code, field)
	refusal, ok := errors.AsType[*fault.Error](err)
	if ok && !strings.Contains(refusal.Message, mention) {
		tb.Errorf("%q does not mention %q", refusal.Message, mention)
	}
}
