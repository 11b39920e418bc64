package volatility_test

import (
	"math"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/reference"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

func TestFIGARCHAgreesWithOtherSoftwareToTwoDigits(t *testing.T) {
	spec := usual(volatility.FIGARCH, dist.Normal)
	spec.Presample = volatility.Backcast
	m := fit(t, spec, reference.Returns(t, "as-published/yahoo-sp500.csv", "Adj Close", true))
	assert.Within(t, "d", param(t, m, "d").Value, 0.541, 0.005)
	assert.Within(t, "phi", param(t, m, "phi").Value, 0.089, 0.005)
	assert.Within(t, "beta", param(t, m, "beta1").Value, 0.552, 0.005)
	assert.Within(t, "log-likelihood", m.LogLik, -6930.7, 1)
}

func TestLongMemoriesFollowTheirEquations(t *testing.T) {
	const omega, beta, phi, d, lags = 0.05, 0.5, 0.2, 0.45, 40
	e := clustered(t, 300, 1)
	variances := func(variance volatility.Volatility, pairs ...any) []float64 {
		spec := volatility.Spec{
			Mean:         volatility.Mean{Type: volatility.ZeroMean},
			Volatility:   variance,
			Distribution: dist.Normal,
			Fixed:        values(pairs...),
		}
		return assert.Must(fit(t, spec, e).Filter(t.Context(), volatility.Data{Returns: e})).Variances
	}
	figarch := variances(volatility.Volatility{
		Type: volatility.FIGARCH, Arch: 1, Garch: 1, Truncation: lags,
	}, "omega", omega, "beta1", beta, "phi", phi, "d", d)
	harch := variances(volatility.Volatility{Type: volatility.HARCH, Spans: []int{1, 3}},
		"omega", omega, "alpha1", 0.2, "alpha2", 0.6)
	component := variances(volatility.Component.Usual(), "omega", omega, "alpha1",
		0.1, "beta1", 0.6, "rho", 0.95, "phi", 0.05)
	rolling := variances(volatility.Volatility{Type: volatility.Rolling, Window: 2})
	q := component[0]
	for day := 1; day < len(e); day++ {
		square, h := e[day-1]*e[day-1], component[day-1]
		next := omega + 0.95*q + 0.05*(square-h)
		assert.Relative(t, "component", component[day], next+0.1*(square-q)+0.6*(h-q), 1e-12)
		q = next
		if day < lags {
			continue
		}
		want := omega / (1 - beta)
		weight := phi - beta + d
		delta := d
		for i := 1.0; i <= lags; i++ {
			want += weight * e[day-int(i)] * e[day-int(i)]
			weight, delta = beta*weight+((i-d)/(i+1)-phi)*delta, (i-d)/(i+1)*delta
		}
		assert.Relative(t, "figarch", figarch[day], want, 1e-12)
		assert.Relative(t, "rolling", rolling[day], (square+e[day-2]*e[day-2])/2, 1e-12)
		assert.Relative(t, "harch", harch[day], omega+0.2*square+0.6*(square+e[day-2]*e[day-2]+e[day-3]*e[day-3])/3,
			1e-12)
	}
}

func TestHARReproducesLeastSquares(t *testing.T) {
	data := volatility.Data{Returns: reference.Returns(t, "spy-realized.csv", "open_close_return", false)}
	realized := reference.Returns(t, "spy-realized.csv", "realized_variance", false)
	data.Regressors = []volatility.Regressor{{Name: "realized_variance", Values: realized}}
	m := fitData(t, usual(volatility.HAR, dist.StudentT), data)
	classical := assert.Must(volatility.Fit(t.Context(), m.Spec, data,
		volatility.FitOptions{Inference: volatility.Hessian}))
	for _, want := range values("omega", 0.053872, "alpha1", 0.660212, "alpha2", 0.156487, "alpha3", 0.115431) {
		assert.Within(t, want.Name, param(t, m, want.Name).Value, want.Value, 5e-7)
	}
	// The errors of a regression in levels are far from equal in variance.
	if robust, plain := param(t, m, "alpha1").StdError, param(t, classical, "alpha1").StdError; robust < 2*plain {
		t.Errorf("the robust error is %v, and the classical one %v", robust, plain)
	}
	n := len(realized)
	want := param(t, m, "omega").Value
	for i, span := range []int{1, 5, 22} {
		for _, value := range realized[n-span:] {
			want += m.Params[2+i].Value * value / float64(span)
		}
	}
	assert.Relative(t, "next variance", forecast(t, m, 1)[0].Variance, param(t, m, "scale").Value*want, 1e-12)

	data.Regressors[0].Values = scaled(realized, 1e-4)
	other := fitData(t, m.Spec, data)
	assert.Relative(t, "next variance from other units",
		forecast(t, other, 1)[0].Variance, forecast(t, m, 1)[0].Variance, 1e-6)
	if !assert.Warned(other.Warnings, volatility.ScaleMismatch) || assert.Warned(m.Warnings, volatility.ScaleMismatch) {
		t.Errorf("warnings %v, and in other units %v", m.Warnings, other.Warnings)
	}
}

func TestOptionsOfOtherFamiliesAreRefused(t *testing.T) {
	with := func(family volatility.Type, change func(*volatility.Spec)) volatility.Spec {
		spec := usual(family, nil)
		change(&spec)
		return spec
	}
	for _, c := range []struct {
		spec           volatility.Spec
		code           fault.Code
		field, mention string
	}{
		{with(volatility.GJR, func(s *volatility.Spec) {
			s.Volatility.Truncation = 100
		}), fault.UnusedOption, "spec.volatility.truncation", "figarch"},
		{with(volatility.FIGARCH, func(s *volatility.Spec) {
			s.Volatility.Truncation = 10_001
		}), fault.LimitExceeded, "spec.volatility.truncation", "10000"},
		{with(volatility.FIGARCH, func(s *volatility.Spec) {
			s.Volatility.Arch = 2
		}), fault.UnusedOption, "spec.volatility.arch", "above 1"},
		{with(volatility.FIGARCH, func(s *volatility.Spec) {
			s.Volatility.Targeting = true
		}), fault.UnusedOption, "spec.volatility.targeting", "figarch"},
		{with(volatility.HARCH, func(s *volatility.Spec) {
			s.Volatility.Spans = []int{5, 5}
		}), fault.InvalidValue, "spec.volatility.spans[1]", "rise"},
		{with(volatility.HARCH, func(s *volatility.Spec) {
			s.Volatility.Logs = true
		}), fault.UnusedOption, "spec.volatility.logs", "har"},
		{with(volatility.MSGARCH, func(s *volatility.Spec) {
			s.Volatility.Regimes = 4
		}), fault.InvalidValue, "spec.volatility.regimes", "2 or 3"},
		{with(volatility.MSGARCH, func(s *volatility.Spec) {
			s.Mean.InMean = volatility.VarianceInMean
		}), fault.UnusedOption, "spec.mean.in_mean", "msgarch"},
		{with(volatility.HAR, func(s *volatility.Spec) {
			s.Seasonality.Harmonics = 2
		}), fault.UnusedOption, "spec.seasonality", "har"},
	} {
		refused(t, c.spec.Validate(), c.code, c.field, c.mention)
	}
	data := volatility.Data{Returns: clustered(t, 300, 1)}
	refusal := func(spec volatility.Spec, realized []float64) error {
		if realized != nil {
			data.Regressors = []volatility.Regressor{{Name: "realized_variance", Values: realized}}
		}
		_, err := volatility.Fit(t.Context(), spec, data, volatility.FitOptions{})
		return err
	}
	refused(t, refusal(usual(volatility.FIGARCH, nil, values("beta1", 0.9, "phi", 0.0, "d", 0.2)...), nil),
		fault.InvalidValue, "spec.fixed", "")
	har := usual(volatility.HAR, nil)
	refused(t, refusal(har, nil), fault.InvalidValue, "data.regressors", "realized_variance")
	refused(t, refusal(har, slices.Repeat([]float64{2}, 300)), fault.ConstantSeries,
		"data.regressors.realized_variance", "constant")
	refused(t, refusal(har, slices.Repeat([]float64{1, math.Log(0.5)}, 150)), fault.InvalidValue,
		"data.regressors.realized_variance[1]", "logarithms")
}
