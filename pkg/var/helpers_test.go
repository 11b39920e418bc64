package valueatrisk

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

type params = map[string]float64

func must[T any](value T, err error) func(testing.TB) T {
	return func(tb testing.TB) T {
		tb.Helper()
		if err != nil {
			tb.Fatal(err)
		}
		return value
	}
}

func fixedSpec(tb testing.TB, family volatility.Type, law *dist.Family, values ...params) volatility.Spec {
	tb.Helper()
	spec := volatility.Spec{Volatility: family.Usual(), Distribution: law}
	for _, group := range values {
		for name, value := range group {
			spec.Fixed = append(spec.Fixed, volatility.Param{Name: name, Value: value})
		}
	}
	return spec
}

// constant has the given mean and variance on every day. It has seen no data, so it takes any
// sample; with mean 0 and variance 1 the returns are their own standardized residuals.
func constant(tb testing.TB, mean, variance float64, law *dist.Family, shape ...params) *volatility.Model {
	tb.Helper()
	spec := fixedSpec(tb, volatility.ConstantVariance, law, append(shape, params{"mu": mean, "omega": variance})...)
	return must(volatility.Define(spec, 0))(tb)
}

// gjr is a GJR model with t errors, for returns multiplied by scale.
func gjr(tb testing.TB, scale float64) volatility.Spec {
	tb.Helper()
	return fixedSpec(tb, volatility.GJR, dist.StudentT,
		params{
			"mu": 0.03 * scale, "omega": 0.04 * scale * scale, "alpha1": 0.03, "gamma1": 0.1, "beta1": 0.88, "nu": 8,
		})
}

func simulated(tb testing.TB, spec volatility.Spec, n int) (data volatility.Data) {
	tb.Helper()
	visit := func(b volatility.Block) { data.Returns = append(data.Returns, b.Returns[0]) }
	if err := must(volatility.Define(spec, 1))(tb).Simulate(tb.Context(),
		volatility.SimulateOptions{Horizon: n, Paths: 1, Seed: 7}, visit); err != nil {
		tb.Fatal(err)
	}
	return data
}

func fit(tb testing.TB, spec volatility.Spec, data volatility.Data) *volatility.Model {
	tb.Helper()
	return must(volatility.Fit(tb.Context(), spec, data, volatility.FitOptions{}))(tb)
}

// clustered returns the gjr model at the end of 2,000 of its own returns.
func clustered(tb testing.TB) (*volatility.Model, volatility.Data) {
	tb.Helper()
	data := simulated(tb, gjr(tb, 1), 2000)
	return fit(tb, gjr(tb, 1), data), data
}

func sample(returns ...float64) volatility.Data { return volatility.Data{Returns: returns} }

// grid returns a law's quantiles at n evenly spread probabilities: a sample without noise.
func grid(n int, quantile func(p float64) float64) volatility.Data {
	x := make([]float64, n)
	for i := range x {
		x[i] = quantile((float64(i) + 0.5) / float64(n))
	}
	return sample(x...)
}

func scaled(data volatility.Data, factor float64) volatility.Data {
	x := slices.Clone(data.Returns)
	for i := range x {
		x[i] *= factor
	}
	return sample(x...)
}

func levels(confidence ...float64) []float64 { return confidence }

// compute asks for 99% unless the request says otherwise.
func compute(tb testing.TB, model *volatility.Model, req Request) *Report {
	tb.Helper()
	if req.Confidence == nil {
		req.Confidence = levels(0.99)
	}
	return must(Compute(tb.Context(), model, req))(tb)
}

// workers runs items on so many goroutines, last first.
func workers(limit int) volatility.Runner {
	return func(ctx context.Context, n int, item func(context.Context, int) error) error {
		var group errgroup.Group
		for worker := range limit {
			group.Go(func() (err error) {
				for i := n - 1 - worker; i >= 0 && err == nil; i -= limit {
					err = item(ctx, i)
				}
				return err
			})
		}
		return group.Wait()
	}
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

// figures checks a result to a relative tolerance or, if it was simulated, also to four standard errors.
func figures(tb testing.TB, got Result, atRisk, beyond, tolerance float64) {
	tb.Helper()
	var e Figures
	if got.StdErrors != nil {
		e = *got.StdErrors
	}
	near(tb, "VaR", got.VaR, atRisk, tolerance*math.Abs(atRisk)+4*e.VaR)
	near(tb, "CVaR", got.CVaR, beyond, tolerance*math.Abs(beyond)+4*e.CVaR)
}

func warns(tb testing.TB, report *Report, want ...fault.Code) {
	tb.Helper()
	var got []fault.Code
	for _, w := range report.Warnings {
		got = append(got, w.Code)
	}
	if !slices.Equal(got, want) {
		tb.Errorf("warnings %v, want %v", report.Warnings, want)
	}
}

func refused(tb testing.TB, err error, code fault.Code, field, phrase string) {
	tb.Helper()
	got, ok := errors.AsType[*fault.Error](err)
	if !ok || got.Code != code || got.Field != field || !strings.Contains(got.Message, phrase) {
		tb.Errorf("got %#v, want %s at %q that says %q", err, code, field, phrase)
	}
}
