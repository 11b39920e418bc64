package volatility_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/testing/reference"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

func must[T any](value T, err error) func(testing.TB) T {
	return func(tb testing.TB) T {
		tb.Helper()
		if err != nil {
			tb.Fatal(err)
		}
		return value
	}
}

func usual(family volatility.Type, law *dist.Family, fixed ...volatility.Param) volatility.Spec {
	variance := family.Usual()
	return volatility.Spec{Volatility: variance, Distribution: law, Fixed: fixed}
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
	return must(volatility.Fit(tb.Context(), spec, volatility.Data{Returns: returns}, volatility.FitOptions{}))(tb)
}

func forecast(tb testing.TB, m *volatility.Model, horizon int) []volatility.Step {
	tb.Helper()
	return must(m.Forecast(tb.Context(), volatility.ForecastOptions{Horizon: horizon}))(tb).Steps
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
	m, data := must(volatility.Define(spec, first))(tb), volatility.Data{Regressors: regressors}
	var realized []float64
	options := volatility.SimulateOptions{Horizon: n, Paths: 1, Seed: seed, Regressors: regressors}
	if err := m.Simulate(tb.Context(), options, func(b volatility.Block) {
		data.Returns, realized = append(data.Returns, b.Returns[0]), append(realized, b.Realized...)
	}); err != nil {
		tb.Fatal(err)
	}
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
	rng, x := rand.New(rand.NewPCG(seed, 1)), make([]float64, n)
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

func near(tb testing.TB, what string, got, want, tolerance float64) {
	tb.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		tb.Errorf("%s is %.10g, want %.10g within %.2g", what, got, want, tolerance)
	}
}

func relative(tb testing.TB, what string, got, want, tolerance float64) {
	tb.Helper()
	near(tb, what, got, want, tolerance*math.Abs(want))
}

func warned(warnings []fault.Warning, code fault.Code) bool {
	return slices.ContainsFunc(warnings, func(w fault.Warning) bool { return w.Code == code })
}

func refused(tb testing.TB, err error, code fault.Code, field, mention string) {
	tb.Helper()
	refusal, ok := errors.AsType[*fault.Error](err)
	if !ok || refusal.Code != code || refusal.Field != field || !strings.Contains(refusal.Message, mention) {
		tb.Errorf("got %#v, want %s at %q that mentions %q", err, code, field, mention)
	}
}
