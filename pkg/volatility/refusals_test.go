package volatility_test

import (
	"math"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/dist"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

func TestBadSpecsAreRefused(t *testing.T) {
	type (
		spec     = volatility.Spec
		mean     = volatility.Mean
		variance = volatility.Volatility
	)
	data := volatility.Data{Returns: clustered(t, 300, 1)}
	for _, c := range []struct {
		spec           spec
		code           fault.Code
		field, mention string
	}{
		{spec{Mean: mean{Type: "ar"}}, fault.InvalidValue, "spec.mean.type", "arma"},
		{spec{Mean: mean{Type: "constant", MA: 1}}, fault.UnusedOption, "spec.mean.ma", "arma"},
		{spec{Mean: mean{AR: -1}}, fault.InvalidValue, "spec.mean.ar", "negative"},
		{spec{Mean: mean{InMean: "log"}}, fault.InvalidValue, "spec.mean.in_mean", "volatility"},
		{spec{Mean: mean{Regressors: []string{"a", "a"}}}, fault.InvalidValue, "spec.mean.regressors[1]", "twice"},
		{spec{Mean: mean{Regressors: []string{"a"}}}, fault.InvalidValue, "data.regressors", `"a"`},
		{spec{Volatility: variance{Type: "figaro"}}, fault.InvalidValue, "spec.volatility.type", "egarch"},
		{
			spec{Volatility: variance{Type: "garch", Arch: 1, Asym: 1}},
			fault.UnusedOption,
			"spec.volatility.asym",
			"gjr",
		},
		{
			spec{Volatility: variance{Type: "arch", Arch: 1, Garch: 1}},
			fault.UnusedOption,
			"spec.volatility.garch",
			"garch",
		},
		{spec{Volatility: variance{Type: "gjr"}}, fault.InvalidValue, "spec.volatility.arch", "constant"},
		{spec{Volatility: variance{Arch: 31}}, fault.LimitExceeded, "spec.volatility.arch", "30"},
		{
			spec{Volatility: variance{Type: "ewma", Arch: 2, Garch: 1}},
			fault.UnusedOption,
			"spec.volatility.arch",
			"igarch",
		},
		{
			spec{Volatility: variance{Type: "aparch", Arch: 1, Asym: 2}},
			fault.InvalidValue,
			"spec.volatility.asym",
			"exceed",
		},
		{
			spec{Volatility: variance{Type: "igarch", Arch: 1, Garch: 1, Targeting: true}},
			fault.UnusedOption,
			"spec.volatility.targeting",
			"long-run",
		},
		{
			spec{Volatility: variance{Targeting: true}, Fixed: values("omega", 1.0)},
			fault.UnusedOption,
			"spec.fixed.omega",
			"targeting",
		},
		{spec{Presample: "first"}, fault.InvalidValue, "spec.presample", "backcast"},
		{spec{Distribution: &dist.Family{Name: "empty"}}, fault.InvalidValue, "spec.distribution", "New"},
		{spec{Fixed: values("alpha", 0.1)}, fault.UnusedOption, "spec.fixed.alpha", "alpha1"},
		{spec{Fixed: values("nu", 2.0)}, fault.InvalidValue, "spec.fixed.nu", "2.05"},
		{spec{Fixed: values("mu", math.Inf(1))}, fault.InvalidValue, "spec.fixed.mu", "finite"},
		{spec{Fixed: values("mu", 0.0, "mu", 1.0)}, fault.InvalidValue, "spec.fixed.mu", "twice"},
		{spec{Fixed: values("beta1", -0.1)}, fault.InvalidValue, "spec.fixed.beta1", "from 0"},
		{spec{Fixed: values("alpha1", 0.3, "beta1", 0.8)}, fault.InvalidValue, "spec.fixed", "persistence"},
		{spec{Fixed: values("beta1", 1.2)}, fault.InvalidValue, "spec.fixed", "stationary"},
		{usual("gjr", nil, values("alpha1", 0.05, "gamma1", -0.1)...), fault.InvalidValue,
			"spec.fixed", "alpha1 + gamma1"},
		{usual("igarch", nil, values("alpha1", 0.1, "beta1", 0.8)...), fault.InvalidValue, "spec.fixed", "sum to 1"},
		{usual("ewma", nil, values("omega", 0.1)...), fault.InvalidValue, "spec.fixed.omega", "0 to 0"},
	} {
		_, err := volatility.Fit(t.Context(), c.spec, data, volatility.FitOptions{})
		refused(t, err, c.code, c.field, c.mention)
	}
	_, err := volatility.Fit(t.Context(), spec{}, data, volatility.FitOptions{Inference: "sandwich"})
	refused(t, err, fault.InvalidValue, "inference", "robust")
}

func TestBadDataAreRefused(t *testing.T) {
	good := clustered(t, 300, 1)
	x := noise(300, 2)
	with := func(day int, value float64) []float64 { return slices.Replace(slices.Clone(good), day, day+1, value) }
	named := func(columns ...[]float64) (regressors []volatility.Regressor) {
		for i, column := range columns {
			regressors = append(regressors, volatility.Regressor{Name: "ab"[i : i+1], Values: column})
		}
		return regressors
	}
	big := volatility.Spec{Mean: volatility.Mean{AR: 2, MA: 2}, Volatility: volatility.Volatility{Arch: 2, Garch: 2}}
	inMean := volatility.Spec{Mean: volatility.Mean{Regressors: []string{"a", "b"}}}
	inVariance := volatility.Spec{Volatility: volatility.Volatility{Regressors: []string{"a"}}}
	for _, c := range []struct {
		spec           volatility.Spec
		returns        []float64
		regressors     []volatility.Regressor
		code           fault.Code
		field, mention string
	}{
		{big, good[:10], nil, fault.TooFewObservations, "data.returns", "minimum of 57"},
		{big, nil, nil, fault.TooFewObservations, "data.returns", "minimum"},
		{big, slices.Repeat([]float64{0.1}, 300), nil, fault.ConstantSeries, "data.returns", "constant"},
		{big, make([]float64, 300), nil, fault.ConstantSeries, "data.returns", "constant"},
		{big, with(7, math.NaN()), nil, fault.InvalidValue, "data.returns[7]", "finite"},
		{big, with(0, math.Inf(-1)), nil, fault.InvalidValue, "data.returns[0]", "finite"},
		{big, with(299, 1e30), nil, fault.InvalidValue, "data.returns[299]", "1e+20"},
		{big, scaled(good, 1e-200), nil, fault.LimitExceeded, "data.returns", "rescale"},
		{big, good, named(x), fault.UnusedOption, "data.regressors.a", "spec.mean.regressors"},
		{inMean, good, named(x, x[1:]), fault.InvalidValue, "data.regressors.b", "299"},
		{inMean, good, named(x, with(3, math.NaN())), fault.InvalidValue, "data.regressors.b[3]", "finite"},
		{inMean, good, named(x, scaled(x, -1e6)), fault.InvalidValue, "spec.mean.regressors[1]", "combination"},
		{inMean, good, named(slices.Repeat([]float64{0.3}, 300), x), fault.InvalidValue,
			"spec.mean.regressors[0]", "constant"},
		{inMean, good, named(x, scaled(good, 2)), fault.ConstantSeries, "spec.mean", "exactly"},
		{inVariance, good, named(slices.Concat([]float64{1, -1}, x[2:])), fault.InvalidValue,
			"data.regressors.a[1]", "negative"},
	} {
		_, err := volatility.Fit(t.Context(), c.spec, volatility.Data{
			Returns: c.returns, Regressors: c.regressors,
		}, volatility.FitOptions{})
		refused(t, err, c.code, c.field, c.mention)
	}
}

func TestBadRequestsOfAModelAreRefused(t *testing.T) {
	data := volatility.Data{
		Returns: clustered(t, 300, 1), Regressors: []volatility.Regressor{{Name: "a", Values: noise(300, 2)}},
	}
	m := assert.Must(volatility.Fit(t.Context(), volatility.Spec{Mean: volatility.Mean{Regressors: []string{"a"}}},
		data, volatility.FitOptions{}))
	future := []volatility.Regressor{{Name: "a", Values: noise(250, 3)}}
	for _, c := range []struct {
		options        volatility.ForecastOptions
		code           fault.Code
		field, mention string
	}{
		{volatility.ForecastOptions{}, fault.InvalidValue, "horizon", "1 or more"},
		{volatility.ForecastOptions{Horizon: 10_001}, fault.LimitExceeded, "horizon", "10000"},
		{volatility.ForecastOptions{Horizon: 1}, fault.InvalidValue, "regressors", `"a"`},
		{volatility.ForecastOptions{Horizon: 251, Regressors: future}, fault.InvalidValue, "regressors.a", "251"},
		{
			volatility.ForecastOptions{Horizon: 1, Regressors: future, Bands: []float64{0.5, 95}},
			fault.InvalidValue,
			"bands[1]",
			"probability",
		},
		{
			volatility.ForecastOptions{Horizon: 250, Regressors: future, Bands: []float64{0.5}, Paths: 1_500_000},
			fault.LimitExceeded,
			"paths",
			"250000000",
		},
	} {
		_, err := m.Forecast(t.Context(), c.options)
		refused(t, err, c.code, c.field, c.mention)
	}
	_, err := m.Filter(t.Context(), head(data, 0, 100))
	refused(t, err, fault.TooFewObservations, "data.returns", "300")
	_, err = m.Advance(t.Context(), volatility.Data{})
	refused(t, err, fault.TooFewObservations, "data.returns", "no new")
	_, err = volatility.Define(volatility.Spec{Fixed: values("mu", 0.0)}, 1)
	refused(t, err, fault.InvalidValue, "spec.fixed", "omega")
	_, err = volatility.Define(usual(volatility.EWMA, dist.Normal, values("mu", 0.0, "decay", 0.94)...), 0)
	refused(t, err, fault.InvalidValue, "variance", "long-run")
	m.State.Variances = nil
	_, err = m.Forecast(t.Context(), volatility.ForecastOptions{Horizon: 1, Regressors: future})
	refused(t, err, fault.InvalidValue, "", "state")
}
