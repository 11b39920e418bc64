package valueatrisk

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

type params = map[string]float64

// fixedSpec returns the spec of a family's usual orders with the given parameters fixed.
func fixedSpec(tb testing.TB, family volatility.Type, innovation *dist.Family, values ...params) volatility.Spec {
	tb.Helper()
	spec := volatility.Spec{Volatility: family.Usual(), Distribution: innovation}
	for _, group := range values {
		for name, value := range group {
			spec.Fixed = append(spec.Fixed, volatility.Param{Name: name, Value: value})
		}
	}
	return spec
}

// constant has the given mean and variance on every day. It has seen no data, so it takes any
// sample; with mean 0 and variance 1 the returns are their own standardized residuals.
func constant(tb testing.TB, mean, variance float64, innovation *dist.Family, shape ...params) *volatility.Model {
	tb.Helper()
	values := slices.Concat(shape, []params{{"mu": mean, "omega": variance}})
	spec := fixedSpec(tb, volatility.ConstantVariance, innovation, values...)
	return assert.Must(volatility.Define(spec, 0))
}

// gjr is a GJR model with t errors, for returns multiplied by scale.
func gjr(tb testing.TB, scale float64) volatility.Spec {
	tb.Helper()
	return fixedSpec(tb, volatility.GJR, dist.StudentT,
		params{
			"mu": 0.03 * scale, "omega": 0.04 * scale * scale, "alpha1": 0.03, "gamma1": 0.1, "beta1": 0.88, "nu": 8,
		})
}

// simulated returns n returns of a model with fixed parameters.
func simulated(tb testing.TB, spec volatility.Spec, n int) (data volatility.Data) {
	tb.Helper()
	visit := func(b volatility.Block) { data.Returns = append(data.Returns, b.Returns[0]) }
	model := assert.Must(volatility.Define(spec, 1))
	assert.NoError(tb, model.Simulate(tb.Context(), volatility.SimulateOptions{Horizon: n, Paths: 1, Seed: 7}, visit))
	return data
}

func fit(tb testing.TB, spec volatility.Spec, data volatility.Data) *volatility.Model {
	tb.Helper()
	return assert.Must(volatility.Fit(tb.Context(), spec, data, volatility.FitOptions{}))
}

// clustered returns the gjr model at the end of 2,000 of its own returns.
func clustered(tb testing.TB) (*volatility.Model, volatility.Data) {
	tb.Helper()
	data := simulated(tb, gjr(tb, 1), 2000)
	return fit(tb, gjr(tb, 1), data), data
}

func sample(returns ...float64) volatility.Data { return volatility.Data{Returns: returns} }

// grid returns a distribution's quantiles at n evenly spread probabilities: a sample without noise.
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
	return assert.Must(Compute(tb.Context(), model, req))
}

// workers runs items on so many goroutines, last first.
func workers(limit int) volatility.Runner {
	return func(ctx context.Context, n int, item func(context.Context, int) error) error {
		var group errgroup.Group
		for worker := range limit {
			group.Go(func() error {
				for i := n - 1 - worker; i >= 0; i -= limit {
					if err := item(ctx, i); err != nil {
						return err
					}
				}
				return nil
			})
		}
		return group.Wait()
	}
}

// figures checks a result to a relative tolerance or, if it was simulated, also to four standard errors.
func figures(tb testing.TB, got Result, atRisk, beyond, tolerance float64) {
	tb.Helper()
	var e Figures
	if got.StdErrors != nil {
		e = *got.StdErrors
	}
	assert.Within(tb, "VaR", got.VaR, atRisk, tolerance*math.Abs(atRisk)+4*e.VaR)
	assert.Within(tb, "CVaR", got.CVaR, beyond, tolerance*math.Abs(beyond)+4*e.CVaR)
}

// warns checks the codes of all warnings, in order.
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

// refused checks a refusal, and that its message has the phrase.
func refused(tb testing.TB, err error, code fault.Code, field, phrase string) {
	tb.Helper()
	assert.Refused(tb, err, code, field)
	if got, ok := errors.AsType[*fault.Error](err); ok && !strings.Contains(got.Message, phrase) {
		tb.Errorf("the refusal says %q, want %q in it", got.Message, phrase)
	}
}
