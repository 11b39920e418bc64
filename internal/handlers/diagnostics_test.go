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

func TestABreakInTheVarianceIsDated(t *testing.T) {
	data := contract.Data{Returns: apitest.Simulate(1, 1000, 0, 0), Dates: apitest.Weekdays(1000)}
	for day := 600; day < 1000; day++ {
		data.Returns[day] *= 3
	}
	breaks := onSQLite(t).start(t).Post("/v1/diagnostics", with(t, data, "")).Diagnostics().Series[0].Breaks
	if len(breaks) != 1 {
		t.Fatalf("breaks %v, want one", breaks)
	}
	assert.Within(t, "index", float64(breaks[0].Index), 600, 15)
	assert.Equal(t, "date", breaks[0].Date, data.Dates[breaks[0].Index])
	assert.Relative(t, "the rise", breaks[0].VolatilityAfter/breaks[0].VolatilityBefore, 3, 0.15)
}

func TestResidualsPassWhereTheReturnsFail(t *testing.T) {
	r := onSQLite(t).start(t)
	returns := apitest.Returns(2, 2000)
	rejects := func(d contract.Diagnostics, name string) bool {
		return member(t, d.Series[0].Tests, name).PValue < 0.01
	}
	assert.Equal(t, "ARCH in the returns",
		rejects(r.Post("/v1/diagnostics", with(t, percent(returns), "")).Diagnostics(), "arch_lm"), true)
	tested := func(spec string) contract.Diagnostics {
		m := r.fit(returns, specOf(t, spec))
		return r.Get("/v1/models/" + m.ID + "/diagnostics?ljung_box_lags=12").Diagnostics()
	}
	right := tested(`{"mean": {"ar": 2, "ma": 1}, "distribution": "normal", "fixed": {"ma1": 0}}`)
	assert.Equal(t, "ARCH in the residuals", rejects(right, "arch_lm"), false)
	assert.Equal(t, "the right distribution is rejected", rejects(right, "kolmogorov_smirnov"), false)
	assert.Equal(t, "12 lags less 2 estimated terms", member(t, right.Series[0].Tests, "ljung_box").Df, 10)
	assert.Equal(t, "a wrong one is rejected", rejects(tested(`{"distribution": "al"}`), "kolmogorov_smirnov"), true)
}

func TestSeriesAreAlignedOnPricesAndTestedInPairs(t *testing.T) {
	r := onSQLite(t).start(t)
	dates := apitest.Weekdays(500)
	daily := contract.NamedSeries{Name: "daily", Prices: apitest.Prices(apitest.Returns(1, 499)), Dates: dates}
	sparse := contract.NamedSeries{Name: "sparse", Prices: []float64{50}, Dates: dates[:1:1]}
	alone := contract.Data{Prices: daily.Prices[:1:1], Dates: dates[:1:1]}
	noise := apitest.Returns(2, 500)
	var dropped []string
	for day := 1; day < 500; day++ {
		if day%2 == 1 {
			dropped = append(dropped, dates[day])
			continue
		}
		// The sparse series follows the other, one of its own periods late.
		sparse.Prices = append(sparse.Prices, daily.Prices[day-2]*math.Exp(noise[day]/200)/2)
		sparse.Dates = append(sparse.Dates, dates[day])
		alone.Prices = append(alone.Prices, daily.Prices[day])
		alone.Dates = sparse.Dates
	}
	got := r.Post("/v1/diagnostics",
		with(t, contract.Data{Series: []contract.NamedSeries{daily, sparse}}, `"granger_lags": 2`)).Diagnostics()
	same(t, "alignment", got.Alignment, contract.Alignment{Kept: 250, Dropped: 250, DroppedDates: dropped})
	wantWarning(t, got.Warnings, "dates_dropped")
	assert.Equal(t, "the returns between the shared dates",
		got.Series[0].Data.Sha256, r.Post("/v1/diagnostics", with(t, alone, "")).Diagnostics().Series[0].Data.Sha256)
	same(t, "rows lost", []int{got.Series[0].Data.Dropped, got.Series[1].Data.Dropped}, []int{250, 0})
	forward, backward := got.Granger[0], got.Granger[1]
	assert.Equal(t, "who leads", forward.Cause, "daily")
	assert.Equal(t, "lags", forward.Test.Lags, 2)
	wantThat(t, "it leads", forward.Test.PValue < 1e-6)
	wantThat(t, "it does not follow", backward.Test.PValue >= 0.01)
}

func TestDiagnosticsNameTheSeriesAtFault(t *testing.T) {
	r := onSQLite(t).start(t)
	prices := apitest.Prices(apitest.Returns(1, 100))
	pair := contract.Data{Series: []contract.NamedSeries{{Name: "a", Prices: prices}, {Name: "b", Prices: prices}}}
	repeated := r.Post("/v1/diagnostics", with(t, pair, "")).Diagnostics()
	assert.Equal(t, "a repeated column", repeated.Granger[0].Skipped.Code, "collinear")
	r.Post("/v1/diagnostics", with(t, pair, `"granger_lags": 101`)).Problem(422, "limit_exceeded", "granger_lags")
	pair.Series[1].Prices = slices.Repeat([]float64{5}, 101)
	for _, lags := range []string{"0", "1"} {
		r.Post("/v1/diagnostics", with(t, pair, `"granger_lags": `+lags)).
			Problem(422, "constant_series", "data.series[1].prices")
	}
	r.Post("/v1/diagnostics", with(t, percent(prices), `"granger_lags": 1`)).
		Problem(422, "unused_option", "granger_lags")
	wantWarning(t, r.Post("/v1/diagnostics", with(t, percent(prices), "")).Diagnostics().Warnings, "looks_like_prices")

	var many contract.Data
	for i := range 201 {
		many.Series = append(many.Series, contract.NamedSeries{
			Name: fmt.Sprint(i), Returns: apitest.Returns(uint64(i), 10),
		})
	}
	r.Post("/v1/diagnostics", with(t, many, "")).
		Problem(422, "limit_exceeded", "data.series", "200", "granger_lags to 0")
	short := r.Post("/v1/diagnostics", with(t, many, `"granger_lags": 0`)).Diagnostics().Series[200]
	reason := member(t, short.Skipped, "variance_breaks")
	assert.Equal(t, "why there is no break test", reason.Code, "too_few_observations")
}
