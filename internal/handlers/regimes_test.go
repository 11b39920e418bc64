package handlers

import (
	"fmt"
	"math"
	"net/http"
	"os"
	"path/filepath"
	"testing"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/reference"
)

// stretches multiplies equal parts of simulated noise by the volatilities.
func stretches(each int, volatilities ...float64) contract.Data {
	returns := apitest.Simulate(5, each*len(volatilities), 0, 0)
	for i := range returns {
		returns[i] *= volatilities[i/each]
	}
	return contract.Data{Returns: returns, Dates: apitest.Weekdays(len(returns)), Units: contract.UnitsPercent}
}

func TestRegimesGiveTheVaROfTheirMixture(t *testing.T) {
	r := onSQLite(t).start(t)
	data := stretches(50, 1, 4, 1, 1, 4, 1, 4, 4, 1, 1, 4, 1)
	const spec = `"spec": {"mean": {"type": "zero"}, "volatility": {"type": "msgarch"}, "distribution": "normal"}`
	m := r.Post("/v1/models", with(t, data, spec)).Created()
	calm, wild := m.Regimes[0], m.Regimes[1]
	assert.Relative(t, "duration", calm.Duration, 1/calm.Transitions[1], 1e-9)
	assert.Within(t, "the wild share", wild.Share, 5.0/12, 0.1)

	path := "/v1/models/" + m.ID
	result := r.Post(path+"/var", `{"confidence": [0.99]}`).Risk().Results[0]
	tail, loss := 0.0, 0.0
	for _, regime := range m.Regimes {
		z := result.Var / regime.Volatility
		tail += regime.Probability * math.Erfc(z/math.Sqrt2) / 2
		loss += regime.Probability * regime.Volatility * math.Exp(-z*z/2) / math.Sqrt(2*math.Pi)
	}
	assert.Relative(t, "the chance of a breach", tail, 0.01, 1e-9)
	assert.Relative(t, "cvar", result.Cvar, loss/0.01, 1e-9)
	simulated := r.Post(path+"/var", `{"method": "monte_carlo", "paths": 200000}`).Risk().Results[0]
	assert.Relative(t, "simulated var", simulated.Var, result.Var, 0.03)

	rolled := r.Post(path+"/observations", `{"data": {"returns": [-6], "dates": ["2040-01-02"]}}`).Created()
	days := r.Get("/v1/models/" + rolled.ID + "/series?offset=570").Series()
	assert.Relative(t, "the new day's var", days.Risk[0].Var[30], result.Var, 1e-9)
	assert.Relative(t, "its predicted probability", days.Regimes[1].Predicted[30], wild.Probability, 1e-9)
	assert.Within(t, "its filtered one", days.Regimes[1].Filtered[30], 1, 0.01)
	assert.Within(t, "a calm day's smoothed one", days.Regimes[0].Smoothed[5], 1, 0.01)
	assert.Equal(t, "rows of CSV", len(r.Get(path + "/series?format=csv").CSV()["regime2_smoothed"]), 600)
	fits := member(t, r.Get(path + "/diagnostics").Diagnostics().Series[0].Tests, "kolmogorov_smirnov")
	if !(fits.PValue >= 0.05) {
		t.Errorf("the true kind of model is rejected: %+v", fits)
	}

	ranked := r.Post("/v1/selections",
		with(t, data, `"spec": {"volatility": {"truncation": 50}, "distribution": "normal"},
		"grid": {"volatility": ["garch", "figarch", "harch", "component", "rolling", "msgarch"]}`)).
		Selection(http.StatusOK)
	assert.Equal(t, "candidates", len(ranked.Ranking), 6)
	assert.Equal(t, "the best type", ranked.Best.Spec.Volatility.Type, contract.VolatilityTypeMsgarch)
	run := r.Post("/v1/backtests", with(t, data, spec+`, "window": 400, "refit_every": 100`)).
		Backtest(http.StatusCreated)
	assert.Equal(t, "failed refits", run.FailedRefitCount, 0)

	r.Post("/v1/selections",
		with(t, data, `"spec": {"volatility": {"regimes": 3}}, "grid": {"volatility": ["garch"]}`)).
		Problem(422, "unused_option", "spec.volatility.regimes")
	several := contract.Data{Series: apitest.Assets(1, 2, 400), Units: contract.UnitsPercent}
	r.Post("/v1/models", with(t, several, spec)).Problem(422, "unused_option", "spec.volatility.type", "one series")
	joint := r.Post("/v1/models", with(t, several, `"spec": {"volatility": {"type": "figarch", "truncation": 100}}`)).
		Created()
	r.Post("/v1/models/"+joint.ID+"/var",
		fmt.Sprintf(`{"horizon": 3, "paths": 2000, "weights": {%q: 1}}`, joint.Assets[0])).Risk()
}

func TestBreaksAreDatedAndAFitCanStartAtTheLast(t *testing.T) {
	r := onSQLite(t).start(t)
	data := stretches(400, 1, 3, 0.5)
	found := r.Post("/v1/diagnostics", with(t, data, `"break_search": "bai_perron"`)).Diagnostics().Series[0]
	assert.Equal(t, "breaks", len(found.Breaks), 2)
	for k, b := range found.Breaks {
		assert.Within(t, "a break's place", float64(b.Index), float64(400*(k+1)), 10)
		assert.Equal(t, "its date", b.Date, data.Dates[b.Index])
	}
	r.Post("/v1/diagnostics", with(t, data, `"max_breaks": 3`)).Problem(422, "unused_option", "max_breaks")
	asked := r.Post("/v1/diagnostics", with(t, data, `"break_search": "bai_perron", "break_count": 3`)).Diagnostics()
	assert.Equal(t, "the breaks asked for", len(asked.Series[0].Breaks), 3)
	wantWarning(t, asked.Warnings, "breaks_not_supported")
	r.Post("/v1/diagnostics", with(t, data, `"break_search": "bai_perron", "break_count": 10`)).
		Problem(422, "too_few_observations", "break_count", "room for 9")

	const plain = `"spec": {"volatility": {"type": "constant"}, "distribution": "normal"}`
	data.SinceLastBreak = true
	m := r.Post("/v1/models", with(t, data, plain)).Created()
	same(t, "the break", *m.Data.LastBreak, found.Breaks[1])
	assert.Equal(t, "the first date", m.Data.FirstDate, found.Breaks[1].Date)
	assert.Relative(t, "the volatility", *m.LongRunVolatility, 0.5, 0.1)

	run := r.Post("/v1/backtests", with(t, data, plain+`, "window": 600, "refit_every": 100`)).
		Backtest(http.StatusCreated)
	days := r.Get("/v1/backtests/" + run.ID + "/series").BacktestSeries()
	assert.Relative(t, "the forecast before the second break", days.Volatility[199], 3, 0.2)
	assert.Relative(t, "and after it", days.Volatility[400], 0.5, 0.2)

	steady := stretches(400, 1)
	steady.SinceLastBreak = true
	wantWarning(t, r.Post("/v1/models", with(t, steady, plain)).Created().Warnings, "no_break")
}

// uploadReference stores a file of the reference data as a dataset.
func (r replica) uploadReference(t *testing.T, name, file string) {
	text, err := os.ReadFile(filepath.Join(reference.Dir(t), "data", file))
	assert.NoError(t, err)
	r.Upload("name="+name, string(text)).Dataset(http.StatusCreated)
}

func TestImpliedVolatilityIsAVarianceRegressor(t *testing.T) {
	r := onSQLite(t).start(t)
	r.uploadReference(t, "index", "as-published/yahoo-sp500.csv")
	r.uploadReference(t, "vix", "as-published/fred-vix.csv")
	const request = `{"data": {"dataset": "index", "from": "2014-01-03",
		"regressor_columns": [{"dataset": "vix", "column": "vix", "lag": 1, "transform": "implied_variance"}]},
		"spec": {"volatility": {"type": "gjr", "regressors": ["vix"]}}}`
	m := r.Post("/v1/models", request).Created()
	without := r.Post("/v1/models",
		`{"data": {"dataset": "index", "from": "2014-01-03"}, "spec": {"volatility": {"type": "gjr"}}}`).Created()
	if m.Nobs != without.Nobs || *m.Loglik < *without.Loglik+5 {
		t.Errorf("with the VIX %d returns have a log-likelihood of %v, and without it %d have %v",
			m.Nobs, *m.Loglik, without.Nobs, *without.Loglik)
	}
	assert.Relative(t, "the next value, from the VIX's 25.42 on the last day",
		member(t, m.Data.NextRegressors, "vix"), 25.42*25.42/252, 1e-12)
	given := r.Post("/v1/models/"+m.ID+"/var", fmt.Sprintf(`{"regressors": {"vix": [%v]}}`, 25.42*25.42/252)).Risk()
	assert.Relative(t, "var", r.Post("/v1/var", request).Risk().Results[0].Var, given.Results[0].Var, 1e-12)
	wantWarning(t, r.Get("/v1/models/"+m.ID+"/forecast?horizon=5").Forecast().Warnings, "held_regressors")
}

func TestHARTakesTheRealizedVarianceOfItsDataset(t *testing.T) {
	r := onSQLite(t).start(t)
	r.uploadReference(t, "spy", "spy-realized.csv")
	const request = `{"data": {"dataset": "spy", "units": "percent"%s}, "spec": {"volatility": {"type": "har"}}%s}`
	m := r.Post("/v1/models", fmt.Sprintf(request, "", "")).Created()
	assert.Within(t, "the day's coefficient", member(t, m.Params, "alpha1"), 0.660212, 5e-7)
	wantThat(t, "a news impact", r.Get("/v1/models/"+m.ID+"/series").Series().NewsImpact.Shocks == nil)
	run := r.Post("/v1/backtests", fmt.Sprintf(request, "",
		`, "window": 500, "refit_every": 100, "confidence": [0.95]`)).Backtest(http.StatusCreated)
	assert.Within(t, "the share of breaches", float64(run.Results[0].Breaches)/float64(run.Results[0].Observations),
		0.05, 0.02)

	early := r.Post("/v1/models", fmt.Sprintf(request, `, "to": "2007-12-31"`, "")).Created()
	assert.Equal(t, "days after rolling forward",
		r.Post("/v1/models/"+early.ID+"/observations", `{"data": {"dataset": "spy"}}`).Created().Nobs, m.Nobs)
}

func TestAJointModelTakesItsLaggedRegressorsAhead(t *testing.T) {
	r := onSQLite(t).start(t)
	assets := apitest.Assets(1, 2, 300)
	file := "date,a,b,level"
	a := apitest.Prices(assets[0].Returns)
	b := apitest.Prices(assets[1].Returns)
	for row, date := range apitest.Weekdays(301) {
		file += fmt.Sprintf("\n%s,%v,%v,%d", date, a[row], b[row], 20+row%7)
	}
	r.Upload("name=all", file).Dataset(http.StatusCreated)
	r.Post("/v1/models", `{"name": "m",
		"data": {"dataset": "all", "columns": ["a", "b"], "regressor_columns": [{"column": "level", "lag": 1}]},
		"spec": {"volatility": {"regressors": ["level"]}, "distribution": "normal"}}`).Created()
	const given = `, "regressors": {"level": [26]}}`
	for _, ask := range []string{`{"weights": {"a": 1}`,
		`{"weights": {"a": 1}, "method": "historical", "stress": [{"shocks": {"b": -3}}]`} {
		got := r.Post("/v1/models/m/var", ask+"}").Risk()
		want := r.Post("/v1/models/m/var", ask+given).Risk()
		same(t, "results", got.Results, want.Results)
		same(t, "stress", got.Stress, want.Stress)
	}
	r.Post("/v1/models/m/var", `{"weights": {"a": 1}, "method": "historical"`+given).
		Problem(422, "unused_option", "regressors")
	wantWarning(t, r.Get("/v1/models/m/forecast?horizon=2").Forecast().Warnings, "held_regressors")
	wantWarning(t, r.Post("/v1/models/m/simulations", `{"horizon": 2}`).Simulation().Warnings, "held_regressors")
}
