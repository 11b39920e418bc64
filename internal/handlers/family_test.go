package handlers

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
)

func TestEveryVarianceServesEveryRoute(t *testing.T) {
	r := onSQLite(t).start(t)
	schemas := apitest.Contract(t).Components.Schemas
	returns := apitest.Returns(3, 600)
	distributions := schemas["Distribution"].Value.Enum
	means := []string{`{"type": "arma"}`, `{"type": "zero"}`, `{"in_mean": "volatility"}`,
		`{"ar": 1, "in_mean": "variance"}`}
	for i, kind := range schemas["VolatilityType"].Value.Enum {
		if kind == "har" { // needs more than returns, and has a test of its own
			continue
		}
		mean := means[i%len(means)]
		if i >= slices.Index(schemas["VolatilityType"].Value.Enum, any("rolling")) { // These take no premium.
			mean = []string{`{"ar": 1}`, `{"type": "zero"}`}[i%2]
		}
		spec := fmt.Sprintf(`{"mean": %s, "volatility": {"type": %q}, "distribution": %q}`,
			mean, kind, distributions[i%len(distributions)])
		m := r.fit(returns, specOf(t, spec))
		assert.Equal(t, spec+" converged", m.Converged, true)
		same(t, "the fit of the echoed spec", r.fit(returns, m.Spec).Fit, m.Fit)

		imported := m.Spec
		imported.Fixed = m.Params
		assert.Within(t, "loglik of the imported "+spec, *r.fit(returns, imported).Loglik, *m.Loglik, 1e-6)

		path := "/v1/models/" + m.ID
		next := r.Get(path + "/forecast?horizon=3").Forecast().Steps[0]
		assert.Relative(t, "the first simulated volatility",
			r.Post(path+"/simulations", nil).Simulation().Volatility[0][0], next.Volatility, 1e-12)
		r.Post(path+"/var", `{"horizon": 3, "paths": 2000}`).Risk()
		r.Get(path + "/diagnostics").Diagnostics()
		rolled := r.Post(path+"/observations", `{"data": {"returns": [0.5]}}`).Created()
		days := r.Get("/v1/models/" + rolled.ID + "/series?offset=600").Series()
		assert.Relative(t, "the new day's volatility", days.Volatility[0], next.Volatility, 1e-9)
		assert.Within(t, "the new day's mean", days.Mean[0], next.Mean, 1e-9)
	}
}

func TestEWMAWithAFixedDecayIsTheTextbookRecursion(t *testing.T) {
	r := onSQLite(t).start(t)
	returns := apitest.Returns(1, 1000)
	m := r.fit(returns, specOf(t, `{"mean": {"type": "zero"}, "volatility": {"type": "ewma"},
		"distribution": "normal", "fixed": {"decay": 0.94}}`))
	variance := 1.0 // The start has faded by 0.94¹⁰⁰⁰.
	for _, x := range returns {
		variance = 0.94*variance + 0.06*x*x
	}
	assert.Relative(t, "variance", r.Get("/v1/models/" + m.ID + "/forecast?horizon=10").Forecast().Steps[9].Variance,
		variance, 1e-9)
}

func TestInferenceFollowsFromTheCovariance(t *testing.T) {
	m := onSQLite(t).start(t).fit(apitest.Returns(2, 1500),
		specOf(t, `{"volatility": {"targeting": true}, "fixed": {"nu": 8}}`))
	same(t, "param_names", m.ParamNames, []string{"mu", "omega", "alpha1", "beta1", "nu"})
	assert.Equal(t, "the status of omega", member(t, m.ParamStatus, "omega"), "derived")
	for _, i := range []int{0, 2, 3} {
		name := m.ParamNames[i]
		value := m.Params[i].Value
		spread := math.Sqrt(m.ParamCovariance[i][i])
		assert.Relative(t, "t of "+name, *member(t, m.TStatistics, name), value/spread, 1e-12)
		p := math.Erfc(math.Abs(value/spread) / math.Sqrt2)
		assert.Relative(t, "p of "+name, *member(t, m.PValues, name), p, 1e-9)
		assert.Within(t, "lower of "+name, member(t, m.ConfidenceIntervals, name).Lower, value-1.959964*spread, 1e-7)
		assert.Within(t, "upper of "+name, member(t, m.ConfidenceIntervals, name).Upper, value+1.959964*spread, 1e-7)
	}
	assert.Equal(t, "t of a fixed parameter", member(t, m.TStatistics, "nu"), nil)
	assert.Equal(t, "its interval", member(t, m.ConfidenceIntervals, "nu"), nil)
	assert.Relative(t, "hannan_quinn", *m.HannanQuinn, 2*4*math.Log(math.Log(1500))-2**m.Loglik, 1e-12)
}

// withRegressors returns a sample whose mean is 0.5·market and whose variance is 1 + 3·event.
func withRegressors(n int) (data contract.Data, market, event []float64) {
	returns := apitest.Simulate(1, n, 0, 0)
	market = apitest.Simulate(2, n, 0, 0)
	event = make([]float64, n)
	for t := range returns {
		event[t] = float64(t % 5 / 4)
		returns[t] = 0.5*market[t] + math.Sqrt(1+3*event[t])*returns[t]
	}
	data = percent(returns)
	data.Regressors = contract.Regressors{{Name: "market", Value: market}, {Name: "event", Value: event}}
	return data, market, event
}

// regressed is the spec that suits withRegressors.
const regressed = `{"mean": {"regressors": ["market"]}, "volatility": {"type": "constant", "regressors": ["event"]},
	"distribution": "normal"}`

func TestRegressorsAreFittedStoredAndNeededAhead(t *testing.T) {
	r := onSQLite(t).start(t)
	data, _, _ := withRegressors(3000)
	m := r.Post("/v1/models", with(t, data, `"name": "m", "spec": `+regressed)).Created()
	for name, want := range map[string]float64{"mean_market": 0.5, "omega": 1, "variance_event": 3} {
		assert.Within(t, name, member(t, m.Params, name), want, 4**member(t, m.StdErrors, name))
	}
	mean := member(t, m.Params, "mu") + 2*member(t, m.Params, "mean_market")
	variance := member(t, m.Params, "omega") + member(t, m.Params, "variance_event")

	const ahead = `"regressors": {"market": [2, 0], "event": [1, 0]}`
	step := r.Post("/v1/models/m/forecast", `{"horizon": 2, `+ahead+`}`).Forecast().Steps[0]
	assert.Relative(t, "mean", step.Mean, mean, 1e-12)
	assert.Relative(t, "variance", step.Variance, variance, 1e-12)
	risk := r.Post("/v1/models/m/var", `{`+ahead+`}`).Risk()
	assert.Relative(t, "var", risk.Results[0].Var, 2.3263478740*math.Sqrt(variance)-mean, 1e-9)
	paths := r.Post("/v1/models/m/simulations", `{`+ahead+`}`).Simulation()
	assert.Relative(t, "simulated volatility", paths.Volatility[0][0], math.Sqrt(variance), 1e-12)
	const resampled = `"method": "filtered_historical", ` + ahead
	same(t, "from the stored regressors", r.Post("/v1/models/m/var", `{`+resampled+`}`).Risk().Results,
		r.Post("/v1/var", with(t, data, `"spec": `+regressed+`, `+resampled)).Risk().Results)

	r.Get("/v1/models/m/forecast").Problem(422, "invalid_value", "regressors", `"market"`, "POST")
	r.Post("/v1/models/m/var", `{"horizon": 3, `+ahead+`}`).
		Problem(422, "invalid_value", "regressors.market", "2 values where 3")
	r.Post("/v1/models/m/var", `{"regressors": {"market": [null]}}`).
		Problem(422, "wrong_type", "regressors.market[0]", "null")

	r.Post("/v1/models/m/observations", `{"data": {"returns": [1]}, "refit": true}`).
		Problem(422, "invalid_value", "data.regressors", "market")
	r.Post("/v1/models/m/observations", `{"data": {"returns": [1, 1], `+ahead+`}}`).Created()
	assert.Relative(t, "the added day's mean", r.Get("/v1/models/m/series?offset=3000").Series().Mean[0], mean, 1e-12)
	assert.Equal(t, "nobs", r.Post("/v1/models/m/observations", `{"refit": true, "window": 1000}`).Created().Nobs, 1000)
}

func TestRegressorsStayWithTheirRows(t *testing.T) {
	r := onSQLite(t).start(t)
	data, market, event := withRegressors(400)
	want := r.Post("/v1/models", with(t, data, `"spec": `+regressed)).Created()

	// As prices, newest first, with no regressors for the oldest and a row that has no price.
	untidy := func(first float64, rest []float64, inGap float64) []float64 {
		column := slices.Insert(slices.Concat([]float64{first}, rest), 100, inGap)
		slices.Reverse(column)
		return column
	}
	gap := math.NaN()
	dates := apitest.Weekdays(402)
	slices.Reverse(dates)
	data = contract.Data{
		Prices: untidy(100, apitest.Prices(data.Returns)[1:], gap), Dates: dates, Missing: "drop",
		Regressors: contract.Regressors{
			{Name: "event", Value: untidy(gap, event, 9)},
			{Name: "market", Value: untidy(gap, market, 9)},
		},
	}
	got := r.Post("/v1/models", with(t, data, `"spec": `+regressed)).Created()
	assert.Relative(t, "loglik", *got.Loglik, *want.Loglik, 1e-9)

	data.Regressors[0].Value[7] = -1
	r.Post("/v1/models", with(t, data, `"spec": `+regressed)).
		Problem(422, "invalid_value", "data.regressors.event[7]", "negative")
}
