package handlers

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
	valueatrisk "github.com/riskd/riskd/pkg/var"
	"github.com/riskd/riskd/pkg/volatility"
)

func TestEveryVaROptionReachesTheLibraryByBothRoutes(t *testing.T) {
	r := onSQLite(t).start(t)
	data := percent(apitest.Simulate(6, 1500, 0.1, 0.85))
	data.ReturnType = "simple"
	for i := 0; i < len(data.Returns); i += 20 {
		data.Returns[i] *= 2 // Cornish-Fisher needs some kurtosis.
	}
	r.Post("/v1/models", with(t, data, `"name": "m"`)).Created()
	sample := volatility.Data{Returns: data.Returns}
	model, err := volatility.Fit(t.Context(), volatility.Spec{}, sample, volatility.FitOptions{})
	assert.NoError(t, err)
	for options, asked := range map[string]valueatrisk.Request{
		`"side": "short"`:                  {Side: "short"},
		`"horizon": 10, "sqrt_time": true`: {Horizon: 10, SqrtTime: true},
		`"horizon": 10, "paths": 5000, "seed": 18446744073709551615`: {
			Horizon: 10, Paths: 5000, Seed: new(uint64(math.MaxUint64)),
		},
		`"method": "filtered_historical", "horizon": 5, "paths": 3000, "window": 1200`: {
			Method: "filtered_historical", Horizon: 5, Paths: 3000, Window: 1200,
		},
		`"method": "historical", "horizon": 5`:               {Method: "historical", Horizon: 5},
		`"method": "evt", "tail_fraction": 0.2, "value": -7`: {Method: "evt", TailFraction: 0.2, Value: new(-7.0)},
		`"method": "cornish_fisher"`:                         {Method: "cornish_fisher"},
	} {
		asked.Confidence = []float64{0.99}
		asked.Sample = sample
		asked.Units = "percent"
		asked.ReturnType = "simple"
		want, err := valueatrisk.Compute(t.Context(), model, asked)
		assert.NoError(t, err)
		for _, got := range []contract.Risk{r.Post("/v1/models/m/var", "{"+options+"}").Risk(),
			r.Post("/v1/var", with(t, data, options)).Risk()} {
			result, wanted := got.Results[0], want.Results[0]
			same(t, options, []any{got.Method, got.Side, got.Nobs}, []any{want.Method, want.Side, 1500})
			same(t, "the figures", []float64{result.Var, result.Cvar}, []float64{wanted.VaR, wanted.CVaR})
			same(t, "the counts", []int{got.Observations, got.Scenarios, len(got.Tails)},
				[]int{want.Observations, want.Scenarios, len(want.Tails)})
			assert.Equal(t, "has moments", got.Moments != nil, want.Moments != nil)
			assert.Equal(t, "has a seed", got.Seed != nil, want.Simulation != nil)
			if got.Seed != nil {
				same(t, "the simulation", []any{got.Seed, got.Paths, result.StdErrors.Var, result.StdErrors.Cvar},
					[]any{want.Simulation.Seed, want.Simulation.Paths, wanted.StdErrors.VaR, wanted.StdErrors.CVaR})
			}
		}
	}
}

func TestHistoricalVaRNeedsNoModel(t *testing.T) {
	r := onSQLite(t).start(t)
	historical := func(data contract.Data, members string) contract.Risk {
		return r.Post("/v1/var", with(t, data, `"method": "historical", `+members)).Risk()
	}
	five := historical(percent([]float64{0, -1, -2, -3, -4}), `"confidence": [0.75]`).Results[0]
	assert.Relative(t, "var", five.Var, 3, 1e-12)
	assert.Relative(t, "cvar", five.Cvar, 3.8, 1e-12)
	ten := historical(percent([]float64{-1, -2, -3, -4, -10, -5, -6, -7, -8, -9}),
		`"confidence": [0.9], "spec": {"distribution": "t"}`)
	assert.Relative(t, "cvar of ten", ten.Results[0].Cvar, 10, 1e-12)
	wantWarning(t, ten.Warnings, "unused_option")

	// The worse of the two runs of two days is 100 → 72.
	simple := historical(contract.Data{
		Prices: []float64{100, 90, 72, 90, 90, 90}, ReturnType: "simple",
	}, `"confidence": [0.75], "horizon": 2`)
	assert.Relative(t, "compounded", simple.Results[0].Cvar, 28, 1e-12)
	exact := historical(contract.Data{Prices: []float64{100, 80, 90, 95, 99}},
		`"confidence": [0.75], "value": 1000, "exact_revaluation": true`)
	assert.Relative(t, "revalued", *exact.Results[0].CvarAmount, 200, 1e-12)

	mistaken := historical(percent(apitest.Prices(apitest.Returns(1, 300))), `"confidence": [0.9]`)
	wantWarning(t, mistaken.Warnings, "looks_like_prices")
	r.Post("/v1/var", with(t, percent(slices.Repeat([]float64{-1}, 300)), `"method": "historical"`)).
		Problem(422, "constant_series", "data.returns")
}

func TestVaRThatDoesNotExistIsRefused(t *testing.T) {
	r := onSQLite(t).start(t)
	returns := apitest.Returns(1, 500)
	r.Post("/v1/var",
		with(t, percent(returns), `"spec": {"fixed": {"nu": 5}}, "value": -1, "exact_revaluation": true`)).
		Problem(422, "infinite_cvar", "exact_revaluation")
	returns[100] = -40
	r.Post("/v1/var", with(t, percent(returns), `"method": "cornish_fisher"`)).Problem(422, "not_monotone", "method")
}

func TestForecastsSayHowTheyWereMade(t *testing.T) {
	r := onSQLite(t).start(t)
	data := percent(apitest.Returns(1, 500))
	data.ReturnType = "simple"
	r.Post("/v1/models", with(t, data, `"name": "m", "spec": {"distribution": "normal"}`)).Created()
	plain := r.Get("/v1/models/m/forecast?horizon=2&seed=3").Forecast()
	same(t, "an exact forecast", []any{plain.Method, plain.Seed, plain.Paths}, []any{"exact", nil, 0})
	wantWarning(t, plain.Warnings, "unused_option")
	wantWarning(t, plain.Warnings, "simple_returns_added")

	banded := r.Get("/v1/models/m/forecast?horizon=2&bands=0.025,0.975&paths=50000&seed=3").Forecast()
	same(t, "with bands", []any{banded.Method, banded.Seed, banded.Paths}, []any{"exact", 3, 50000})
	first := banded.Steps[0]
	// The tolerance is 4 standard errors.
	assert.Within(t, "the upper band", first.Bands[1].Return, first.Mean+1.96*first.Volatility, 0.05*first.Volatility)
	same(t, "by POST", r.Post("/v1/models/m/forecast",
		`{"horizon": 2, "bands": [0.025, 0.975], "paths": 5e4, "seed": 3}`).Forecast(), banded)
}

func TestSimulationsFromGivenParametersFollowThem(t *testing.T) {
	r := onSQLite(t).start(t)
	const spec = `"spec": {"distribution": "normal", "fixed": {"mu": 0.5, "omega": 0.1, "alpha1": 0.1, "beta1": 0.8}}`
	simulate := func(seed int) contract.Simulation {
		return r.Post("/v1/simulations",
			fmt.Sprintf(`{%s, "variance": 2, "horizon": 2, "paths": 3000, "seed": %d}`, spec, seed)).Simulation()
	}
	got := simulate(5)
	squares := 0.0
	same(t, "the echo", []any{got.Seed, got.Paths, got.Horizon, len(got.Returns)}, []int{5, 3000, 2, 3000})
	for i, path := range got.Returns {
		shock := path[0] - 0.5
		squares += shock * shock / 3000
		assert.Relative(t, "the second volatility", got.Volatility[i][1], math.Sqrt(0.1+0.1*shock*shock+0.8*2), 1e-12)
	}
	assert.Within(t, "the first variance", squares, 2, 4*2*math.Sqrt(2.0/3000))
	wantThat(t, "another seed differs", simulate(6).Returns[0][0] != got.Returns[0][0])
	usual := r.Post("/v1/simulations", `{`+spec+`}`).Simulation()
	assert.Relative(t, "the default start", usual.Volatility[0][0], 1, 1e-12)

	r.Post("/v1/simulations", `{"spec": {"fixed": {"mu": 0}}}`).Problem(422, "invalid_value", "spec.fixed", "omega")
	r.Post("/v1/simulations", `{`+spec+`, "variance": 0}`).Problem(422, "invalid_value", "variance")
	r.Post("/v1/simulations", `{`+spec+`, "paths": 100000, "horizon": 250}`).
		Problem(422, "limit_exceeded", "paths", "5000000")
}

func TestEGARCHWithAnOutlierStaysFinite(t *testing.T) {
	r := onSQLite(t).start(t)
	for _, day := range []int{500, 999} {
		returns := apitest.Returns(7, 1000)
		returns[day] = -50
		path := "/v1/models/" + r.fit(returns, specOf(t, `{"volatility": {"type": "egarch"}}`)).ID
		for route, body := range map[string]string{
			"/forecast": `{"horizon": 250, "paths": 500}`, "/simulations": `{"horizon": 250, "paths": 20}`,
			"/var": `{"horizon": 250, "paths": 2000}`,
		} {
			// JSON holds no NaN or infinity, so a 200 is finite.
			got := r.Post(path+route, body)
			switch {
			case got.Status != 200:
				got.Problem(422, "numerical_failure", "horizon", "overflows")
			case route == "/forecast":
				assert.Equal(t, "method", got.Forecast().Method, "simulated_median")
				wantWarning(t, got.Forecast().Warnings, "median_variance")
			}
		}
	}
}
