package handlers

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
)

// fixed holds the parameters of a GARCH(1,1).
func fixed(mu, omega, alpha, beta float64) contract.FixedParams {
	return contract.FixedParams{
		{Name: "mu", Value: mu},
		{Name: "omega", Value: omega},
		{Name: "alpha1", Value: alpha},
		{Name: "beta1", Value: beta},
	}
}

func TestVaRUsesTheUnitVarianceT(t *testing.T) {
	spec := contract.Spec{Fixed: fixed(0, 1, 0, 0)}
	spec.Fixed.Add("nu", 5)
	risk := onSQLite(t).start(t).Post("/v1/var", contract.FitVarRequest{
		Data: percent(apitest.Returns(1, 300)), Spec: spec,
	}).Risk()
	assert.Equal(t, "the default confidence", risk.Results[0].Confidence, 0.99)
	assert.Within(t, "var", risk.Results[0].Var, 2.606, 5e-4)
	assert.Equal(t, "an amount without a value", risk.Results[0].VarAmount, nil)
}

func TestLongAndShortAmountsInEveryUnit(t *testing.T) {
	const mu, deviation, quantile, tailMean = 0.25, 2, 2.3263478740, 2.6652142203 // the normal at 99%
	r := onSQLite(t).start(t)
	for units, perUnit := range map[contract.Units]float64{"percent": 0.01, "fraction": 1, "absolute": 1} {
		for _, side := range []float64{1, -1} {
			result := r.Post("/v1/var", contract.FitVarRequest{
				Data:  contract.Data{Returns: apitest.Returns(1, 300), Units: units},
				Spec:  contract.Spec{Distribution: "normal", Fixed: fixed(mu, deviation*deviation, 0, 0)},
				Value: new(side * 5000),
			}).Risk().Results[0]
			assert.Relative(t, "var", result.Var, deviation*quantile-side*mu, 1e-9)
			assert.Relative(t, "cvar", result.Cvar, deviation*tailMean-side*mu, 1e-9)
			assert.Relative(t, "var_amount", *result.VarAmount, 5000*perUnit*result.Var, 1e-12)
			assert.Relative(t, "cvar_amount", *result.CvarAmount, 5000*perUnit*result.Cvar, 1e-12)
		}
	}
}

func TestOneCallGivesWhatAStoredModelGives(t *testing.T) {
	onBoth(t, func(t *testing.T, s setup) {
		r := s.start(t)
		returns := apitest.Returns(4, 800)
		levels := []float64{0.99, 0.95, 0.975}
		direct := r.Post("/v1/var", contract.FitVarRequest{
			Data: percent(returns), Confidence: levels, Value: new(1e6),
		}).Risk()
		assert.Equal(t, "models stored by /v1/var", r.modelCount(), 0)

		m := r.fit(returns, contract.Spec{})
		stored := s.start(t).Post("/v1/models/"+m.ID+"/var", contract.VarRequest{Confidence: levels, Value: new(1e6)}).
			Risk()
		assert.Equal(t, "results", apitest.JSON(t, stored.Results), apitest.JSON(t, direct.Results))
		assert.Equal(t, "fit", apitest.JSON(t, m.Fit), apitest.JSON(t, direct.Fit))
		for i, level := range levels {
			assert.Equal(t, "confidence", stored.Results[i].Confidence, level)
		}
	})
}

func TestForecastStepsSumsAndYearlyRates(t *testing.T) {
	r := onSQLite(t).start(t)
	returns := apitest.Returns(1, 300)
	spec := contract.Spec{Distribution: "normal", Fixed: fixed(0.5, 0.1, 0.1, 0.8)}
	// The last shock is chosen to make the next variance 2.
	last := r.fit(returns, spec).State.Variances[0]
	returns[299] = 0.5 + math.Sqrt((2-0.1-0.8*last)/0.1)
	path := "/v1/models/" + r.fit(returns, spec).ID + "/forecast"

	steps := r.Get(path + "?horizon=250").Forecast().Steps
	assert.Relative(t, "step 1", steps[0].Variance, 2, 1e-9)
	assert.Relative(t, "the limit", steps[249].Variance, 1, 1e-9)
	second := steps[1]
	assert.Equal(t, "step", second.Step, 2)
	assert.Relative(t, "variance", second.Variance, 1.9, 1e-9)
	assert.Relative(t, "volatility", second.Volatility, math.Sqrt(1.9), 1e-9)
	assert.Relative(t, "cumulative_mean", second.CumulativeMean, 1, 1e-9)
	assert.Relative(t, "cumulative_volatility", second.CumulativeVolatility, math.Sqrt(3.9), 1e-9)
	assert.Relative(t, "annualized_volatility", *second.AnnualizedVolatility, math.Sqrt(1.9*252), 1e-9)
	assert.Relative(t, "annualized_cumulative_volatility",
		*second.AnnualizedCumulativeVolatility, math.Sqrt(1.95*252), 1e-9)

	steps = r.Get(path + "?periods_per_year=52").Forecast().Steps
	assert.Equal(t, "steps by default", len(steps), 1)
	assert.Relative(t, "at 52 a year", *steps[0].AnnualizedVolatility, math.Sqrt(2*52), 1e-9)
}

func TestResultsNameTheDayMadeAndTheDayTheyAreFor(t *testing.T) {
	onBoth(t, func(t *testing.T, s setup) {
		req := named("m", 1)
		req.Data.Dates = apitest.Weekdays(500)
		s.start(t).Post("/v1/models", req).Created()

		r := s.start(t)
		risk := r.Post("/v1/models/m/var", nil).Risk()
		assert.Equal(t, "as_of", risk.AsOf, "2024-06-28")
		assert.Equal(t, "for_date", risk.Results[0].ForDate, "2024-07-01")
		forecast := r.Get("/v1/models/m/forecast?horizon=6").Forecast()
		assert.Equal(t, "as_of", forecast.AsOf, "2024-06-28")
		assert.Equal(t, "for_date of step 6", forecast.Steps[5].ForDate, "2024-07-08")
	})
}

func TestIntradayDataIsNotAnnualizedByGuess(t *testing.T) {
	r := onSQLite(t).start(t)
	req := named("m", 1)
	for i := range req.Data.Returns {
		req.Data.Dates = append(req.Data.Dates, time.Unix(int64(i)*3600, 0).UTC().Format(time.RFC3339))
	}
	r.Post("/v1/models", req).Created()
	forecast := r.Get("/v1/models/m/forecast").Forecast()
	assert.Equal(t, "annualized_volatility", forecast.Steps[0].AnnualizedVolatility, nil)
	wantWarning(t, forecast.Warnings, "periods_unknown")
	step := r.Get("/v1/models/m/forecast?periods_per_year=8760").Forecast().Steps[0]
	assert.Relative(t, "annualized_volatility", *step.AnnualizedVolatility, step.Volatility*math.Sqrt(8760), 1e-12)
}

func TestPricesNewestFirstWithAGapGiveTheFitOfTheirReturns(t *testing.T) {
	r := onSQLite(t).start(t)
	returns := apitest.Returns(5, 600)
	prices := apitest.Prices(returns)
	data := contract.Data{Prices: slices.Insert(prices, 50, math.NaN()), Dates: apitest.Weekdays(602), Missing: "drop"}
	slices.Reverse(data.Prices)
	slices.Reverse(data.Dates)
	m := r.Post("/v1/models", contract.ModelRequest{Data: data, Spec: normal}).Created()
	assert.Relative(t, "loglik", *m.Loglik, *r.fit(returns, normal).Loglik, 1e-9)
	assert.Equal(t, "dropped", m.Data.Dropped, 1)

	risk := r.Post("/v1/models/"+m.ID+"/var", `{"value": 1000}`).Risk()
	assert.Relative(t, "var_amount", *risk.Results[0].VarAmount, 10*risk.Results[0].Var, 1e-12)
	wantWarning(t, risk.Warnings, "dates_reversed")
	wantWarning(t, risk.Warnings, "missing_dropped")
}
