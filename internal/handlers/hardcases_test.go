package handlers

import (
	"fmt"
	"math"
	"net/http"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/platform/pool"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/reference"
)

func TestTheScaleOfTheDataDoesNotMatter(t *testing.T) {
	r := onSQLite(t).start(t)
	returns := apitest.Returns(1, 1500)
	for i := range len(returns) / 50 {
		returns[50*i] *= 3 // heavy tails, so that nu is inside its bounds
	}
	risk := func(scale float64) contract.Risk {
		scaled := floats.ScaleTo(make([]float64, len(returns)), scale, returns)
		return r.Post("/v1/var", contract.FitVarRequest{Data: contract.Data{Returns: scaled}}).Risk()
	}
	want := risk(1)
	for _, scale := range []float64{1e-4, 0.01, 1e4} {
		got := risk(scale)
		for name, power := range map[string]float64{"mu": 1, "omega": 2, "alpha1": 0, "beta1": 0, "nu": 0} {
			factor := math.Pow(scale, power)
			assert.Relative(t, name, member(t, got.Fit.Params, name), factor*member(t, want.Fit.Params, name), 1e-6)
			assert.Relative(t, "error of "+name, *member(t, got.Fit.StdErrors, name),
				factor**member(t, want.Fit.StdErrors, name), 1e-6)
		}
		assert.Relative(t, "var", got.Results[0].Var, scale*want.Results[0].Var, 1e-6)
		assert.Relative(t, "loglik", *got.Fit.Loglik, *want.Fit.Loglik-1500*math.Log(scale), 1e-9)
	}
}

func TestGrowingVarianceHasNoLongRun(t *testing.T) {
	returns := apitest.Simulate(1, 1000, 0, 0)
	for i := range returns {
		returns[i] *= math.Pow(10, float64(i)/999)
	}
	m := onSQLite(t).start(t).fit(returns, normal)
	assert.Within(t, "persistence", m.Persistence, 1-1e-6, 1e-12)
	wantWarning(t, m.Warnings, "at_bound")
	assert.Equal(t, "long_run_variance", m.LongRunVariance, nil)
	assert.Equal(t, "long_run_volatility", m.LongRunVolatility, nil)
}

func TestParametersOnABoundHaveNoError(t *testing.T) {
	spec := contract.Spec{Distribution: "normal", Volatility: contract.VolatilitySpec{Arch: new(2), Garch: new(2)}}
	m := onSQLite(t).start(t).fit(apitest.Simulate(1, 2000, 0.4, 0), spec)
	wantWarning(t, m.Warnings, "at_bound")
	assert.Within(t, "alpha1", member(t, m.Params, "alpha1"), 0.4, 0.1)
	bound := 0
	for _, status := range m.ParamStatus {
		if status.Value == contract.ParamStatusAtBound {
			bound++
			assert.Equal(t, "error of "+status.Name, member(t, m.StdErrors, status.Name), nil)
		}
	}
	if bound == 0 || member(t, m.StdErrors, "alpha1") == nil {
		t.Errorf("want a parameter on a bound, and an error for alpha1: %s", apitest.JSON(t, m))
	}
}

func TestIndependentDrawsHaveNoARCHEffect(t *testing.T) {
	returns := apitest.Simulate(1, 500, 0, 0)
	m := onSQLite(t).start(t).fit(returns, normal)
	wantWarning(t, m.Warnings, "no_arch_effect")
	// The first variance is the sample's, with divisor T − 1, which can cost about 1/T.
	constant := -250 * (math.Log(2*math.Pi*stat.PopVariance(returns, nil)) + 1)
	if !(*m.Loglik >= constant-0.01) {
		t.Errorf("loglik %v is below that of constant variance, %v", *m.Loglik, constant)
	}
}

func TestShortAndConstantSeriesAreRefused(t *testing.T) {
	r := onSQLite(t).start(t)
	post := func(data contract.Data) apitest.Response {
		return r.Post("/v1/models", contract.ModelRequest{Data: data})
	}
	post(percent(apitest.Returns(1, 10))).Problem(422, "too_few_observations", "data.returns", "minimum of")
	post(percent([]float64{})).Problem(422, "too_few_observations", "data.returns")
	post(contract.Data{Prices: []float64{100}}).Problem(422, "too_few_observations", "data.prices")
	post(percent(slices.Repeat([]float64{0.1}, 300))).Problem(422, "constant_series", "data.returns")
	post(contract.Data{Prices: slices.Repeat([]float64{100}, 300)}).Problem(422, "constant_series", "data.prices")
	assert.Equal(t, "stored models", r.modelCount(), 0)
}

func TestStalePricesWarnOnEveryResult(t *testing.T) {
	r := onSQLite(t).start(t)
	for _, spec := range []contract.Spec{normal, {}} {
		m := r.fit(append(apitest.Returns(1, 300), make([]float64, 200)...), spec)
		wantWarning(t, m.Warnings, "stale_prices")
		wantWarning(t, r.Post("/v1/models/"+m.ID+"/var", nil).Risk().Warnings, "stale_prices")
		wantWarning(t, r.Get("/v1/models/"+m.ID+"/forecast").Forecast().Warnings, "stale_prices")
	}
}

func TestAPeggedCurrencyWarns(t *testing.T) {
	r := onSQLite(t).start(t)
	dates, prices := reference.Series(t, "as-published/fred-usd-cny.csv", "VALUE")
	risk := r.Post("/v1/var", contract.FitVarRequest{Data: contract.Data{Prices: prices, Dates: dates}}).Risk()
	wantWarning(t, risk.Warnings, "stale_prices")
}

func TestPricesSentAsReturnsWarn(t *testing.T) {
	prices := apitest.Returns(1, 500)
	prices[0] = 100
	floats.CumSum(prices, prices)
	risk := onSQLite(t).start(t).Post("/v1/var", contract.FitVarRequest{Data: contract.Data{Returns: prices}}).Risk()
	wantWarning(t, risk.Warnings, "looks_like_prices")
}

func TestANegativePriceIsRefusedAndBothRemediesWork(t *testing.T) {
	r := onSQLite(t).start(t)
	dates, prices := reference.Series(t, "as-published/eia-wti.csv", "Price")
	row := slices.Index(dates, "2020-04-20")
	req := contract.FitVarRequest{Data: contract.Data{Prices: prices, Dates: dates}}
	r.Post("/v1/var", req).
		Problem(422, "non_positive_price", fmt.Sprintf("data.prices[%d]", row), "2020-04-20", "difference", "drop")

	req.Data.ReturnType = "difference"
	assert.Equal(t, "units", r.Post("/v1/var", req).Risk().Units, contract.UnitsAbsolute)
	req.Data.ReturnType = ""
	req.Data.Missing = "drop"
	prices[row] = math.NaN()
	assert.Equal(t, "nobs", r.Post("/v1/var", req).Risk().Nobs, len(prices)-2)
}

func TestFiguresDoNotDependOnLoadOrWorkers(t *testing.T) {
	s := onSQLite(t)
	req := contract.FitVarRequest{Data: percent(apitest.Returns(1, 3000))}
	var bodies []string
	for _, workers := range []int{1, 8} {
		limits := pool.Limits{Workers: workers, Queue: 20}
		s.workers = pool.Config{Quick: limits, Long: limits}
		r := s.start(t)
		var calls []func() apitest.Response
		for range 20 {
			calls = append(calls, r.Start(t.Context(), http.MethodPost, "/v1/var", req))
		}
		for _, wait := range calls {
			bodies = append(bodies, string(wait().Want(200).Body))
		}
	}
	assert.Equal(t, "different answers", len(slices.Compact(bodies)), 1)
}
