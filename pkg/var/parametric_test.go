package valueatrisk

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// The standard normal distribution's 99% VaR and CVaR.
const normalVaR, normalCVaR = 2.3263478740408408, 2.665214220345808

func TestParametricKnownValues(t *testing.T) {
	report := compute(t, constant(t, 0.5, 4, dist.Normal), Request{Value: new(1000.0), Units: Percent})
	figures(t, report.Results[0], 4.152696, 4.830428, 1e-6)
	assert.Relative(t, "VaR amount", report.Results[0].VaRAmount, 41.52696, 1e-6)
	assert.Relative(t, "CVaR amount", report.Results[0].CVaRAmount, 48.30428, 1e-6)
	if report.Method != Parametric || report.Side != Long || report.Simulation != nil ||
		report.Results[0].StdErrors != nil {
		t.Errorf("got %+v", report)
	}
	figures(t, compute(t, constant(t, 0, 1, dist.StudentT, params{"nu": 5}), Request{}).Results[0],
		2.606464, 3.448837, 1e-6)
}

func TestSqrtTimeScalesTheOnePeriodLoss(t *testing.T) {
	model, data := clustered(t)
	for _, m := range methods {
		one := compute(t, model, Request{Method: m.name, Sample: data}).Results[0]
		nine := compute(t, model, Request{Method: m.name, Sample: data, Horizon: 9, SqrtTime: true}).Results[0]
		assert.Relative(t, string(m.name)+" VaR", nine.VaR, 3*one.VaR, 1e-14)
		assert.Relative(t, string(m.name)+" CVaR", nine.CVaR, 3*one.CVaR, 1e-14)
	}
	report := compute(t, model, Request{Horizon: 9, SqrtTime: true})
	if report.Method != Parametric || report.Results[0].Horizon != 9 {
		t.Errorf("got %+v", report)
	}
}

func TestExactRevaluationMatchesTheLognormalFormula(t *testing.T) {
	const mean, deviation = 0.01, 0.2
	model := constant(t, 100*mean, 1e4*deviation*deviation, dist.Normal)
	for _, sign := range []float64{-1, 1} { // long, short
		atRisk := sign * 1000 * math.Expm1(mean+sign*deviation*normalVaR)
		beyond := sign * 1000 *
			(math.Exp(mean+deviation*deviation/2)*distuv.UnitNormal.CDF(sign*deviation-normalVaR)/0.01 - 1)
		req := Request{Value: new(-sign * 1000), ExactRevaluation: true, Units: Percent}
		got := compute(t, model, req).Results[0]
		figures(t, got, 100*(sign*mean+deviation*normalVaR), 100*(sign*mean+deviation*normalCVaR), 1e-12)
		assert.Relative(t, "VaR amount", got.VaRAmount, atRisk, 1e-12)
		assert.Relative(t, "CVaR amount", got.CVaRAmount, beyond, 1e-9)

		req.Method = MonteCarlo
		got = compute(t, model, req).Results[0]
		assert.Within(t, "simulated VaR amount", got.VaRAmount, atRisk, 4*got.StdErrors.VaRAmount)
		assert.Within(t, "simulated CVaR amount", got.CVaRAmount, beyond, 4*got.StdErrors.CVaRAmount)

		req.Method, req.ReturnType = Parametric, Simple
		got = compute(t, model, req).Results[0]
		assert.Relative(t, "CVaR amount on simple returns", got.CVaRAmount, 10*got.CVaR, 1e-14)
	}
}

func TestExactRevaluationOfAShortPositionUnderAPowerTail(t *testing.T) {
	model := constant(t, 0, 1, dist.StudentT, params{"nu": 5})
	req := Request{Confidence: levels(0.99), Value: new(-1.0), Units: Percent, ExactRevaluation: true}
	_, err := Compute(t.Context(), model, req)
	refused(t, err, InfiniteCVaR, "exact_revaluation", "no finite mean")
	req.Method = MonteCarlo
	warns(t, compute(t, model, req), UnstableCVaR)
}

func TestFutureRegressorsReachEveryMethodThatUsesTheModel(t *testing.T) {
	spec := gjr(t, 1)
	data := simulated(t, spec, 2000)
	data.Regressors = []volatility.Regressor{{Name: "x", Values: make([]float64, 2000)}}
	data.Regressors[0].Values[3] = 1
	spec.Mean.Regressors = []string{"x"}
	spec.Fixed = append(spec.Fixed, volatility.Param{Name: "mean_x", Value: 0.5})
	model := fit(t, spec, data)
	for _, m := range methods {
		if m.withoutModel {
			continue
		}
		req := Request{Confidence: levels(0.99), Method: m.name, Sample: data, Horizon: 2, SqrtTime: m.onePeriod}
		_, err := Compute(t.Context(), model, req)
		refused(t, err, fault.InvalidValue, "regressors", `"x"`)
		req.Regressors = []volatility.Regressor{{Name: "x", Values: []float64{0, 0}}}
		base, shift := compute(t, model, req).Results[0], 0.5*(2+4)
		if m.onePeriod {
			shift = 0.5 * 2 * math.Sqrt2
		}
		req.Regressors[0].Values = []float64{-2, -4}
		assert.Within(t, string(m.name), compute(t, model, req).Results[0].VaR, base.VaR+shift, 1e-12)
	}
}

func TestInSampleMatchesEachDaysOwnVaR(t *testing.T) {
	spec := gjr(t, 1)
	spec.Distribution = dist.SkewT
	spec.Fixed = append(spec.Fixed, volatility.Param{Name: "lambda", Value: -0.3})
	data := simulated(t, spec, 5000)
	model := fit(t, spec, sample(data.Returns[:1000]...))
	series := assert.Must(model.Filter(t.Context(), data))
	for _, side := range []Side{Long, Short} {
		for _, daily := range assert.Must(InSample(t.Context(), model, series, levels(0.99, 0.9), side)) {
			for _, day := range []int{1001, 4999} {
				before := assert.Must(model.Advance(t.Context(), sample(data.Returns[1000:day]...)))
				want := compute(t, before, Request{Confidence: levels(daily.Confidence), Side: side}).Results[0]
				figures(t, want, daily.VaR[day], daily.CVaR[day], 1e-12)
			}
			var breaches []int
			for day, r := range data.Returns {
				if side == Long && r < -daily.VaR[day] || side == Short && r > daily.VaR[day] {
					breaches = append(breaches, day)
				}
			}
			if !slices.Equal(daily.BreachDays, breaches) {
				t.Errorf("%s: breaches on %v, want %v", side, daily.BreachDays, breaches)
			}
			expected := 5000 * (1 - daily.Confidence)
			assert.Within(t, "count of breaches", float64(len(breaches)), expected, 3*math.Sqrt(expected))
		}
	}
}

func TestInSampleRefusals(t *testing.T) {
	model, days := constant(t, 0, 1, dist.Normal), make([]float64, MaxDailyFigures/MaxConfidences+1)
	series := &volatility.Series{Means: days, Variances: days, Residuals: days}
	_, err := InSample(t.Context(), model, series, slices.Repeat(levels(0.99), MaxConfidences), "")
	refused(t, err, fault.LimitExceeded, "confidence", "days")
	_, err = InSample(t.Context(), model, series, levels(99), "")
	refused(t, err, fault.InvalidValue, "confidence[0]", "0.99")
	_, err = InSample(t.Context(), model, series, levels(0.99), "flat")
	refused(t, err, fault.InvalidValue, "side", "long or short")
	_, err = InSample(t.Context(), model, &volatility.Series{Means: days}, levels(0.99), "")
	refused(t, err, fault.InvalidValue, "", "each day")
}
