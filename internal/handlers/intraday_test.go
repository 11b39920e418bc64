package handlers

import (
	"fmt"
	"math"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
)

// ticks are simulated prices each 15 minutes from 09:30 to 16:00 in New York, stamped in UTC. It begins before
// the clocks change on 2024-03-10, and its fifth day closes at 13:00.
type ticks struct {
	contract.Data
	// Each day has the sum of its squared returns, its night's and its whole return, and its last row.
	realized, nights, daily []float64
	lastRows                []int
}

// shape is the volatility at a minute of the session, relative to a flat day's.
func shape(minute int) float64 { return 0.6 + 1.4*math.Exp(-float64(minute)/70) }

// simulateTicks draws so many days, whose volatility follows a slow level and the shape.
func simulateTicks(t *testing.T, days int, shape func(minute int) float64) (m ticks) {
	zone, err := time.LoadLocation("America/New_York")
	assert.NoError(t, err)
	rng := rand.New(rand.NewPCG(3, 4))
	price := 100.0
	level := 0.0
	for open := time.Date(2024, 2, 19, 9, 30, 0, 0, zone); len(m.daily) < days; open = open.AddDate(0, 0, 1) {
		if open.Weekday() == time.Saturday || open.Weekday() == time.Sunday {
			continue
		}
		level = 0.9*level + 0.1*rng.NormFloat64()
		var realized, night, total float64
		for minute := 0; minute <= 390 && (len(m.daily) != 4 || minute <= 210); minute += 15 {
			r := 0.15 * math.Exp(level) * shape(minute) * rng.NormFloat64()
			switch {
			case m.Prices == nil:
				r = 0
			case minute == 0:
				night = r
			default:
				realized += r * r
			}
			price *= math.Exp(r / 100)
			total += r
			m.Prices = append(m.Prices, price)
			m.Dates = append(m.Dates, open.Add(time.Duration(minute)*time.Minute).UTC().Format(time.RFC3339))
		}
		m.realized = append(m.realized, realized)
		m.nights = append(m.nights, night)
		m.daily = append(m.daily, total)
		m.lastRows = append(m.lastRows, len(m.Prices)-1)
	}
	m.Intraday = &contract.Intraday{TimeZone: "America/New_York"}
	return m
}

func (m ticks) rows(from, to int) contract.Data {
	return contract.Data{Prices: m.Prices[from:to], Dates: m.Dates[from:to]}
}

func TestRealizedMeasuresHeedSessions(t *testing.T) {
	r := onSQLite(t).start(t)
	m := simulateTicks(t, 30, shape)
	measure := func(data contract.Data) contract.VolatilityMeasures {
		return r.Post("/v1/volatility", with(t, data, `"window": 5`)).Measures()
	}
	got := measure(m.Data)
	same(t, "the hours", []string{got.Data.Intraday.Open, got.Data.Intraday.Close}, []string{"09:30", "16:00"})
	same(t, "bars", got.Bars[3:6], []int{26, 14, 26})
	assert.Equal(t, "the day after the clocks change", got.Dates[15], "2024-03-11")
	assert.Equal(t, "warnings", len(got.Warnings), 0)
	for day, want := range m.realized {
		assert.Relative(t, "realized variance", got.RealizedVariance[day], want, 1e-9)
		assert.Within(t, "the day's return", got.Returns[day], m.daily[day], 1e-9)
		if day > 0 {
			assert.Within(t, "the night's", got.OvernightReturn[day], m.nights[day], 1e-9)
		}
	}
	assert.Relative(t, "annualized", got.AnnualizedVolatility[4], got.HistoricalVolatility[4]*math.Sqrt(252), 1e-12)
	assert.Equal(t, "no whole window", math.IsNaN(got.HistoricalVolatility[3]), true)

	jumped := m.Data
	jumped.Prices = slices.Clone(m.Prices)
	for row := m.lastRows[9] - 8; row < len(m.Prices); row++ {
		jumped.Prices[row] *= 1.05
	}
	if after := measure(jumped); after.RealizedVariance[9] < 20 || after.BipowerVariation[9] > 3 {
		t.Errorf("after a jump the variance is %v, and the bipower variation %v",
			after.RealizedVariance[9], after.BipowerVariation[9])
	}

	m.Intraday = &contract.Intraday{
		TimeZone:  "America/New_York",
		Open:      "10:00",
		Close:     "15:00",
		Interval:  new(60.0),
		Overnight: contract.OvernightDrop,
	}
	hourly := measure(m.Data)
	first := m.lastRows[19] + 3
	want := 0.0
	for row := first; row < first+20; row += 4 {
		want += math.Pow(100*math.Log(m.Prices[row+4]/m.Prices[row]), 2)
	}
	assert.Relative(t, "hourly realized variance", hourly.RealizedVariance[20], want, 1e-9)
	want = 100 * math.Log(m.Prices[first+20]/m.Prices[first])
	assert.Relative(t, "the return within the hours", hourly.Returns[20], want, 1e-9)

	// Tokyo's clock puts the same sessions across midnight.
	m.Intraday = &contract.Intraday{TimeZone: "Asia/Tokyo"}
	assert.Relative(t, "realized variance across midnight", measure(m.Data).RealizedVariance[20], m.realized[20], 1e-9)
	wantWarning(t, measure(m.rows(0, m.lastRows[28]+10)).Warnings, "unfinished_day")

	m.Intraday = &contract.Intraday{TimeZone: "New York"}
	r.Post("/v1/volatility", with(t, m.Data, `"window": 5`)).Problem(422, "invalid_value", "data.intraday.time_zone")
	m.Intraday = &contract.Intraday{Open: "02:00", Close: "08:00"}
	r.Post("/v1/volatility", with(t, m.Data, `"window": 5`)).
		Problem(422, "too_few_observations", "data.prices", "time zone")
	m.Dates = apitest.Weekdays(len(m.Prices))
	r.Post("/v1/volatility", with(t, m.Data, `"window": 5`)).
		Problem(422, "unused_option", "data.intraday", "timestamps")
}

func TestAMarketThatNeverClosesHasNoNights(t *testing.T) {
	r := onSQLite(t).start(t)
	data := contract.Data{Prices: apitest.Prices(apitest.Simulate(1, 4*24-1, 0, 0))}
	for hour := range data.Prices {
		data.Dates = append(data.Dates, time.Date(2024, 11, 1, 4+hour, 0, 0, 0, time.UTC).Format(time.RFC3339))
	}
	data.Intraday = &contract.Intraday{TimeZone: "America/New_York"}
	got := r.Post("/v1/volatility", with(t, data, `"window": 2`)).Measures()
	same(t, "hours a day, as the clocks go back", got.Bars, []int{24, 24, 25, 22})
	wantThat(t, "there are no nights",
		!slices.ContainsFunc(got.OvernightReturn, func(r float64) bool { return !math.IsNaN(r) }))
}

func TestHARGivesADailyVaRFromIntradayPrices(t *testing.T) {
	r := onSQLite(t).start(t)
	m := simulateTicks(t, 200, shape)
	const spec = `"spec": {"volatility": {"type": "har", "logs": true}, "distribution": "normal"}`
	var file strings.Builder
	for row, price := range m.Prices {
		fmt.Fprintf(&file, "%s,%v\n", m.Dates[row], price)
	}
	r.Upload("name=bars", "time,price\n"+file.String()).Dataset(http.StatusCreated)
	part := r.Post("/v1/models", `{"data": {"dataset": "bars", "to": "2024-10-31"}, `+spec+`}`).Created()
	rolled := r.Post("/v1/models/"+part.ID+"/observations", `{"data": {"dataset": "bars"}, "refit": true}`).Created()

	days := r.Post("/v1/volatility", with(t, m.Data, `"window": 5`)).Measures()
	given := contract.Data{Returns: days.Returns, Dates: days.Dates, Units: contract.UnitsPercent}
	given.Regressors.Add("realized_variance", days.RealizedVariance)
	want := r.Post("/v1/var", with(t, given, spec)).Risk()
	for _, got := range []contract.Risk{r.Post("/v1/var", with(t, m.Data, spec)).Risk(),
		r.Post("/v1/models/"+rolled.ID+"/var", nil).Risk()} {
		assert.Relative(t, "var", got.Results[0].Var, want.Results[0].Var, 1e-7)
		assert.Equal(t, "its day", got.Results[0].ForDate, "2024-11-25")
	}
	r.Post("/v1/models/"+rolled.ID+"/var", `{"horizon": 10, "paths": 2000}`).Risk()
	r.Post("/v1/models/"+rolled.ID+"/observations",
		`{"data": {"prices": [100, 101], "dates": ["2024-11-22T21:05:00Z", "2024-11-22T21:10:00Z"]}}`).
		Problem(409, "dates_overlap", "data.dates[0]", "whole day")
	ranked := r.Post("/v1/selections", with(t, m.Data, `"grid": {"volatility": ["garch", "har"]}`)).
		Selection(http.StatusOK)
	assert.Equal(t, "the days that both see", ranked.Best.Nobs, 200)
	r.Post("/v1/var", with(t, percent(m.daily), spec)).
		Problem(422, "invalid_value", "data.regressors", "intraday prices")
}

func TestSeasonalityTakesThePatternOutAndPutsItBack(t *testing.T) {
	r := onSQLite(t).start(t)
	m := simulateTicks(t, 200, shape)
	const plain = `"spec": {"distribution": "normal"}`
	const seasonal = `"spec": {"distribution": "normal", "seasonality": {}}`
	all := m.rows(0, len(m.Prices))
	wantWarning(t, r.Post("/v1/models", with(t, all, plain)).Created().Warnings, "intraday_pattern")
	wantWarning(t, r.Post("/v1/models", with(t, all, seasonal)).Created().Warnings, "clock_change")
	flat := simulateTicks(t, 200, func(int) float64 { return 1 })
	assert.Equal(t, "a warning without a pattern",
		assert.Warned(r.Post("/v1/models", with(t, flat.Data, plain)).Created().Warnings, "intraday_pattern"), false)

	noon := m.lastRows[198] + 12
	data := m.rows(0, noon)
	data.Intraday = m.Intraday
	fit := r.Post("/v1/models", with(t, data, seasonal)).Created()
	assert.Equal(t, "warnings", len(fit.Warnings), 0)
	for i, minute := range fit.Pattern.Clock {
		want := shape(int(minute)) / shape(300)
		assert.Relative(t, "a factor", fit.Pattern.Factors[i]/fit.Pattern.Factors[20], want, 0.2)
	}
	forecast := r.Get("/v1/models/" + fit.ID + "/forecast?horizon=18").Forecast()
	assert.Equal(t, "the next bar", forecast.Steps[0].ForDate, m.Dates[noon])
	assert.Equal(t, "Monday's opening", forecast.Steps[16].ForDate, "2024-11-25T14:30:00Z")
	assert.Relative(t, "that against the close", forecast.Steps[16].Volatility/forecast.Steps[15].Volatility,
		shape(0)/shape(390), 0.25)
	assert.Equal(t, "periods a year", *forecast.PeriodsPerYear, 252*27)

	rolled := r.Post("/v1/models/"+fit.ID+"/observations",
		contract.ObservationsRequest{Data: m.rows(noon, len(m.Prices))}).Created()
	days := r.Get(fmt.Sprintf("/v1/models/%s/series?offset=%d", rolled.ID, fit.Nobs)).Series()
	assert.Relative(t, "the new bar's volatility", days.Volatility[0], forecast.Steps[0].Volatility, 1e-9)
	assert.Relative(t, "the last factor", days.Factors[15], fit.Pattern.Factors[26], 1e-12)

	run := r.Post("/v1/backtests", with(t, m.Data,
		seasonal+`, "window": 2700, "refit_every": 900, "confidence": [0.95]`)).Backtest(http.StatusCreated)
	assert.Within(t, "the share of breaches", float64(run.Results[0].Breaches)/float64(run.Results[0].Observations),
		0.05, 0.015)
}

func TestABarCountsOnceHoweverItsRowsArrive(t *testing.T) {
	r := onSQLite(t).start(t)
	m := simulateTicks(t, 30, shape)
	const spec = `"spec": {"distribution": "normal", "seasonality": {"harmonics": 1}}`
	fit := func(rows int) contract.Model {
		data := m.rows(0, rows)
		data.Intraday = &contract.Intraday{TimeZone: "America/New_York", Interval: new(90.0)}
		return r.Post("/v1/models", with(t, data, spec)).Created()
	}
	roll := func(from contract.Model, rows contract.Data) string {
		rolled := r.Post("/v1/models/"+from.ID+"/observations", contract.ObservationsRequest{Data: rows}).Created()
		return "/v1/models/" + rolled.ID
	}
	eleven := m.lastRows[28] + 7 // The day's first bar ends here, and the next six rows later.
	early := fit(eleven + 3)
	wantWarning(t, early.Warnings, "unfinished_bar")
	assert.Equal(t, "the last whole bar", early.Data.LastDate, m.Dates[eleven])
	r.Post("/v1/models/"+early.ID+"/observations", contract.ObservationsRequest{Data: m.rows(eleven+3, eleven+4)}).
		Problem(422, "too_few_observations", "data.prices", "completes no bar")
	days := r.Get(fmt.Sprintf("%s/series?offset=%d", roll(early, m.rows(eleven+1, eleven+7)), early.Nobs)).Series()
	same(t, "new bars", days.Dates, m.Dates[eleven+6:][:1])
	assert.Equal(t, "the warning is gone", assert.Warned(days.Warnings, "unfinished_bar"), false)

	nearly := fit(eleven)
	days = r.Get(fmt.Sprintf("%s/series?offset=%d", roll(nearly, m.rows(eleven, eleven+7)), nearly.Nobs)).Series()
	same(t, "new bars after a late row", days.Dates, m.Dates[eleven+6:][:1])
	assert.Relative(t, "their move", days.Returns[0], 100*math.Log(m.Prices[eleven+6]/m.Prices[eleven-1]), 1e-9)
}

func TestIntradayReadingsThatWouldMislead(t *testing.T) {
	r := onSQLite(t).start(t)
	m := simulateTicks(t, 30, shape)
	measure := func(data contract.Data) contract.VolatilityMeasures {
		return r.Post("/v1/volatility", with(t, data, `"window": 5`)).Measures()
	}
	winter := m.Data
	winter.Intraday = &contract.Intraday{Open: "14:30", Close: "21:00"}
	wantWarning(t, measure(winter).Warnings, "clock_change")

	const root = `"spec": {"seasonality": {}}, "horizon": 27, "sqrt_time": true`
	r.Post("/v1/var", with(t, m.Data, root)).Problem(422, "unused_option", "sqrt_time", "time of day")
	r.Post("/v1/backtests", with(t, m.Data, root)).Problem(422, "unused_option", "sqrt_time", "time of day")

	within := contract.Data{Intraday: &contract.Intraday{
		TimeZone: "America/New_York", Overnight: contract.OvernightNone,
	}}
	for row := 1; row < len(m.Prices); row++ {
		if !slices.Contains(m.lastRows, row-1) {
			within.Returns = append(within.Returns, 100*math.Log(m.Prices[row]/m.Prices[row-1]))
			within.Dates = append(within.Dates, m.Dates[row])
		}
	}
	got := measure(within)
	assert.Equal(t, "the opening", got.Data.Intraday.Open, "09:30")
	for day, want := range m.realized {
		assert.Relative(t, "realized variance of returns without nights", got.RealizedVariance[day], want, 1e-9)
	}
	m.Intraday = within.Intraday
	r.Post("/v1/volatility", with(t, m.Data, `"window": 5`)).
		Problem(422, "invalid_value", "data.intraday.overnight", "drop")
}

func TestTimestampsThatAreSecondsLate(t *testing.T) {
	r := onSQLite(t).start(t)
	m := simulateTicks(t, 30, shape)
	for row, date := range m.Dates {
		m.Dates[row] = fmt.Sprintf("%s%02dZ", date[:len(date)-3], 7*row%59)
	}
	const seasonal = `"spec": {"seasonality": {}}`
	r.Post("/v1/var", with(t, m.Data, seasonal)).Problem(422, "invalid_value", "data.regressors.clock", "interval")
	plain := r.Post("/v1/models", with(t, m.Data, `"spec": {}`)).Created()
	wantWarning(t, r.Get("/v1/models/"+plain.ID+"/forecast").Forecast().Warnings, "periods_unknown")

	m.Intraday.Interval = new(30.0)
	risk := r.Post("/v1/var", with(t, m.Data, seasonal)).Risk()
	same(t, "the last bars", risk.Fit.Pattern.Clock[12:], []float64{360, 391})
	assert.Equal(t, "the day of the next", risk.Results[0].ForDate[:10], "2024-04-01")
}

func TestThePriceThatEndsAWeekendOpensMondaysSession(t *testing.T) {
	r := onSQLite(t).start(t)
	data := contract.Data{Intraday: &contract.Intraday{Open: "22:00", Close: "22:00"}}
	for week := range 3 {
		for hour := range 5*24 + 1 {
			data.Dates = append(data.Dates,
				time.Date(2024, 1, 7+7*week, 22+hour, 0, 0, 0, time.UTC).Format(time.RFC3339))
		}
	}
	data.Prices = apitest.Prices(apitest.Simulate(1, len(data.Dates)-1, 0, 0))
	got := r.Post("/v1/volatility", with(t, data, `"window": 2`)).Measures()
	same(t, "bars", got.Bars, slices.Repeat([]int{24}, 15))
	assert.Equal(t, "the second week's first day", got.Dates[5], "2024-01-15")
	assert.Relative(t, "the weekend", got.OvernightReturn[5], 100*math.Log(data.Prices[121]/data.Prices[120]), 1e-9)
}

func TestNewBarsMustKeepTheModelsTimetable(t *testing.T) {
	r := onSQLite(t).start(t)
	m := simulateTicks(t, 20, shape)
	add := func(rows int, data contract.Data) apitest.Response {
		fit := r.Post("/v1/models", with(t, m.rows(0, rows), `"spec": {"seasonality": {"harmonics": 1}}`)).Created()
		return r.Post("/v1/models/"+fit.ID+"/observations", contract.ObservationsRequest{Data: data})
	}
	friday := m.lastRows[13] + 1
	summer := m.lastRows[14] + 1
	usual := add(friday, m.rows(friday, summer)).Created().Warnings
	wantThat(t, "a usual day passes", !assert.Warned(usual, "clock_change") && !assert.Warned(usual, "missing_bars"))
	wantWarning(t, add(summer, m.rows(summer, summer+9)).Created().Warnings, "clock_change")
	wantWarning(t, add(friday+1, m.rows(friday+9, friday+10)).Created().Warnings, "missing_bars")
	add(friday, contract.Data{Prices: m.Prices[friday:][:1], Dates: []string{"2024-03-08T09:30:00-05:00"}}).
		Problem(422, "invalid_dates", "data.dates[0]", "time_zone")
}
