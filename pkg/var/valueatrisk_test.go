package valueatrisk

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// eachMethod runs a check for every method, over one period and where it can over five.
func eachMethod(t *testing.T, check func(t *testing.T, req Request)) {
	for _, m := range methods {
		for _, horizon := range []int{1, 5} {
			if horizon == 1 || !m.onePeriod {
				t.Run(fmt.Sprint(m.name, "/", horizon), func(t *testing.T) {
					check(t, Request{Method: m.name, Horizon: horizon})
				})
			}
		}
	}
}

func TestFiguresScaleWithTheReturns(t *testing.T) {
	model, data := clustered(t)
	eachMethod(t, func(t *testing.T, req Request) {
		req.Sample = data
		req.Value = new(1e6)
		req.Units = Percent
		req.ExactRevaluation = true
		want := compute(t, model, req).Results[0]
		for _, factor := range []float64{1e-4, 0.01, 1e4} {
			req.Sample, req.Units = scaled(data, factor), Fraction
			got := compute(t, fit(t, gjr(t, factor), req.Sample), req).Results[0]
			assert.Relative(t, "VaR", got.VaR, factor*want.VaR, 1e-9)
			assert.Relative(t, "CVaR", got.CVaR, factor*want.CVaR, 1e-9)
			if factor == 0.01 {
				assert.Relative(t, "CVaR amount", got.CVaRAmount, want.CVaRAmount, 1e-9)
			}
		}
	})
}

func TestShortIsLongInTheMirroredSeries(t *testing.T) {
	spec := func(sign float64) volatility.Spec {
		return fixedSpec(t, volatility.GJR, dist.SkewT, params{
			"mu": 0.05 * sign, "omega": 0.04, "alpha1": 0.08 - 0.05*sign, "gamma1": 0.1 * sign,
			"beta1": 0.86, "nu": 10, "lambda": -0.2 * sign,
		})
	}
	data := simulated(t, spec(1), 2000)
	model, mirrored := fit(t, spec(1), data), fit(t, spec(-1), scaled(data, -1))
	eachMethod(t, func(t *testing.T, req Request) {
		req.Sample = scaled(data, -1)
		want := compute(t, mirrored, req).Results[0]
		req.Sample = data
		req.Value = new(-100.0)
		req.Units = Percent
		got := compute(t, model, req).Results[0]
		figures(t, got, want.VaR, want.CVaR, 1e-9)
		assert.Relative(t, "amount", got.VaRAmount, got.VaR, 1e-14)
	})
}

func TestFiguresRiseWithConfidenceAndNeedOnlyWhatTheyAskFor(t *testing.T) {
	model, data := clustered(t)
	eachMethod(t, func(t *testing.T, req Request) {
		if req.NeedsSample() {
			req.Confidence = levels(0.99)
			_, err := Compute(t.Context(), model, req)
			refused(t, err, fault.TooFewObservations, "data.returns", string(req.Method))
			req.Sample = data
		}
		req.Confidence = levels(0.99)
		alone := compute(t, model, req).Results[0]
		req.Confidence = levels(0.99, 0.9, 0.999)
		r := compute(t, model, req).Results
		if !(r[1].VaR < r[1].CVaR && r[1].CVaR < r[0].CVaR && r[0].VaR < r[2].VaR) ||
			r[0].VaR != alone.VaR || r[0].CVaR != alone.CVaR {
			t.Errorf("got %+v, and alone %+v", r, alone)
		}
	})
}

func TestCostFollowsTheWork(t *testing.T) {
	last := Request{}.Cost(0)
	for _, req := range []Request{
		{},
		{Method: Historical},
		{Method: EVT},
		{Horizon: 10},
		{Horizon: 250},
		{Horizon: 250, Paths: 1_000_000},
	} {
		req.Confidence = levels(0.99)
		cost := req.Cost(2000)
		if cost <= last {
			t.Errorf("%+v costs %v, after %v", req, cost, last)
		}
		last = cost
	}
}

// A row that lacks a function which its traits call for would fail only on the request that needs it.
func TestEveryRowHasWhatItsTraitsNeed(t *testing.T) {
	for _, m := range methods {
		name := string(m.name)
		ranks := m.formula == nil || m.canSimulate()
		assert.Equal(t, name+" has scenarios", m.scenarios != nil, ranks)
		assert.Equal(t, name+" tabulates", m.tabulate != nil, m.formula == nil && !m.simulates(1))
		assert.Equal(t, name+" has a sampler", m.sampler != nil, m.canSimulate())
		assert.Equal(t, name+" holds for one period", m.name.OnePeriod(), !ranks)
	}
	assert.Equal(t, "the default method needs a model", Method("").NeedsModel(), true)
}

func TestMemoryFollowsTheWork(t *testing.T) {
	const days = 200_000
	plain := Request{}.Memory(volatility.Spec{}, days).Shared
	assert.Equal(t, "the sample counts", Request{Method: EVT}.Memory(volatility.Spec{}, days).Shared > plain, true)
	assert.Equal(t, "10,000 more paths", Request{Paths: 110_000}.Memory(volatility.Spec{}, days).Shared-plain, 160_000)

	req := PortfolioRequest{Portfolio: longShort()}
	total := req.Memory(covariance.Spec{}, 50, days)
	assert.Equal(t, "with more assets that are not held", req.Memory(covariance.Spec{}, 2000, days), total)
	req.Components = true
	parts := req.Memory(covariance.Spec{}, 50, days)
	assert.Equal(t, "parts count", parts.Shared > total.Shared && parts.Part > total.Part, true)
}

func TestDoubtfulFiguresWarn(t *testing.T) {
	model := constant(t, 0, 1, dist.Normal)
	warns(t, compute(t, constant(t, 3, 1, dist.Normal), Request{}), NegativeVaR)
	warns(t, compute(t, model, Request{Value: new(1.0), Units: Fraction}), LossExceedsValue)
	warns(t, compute(t, model, Request{Value: new(-1.0), Units: Fraction}))
	warns(t, compute(t, model, Request{Value: new(1.0), Units: Absolute}), ValueIsQuantity)
}

func TestValidateRefuses(t *testing.T) {
	const invalid, unused, limit = fault.InvalidValue, fault.UnusedOption, fault.LimitExceeded
	for _, c := range []struct {
		req           Request
		code          fault.Code
		field, phrase string
	}{
		{Request{Confidence: []float64{}}, invalid, "confidence", "at least one"},
		{Request{Confidence: slices.Repeat(levels(0.99), MaxConfidences+1)}, limit, "confidence", "limit"},
		{Request{Confidence: levels(0.025)}, invalid, "confidence[0]", "did you mean 0.975?"},
		{Request{Confidence: levels(0.9, 97.5)}, invalid, "confidence[1]", "did you mean 0.975?"},
		{Request{Confidence: levels(5)}, invalid, "confidence[0]", "did you mean 0.95?"},
		{Request{Confidence: levels(math.NaN()), Horizon: 2}, invalid, "confidence[0]", "below 1"},
		{Request{Method: "guess"}, invalid, "method", "evt or cornish_fisher"},
		{Request{Horizon: -1}, invalid, "horizon", "at least 1"},
		{Request{Horizon: MaxHorizon + 1}, limit, "horizon", "250"},
		{Request{Horizon: 10, Method: Parametric}, invalid, "horizon", "one period only. Set method to monte_carlo"},
		{Request{Horizon: 10, Method: CornishFisher}, invalid, "horizon", "sqrt_time"},
		{Request{Paths: 1000}, unused, "paths", "parametric does not use it"},
		{Request{Seed: new(uint64(0)), Method: Historical}, unused, "seed", "monte_carlo, filtered_historical or evt"},
		{Request{Window: 250, Horizon: 10}, unused, "window", "monte_carlo does not use it"},
		{Request{TailFraction: 0.1, Method: Historical}, unused, "tail_fraction", "method to evt"},
		{Request{Regressors: make([]volatility.Regressor, 1), Method: Historical}, unused, "regressors", "historical"},
		{Request{Horizon: 2, Paths: -1}, invalid, "paths", "at least 1"},
		{Request{Horizon: 2, Paths: math.MaxInt}, limit, "paths", "2000000"},
		{Request{Horizon: 250, Paths: volatility.MaxPaths}, limit, "paths", "× 250 steps"},
		{Request{Horizon: 2, Paths: 99}, TooFewScenarios, "paths", "at least 100."},
		{Request{Horizon: 2, Paths: 9999, Confidence: levels(0.9999)}, TooFewScenarios, "paths", "at least 10000."},
		{Request{Method: Historical, Window: -1}, invalid, "window", "at least 1"},
		{Request{Method: EVT, TailFraction: 0.9}, invalid, "tail_fraction", "at most 0.4"},
		{Request{Method: EVT, TailFraction: math.NaN()}, invalid, "tail_fraction", "above 0"},
		{Request{Side: "flat"}, invalid, "side", "long or short"},
		{Request{Side: Short, Value: new(1.0), Units: Percent}, invalid, "side", "negative value"},
		{Request{Value: new(1.0)}, UnitsUnknown, "value", "units"},
		{Request{Value: new(math.NaN()), Units: Percent}, invalid, "value", "finite"},
		{Request{ExactRevaluation: true, Units: Percent}, fault.UnusedOption, "exact_revaluation", "give value"},
		{Request{Units: "bp"}, invalid, "data.units", "percent"},
		{Request{ReturnType: "gross"}, invalid, "data.return_type", "simple"},
		{Request{Units: Absolute, ReturnType: Simple}, invalid, "data.units", "does not go with"},
		{Request{Horizon: 2, ReturnType: Simple}, UnitsUnknown, "horizon", "compound"},
	} {
		if c.req.Confidence == nil {
			c.req.Confidence = levels(0.99)
		}
		refused(t, c.req.Validate(), c.code, c.field, c.phrase)
	}
}

func TestComputeRefuses(t *testing.T) {
	model, data := clustered(t)
	huge := sample(slices.Repeat([]float64{math.MaxFloat64}, 200)...)
	for _, c := range []struct {
		model         *volatility.Model
		req           Request
		code          fault.Code
		field, phrase string
	}{
		{nil, Request{}, fault.InvalidValue, "method", "needs a model"},
		{model, Request{Value: new(math.MaxFloat64), Units: Fraction}, fault.InvalidValue, "value", "overflow"},
		{model, Request{
			Method: EVT, Sample: sample(append(slices.Clone(data.Returns), 1)...),
		}, fault.InvalidValue, "data.returns", "not the 2000"},
		{model, Request{Method: EVT, Sample: scaled(data, 0.01)}, fault.InvalidValue, "data.returns", "not the 2000"},
		{model, Request{
			Method: Historical, Sample: data, Window: 2001,
		}, fault.TooFewObservations, "window", "only 2000"},
		{model, Request{
			Method: Historical, Sample: data, Window: 108, Horizon: 10,
		}, TooFewScenarios, "window", "99 scenarios"},
		{model, Request{
			Method: FilteredHistorical, Sample: data, Window: 99, Horizon: 10,
		}, TooFewScenarios, "window", "at least 100"},
		{model, Request{
			Method: CornishFisher, Sample: data, Window: 29,
		}, fault.TooFewObservations, "window", "at least 30"},
		{nil, Request{
			Method: Historical, Sample: sample(1, 2), Horizon: 10,
		}, TooFewScenarios, "data.returns", "0 scenarios"},
		{nil, Request{
			Method: Historical, Sample: sample(1, math.NaN()),
		}, fault.InvalidValue, "data.returns[1]", "finite"},
		{nil, Request{Method: Historical, Sample: huge, Horizon: 2}, fault.NumericalFailure, "horizon", "overflows"},
	} {
		c.req.Confidence = levels(0.99)
		_, err := Compute(t.Context(), c.model, c.req)
		refused(t, err, c.code, c.field, c.phrase)
	}
}
