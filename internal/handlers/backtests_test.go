package handlers

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/backtest"
	valueatrisk "github.com/riskd/riskd/pkg/var"
)

// dated gives percent returns on weekdays.
func dated(returns []float64) contract.Data {
	data := percent(returns)
	data.Dates = apitest.Weekdays(len(returns))
	return data
}

// figuresOf leaves out what differs between two runs of one backtest.
func figuresOf(b contract.Backtest) contract.Backtest {
	b.ID = ""
	b.CreatedAt = time.Time{}
	return b
}

// daysOf reads a backtest's days, without what differs between two runs.
func (r replica) daysOf(b contract.Backtest) contract.BacktestSeries {
	r.TB.Helper()
	days := r.Get("/v1/backtests/" + b.ID + "/series").BacktestSeries()
	days.ID = ""
	return days
}

func TestThePublishedBacktestOfDEMGBP(t *testing.T) {
	r := onSQLite(t).start(t)
	request := with(t, demGBP(t), `"spec":{"distribution":"normal"},"window":1000,"refit_every":1,"confidence":[0.95]`)
	got := r.Post("/v1/backtests", request).Backtest(201).Results[0]
	assert.Equal(t, "observations", got.Observations, 974)
	assert.Equal(t, "breaches", got.Breaches, 42)
	assert.Within(t, "dynamic quantile", got.Tests.DynamicQuantile.Statistic, 1.2625, 5e-5)
	assert.Within(t, "its p-value", got.Tests.DynamicQuantile.PValue, 0.738, 5e-4)
}

// breaching returns a request with a VaR of 1 and a loss of 2 on the days that hit picks.
func breaching(days int, confidence float64, hit func(day int) bool) contract.EvaluationRequest {
	req := contract.EvaluationRequest{
		Confidence: new(contract.OneConfidence(confidence)),
		Pnl:        make([]float64, days),
		Var:        slices.Repeat([]float64{1}, days),
	}
	for day := range days {
		if hit(day) {
			req.Pnl[day] = -2
		}
	}
	return req
}

func TestEvaluationGivesThePublishedStatistics(t *testing.T) {
	r := onSQLite(t).start(t)
	tests := func(req contract.EvaluationRequest) backtest.Tests {
		return r.Post("/v1/backtests/evaluate", req).Evaluation().Results[0].Tests
	}
	// 53 runs of breaches, of which 4 last two days.
	got := tests(breaching(1043, 0.95, func(day int) bool {
		return day%10 == 5 && day < 530 || day%10 == 6 && day < 40
	}))
	assert.Within(t, "Kupiec", got.Kupiec.Statistic, 0.46147, 5e-6)
	assert.Within(t, "independence", got.Independence.Statistic, 0.25866, 5e-6)
	assert.Within(t, "conditional coverage", got.ConditionalCoverage.Statistic, 0.72013, 5e-6)
	none := tests(breaching(250, 0.99, func(int) bool { return false }))
	assert.Within(t, "Kupiec without a breach", none.Kupiec.Statistic, 5.025, 5e-4)
	expected := tests(breaching(5000, 0.95, func(day int) bool { return day%20 == 0 }))
	assert.Within(t, "Kupiec at the expected rate", expected.Kupiec.Statistic, 0, 1e-9)
}

func TestEvaluationNamesDaysAndGivesSupervisoryVerdicts(t *testing.T) {
	r := onSQLite(t).start(t)
	req := breaching(250, 0.99, func(day int) bool { return day%50 == 7 })
	req.Dates = apitest.Weekdays(250)
	req.Var[3] = math.NaN()
	got := r.Post("/v1/backtests/evaluate", req).Evaluation().Results[0]
	same(t, "missing", got.MissingDates, req.Dates[3:4])
	assert.Equal(t, "the first breach", got.BreachDates[0], req.Dates[7])
	assert.Equal(t, "the plus factor of five breaches and a missing day", *got.TrafficLight.PlusFactor, 0.5)

	pnl := apitest.Returns(1, 250)
	for zone, theoretical := range map[backtest.Zone][]float64{
		backtest.Green: pnl, backtest.Red: apitest.Returns(2, 250),
	} {
		req := contract.EvaluationRequest{Pnl: pnl, RiskTheoreticalPnl: theoretical}
		alone := r.Post("/v1/backtests/evaluate", req).Evaluation()
		assert.Equal(t, "the zone of P&L attribution", alone.Attribution.Zone, zone)
	}
	for body, want := range map[string][2]string{
		`{"var":[1]}`:                                                   {"missing_field", "pnl"},
		`{"pnl":[1]}`:                                                   {"missing_field", "var"},
		`{"pnl":[],"var":[]}`:                                           {"too_few_observations", "pnl"},
		`{"pnl":[1,2],"var":[1]}`:                                       {"invalid_value", "var"},
		`{"pnl":[1],"var":[1],"confidence":99}`:                         {"invalid_value", "confidence"},
		`{"pnl":[1],"var":[2],"cvar":[1]}`:                              {"invalid_value", "cvar[0]"},
		`{"pnl":[1],"levels":[{"confidence":1,"var":[1]}]}`:             {"invalid_value", "levels[0].confidence"},
		`{"pnl":[1,2],"var":[1,1],"dates":["2024-01-03"]}`:              {"invalid_dates", "dates"},
		`{"pnl":[1,2],"var":[1,1],"dates":["2024-01-03","2024-01-02"]}`: {"invalid_dates", "dates"},
	} {
		r.Post("/v1/backtests/evaluate", body).Problem(422, want[0], want[1])
	}
}

func TestABacktestIsStoredListedDownloadedAndDeleted(t *testing.T) {
	onBoth(t, func(t *testing.T, s setup) {
		r := s.start(t)
		data := dated(apitest.Returns(1, 300))
		request := with(t, data, `"spec":{"distribution":"normal"},"refit_every":20,"confidence":[0.9,0.99]`)
		created := r.Post("/v1/backtests", request, "Idempotency-Key", "once")
		first := created.Backtest(201)
		path := created.Header.Get("Location")
		assert.Equal(t, "the default window", first.Window, 150)
		same(t, "GET", r.Get(path).Backtest(200), first)
		same(t, "a replay", r.Post("/v1/backtests", request, "Idempotency-Key", "once").Backtest(201), first)
		r.Post("/v1/backtests", with(t, data, ""), "Idempotency-Key", "once").
			Problem(409, "idempotency_conflict", "Idempotency-Key")

		days := r.daysOf(first)
		same(t, "dates", days.Dates, data.Dates[150:])
		same(t, "as_of", days.AsOf, data.Dates[149:299])
		same(t, "outcomes", days.Outcomes, data.Returns[150:])
		rows, err := csv.NewReader(bytes.NewReader(r.Get(path + "/series?format=csv").Want(200).Body)).ReadAll()
		assert.NoError(t, err)
		var breaches []string
		for day, row := range rows[1:] {
			bound, err := strconv.ParseFloat(row[slices.Index(rows[0], "var_0.9")], 64)
			assert.NoError(t, err)
			assert.Equal(t, "the VaR in the CSV", bound, days.Levels[0].Var[day])
			if row[slices.Index(rows[0], "breach_0.9")] == "1" {
				breaches = append(breaches, row[0])
			}
		}
		same(t, "the breaches in the CSV", breaches, first.Results[0].BreachDates)

		second := r.Post("/v1/backtests", request).Backtest(201)
		page := r.Get("/v1/backtests?limit=1").Backtests()
		assert.Equal(t, "the newest", page.Backtests[0].ID, second.ID)
		page = r.Get("/v1/backtests?limit=1&cursor=" + page.NextCursor).Backtests()
		assert.Equal(t, "the next", page.Backtests[0].ID, first.ID)
		r.Get("/v1/backtests?cursor=x").Problem(422, "invalid_value", "cursor")
		r.Delete(path).Want(204)
		r.Get(path+"/series").Problem(404, "backtest_not_found", "id")
		r.Delete(path).Problem(404, "backtest_not_found", "id")
	})
}

func TestEveryMethodBacktestsWhatAVaRCallWouldHaveGiven(t *testing.T) {
	r := onSQLite(t).start(t)
	const window = 400
	assets := apitest.Assets(1, 2, window+3)
	returns := apitest.Returns(1, window+3)
	for day := 0; day < window; day += 20 { // Cornish-Fisher needs tails that are heavier than normal.
		shock := 3 - 6*float64(day/20%2)
		returns[day], assets[0].Returns[day] = shock, shock
	}
	early := slices.Clone(assets)
	for i := range early {
		early[i].Returns = early[i].Returns[:window]
	}
	several := func(series []contract.NamedSeries) contract.Data {
		return contract.Data{Series: series, Units: "percent"}
	}
	for _, method := range valueatrisk.Methods() {
		for holding, data := range map[string][2]contract.Data{
			`"side":"short"`:                   {percent(returns), percent(returns[:window])},
			`"positions":{"A0":300,"A1":-100}`: {several(assets), several(early)},
		} {
			members := fmt.Sprintf(`"spec":{"distribution":"normal"},"confidence":[0.95],"method":%q,%s`,
				method, holding)
			if method.Simulates(1) {
				members += `,"paths":2000`
			}
			got := r.daysOf(r.Post("/v1/backtests", with(t, data[0], members+`,"window":400`)).Backtest(201))
			want := r.Post("/v1/var", with(t, data[1], members)).Risk().Results[0]
			assert.Relative(t, members, got.Levels[0].Var[0], want.Var, 1e-6)
		}
	}
}

func TestABacktestTakesADatasetAndAStoredPortfolio(t *testing.T) {
	s := onSQLite(t)
	s.jobs.Workers = 1
	r := s.start(t)
	assets := apitest.Assets(2, 3, 260)
	r.Upload("name=market&holds=returns&units=percent", fileOf(apitest.Weekdays(260), assets...)).Want(201)
	r.Put("/v1/portfolios/desk", `{"positions":{"A0":300,"A2":-100},"limit":{"amount":5,"confidence":0.95}}`).Want(201)
	const request = `{"data":{"dataset":"market"},"portfolio":"desk","spec":{"distribution":"normal"},
		"window":200,"refit_every":30}`
	got := r.Post("/v1/backtests", request).Backtest(201)
	assert.Equal(t, "the limit's confidence", got.Results[0].Confidence, 0.95)
	same(t, "the columns taken", got.Data.Datasets[0].Columns, []string{"A0", "A2"})
	assert.Relative(t, "the first outcome", r.daysOf(got).Outcomes[0],
		0.75*assets[0].Returns[200]-0.25*assets[2].Returns[200], 1e-12)

	job := r.Submit("/v1/backtests", request, "Idempotency-Key", "nightly")
	r.Delete("/v1/portfolios/desk").Want(204)
	r.Delete("/v1/datasets/market").Want(204)
	same(t, "the job, whose inputs are gone", figuresOf(r.Result(job).Backtest(200)), figuresOf(got))
	assert.Equal(t, "its replay", r.Submit("/v1/backtests", request, "Idempotency-Key", "nightly").ID, job.ID)
}

func TestACrashChangesNoEarlierForecast(t *testing.T) {
	r := onSQLite(t).start(t)
	returns := apitest.Returns(3, 340)
	forecasts := func() []float64 {
		return r.daysOf(r.Post("/v1/backtests", with(t, percent(returns), `"window":300`)).Backtest(201)).Levels[0].Var
	}
	calm := forecasts()
	returns[320] = -15
	crashed := forecasts()
	same(t, "the forecasts up to the crash", crashed[:21], calm[:21])
	wantThat(t, "the next one differs", crashed[21] != calm[21])
}

func flatInTheMiddle() []float64 {
	returns := apitest.Returns(4, 500)
	clear(returns[200:350])
	return returns
}

func TestFailedRefitsAreListedByDate(t *testing.T) {
	r := onSQLite(t).start(t)
	data := dated(flatInTheMiddle())
	got := r.Post("/v1/backtests", with(t, data, `"spec":{"distribution":"normal"},"window":100`)).Backtest(201)
	assert.Equal(t, "observations", got.Results[0].Observations, 400)
	wantWarning(t, got.Warnings, backtest.FailedRefits)
	for _, date := range data.Dates[300:351] { // The windows of these days are constant.
		i := slices.IndexFunc(got.FailedRefits, func(f contract.FailedDays) bool { return f.FirstDate == date })
		if i < 0 || got.FailedRefits[i].CarriedDate == "" || got.FailedRefits[i].CarriedDate >= date {
			t.Fatalf("%s is not listed with an earlier refit that stood in: %v", date, got.FailedRefits)
		}
	}
}

func TestBadBacktestsAreRefusedAlikeAndNeverQueued(t *testing.T) {
	r := onSQLite(t).start(t)
	one := percent(apitest.Returns(1, 300))
	several := contract.Data{Series: apitest.Assets(1, 2, 300)}
	for _, c := range []struct {
		data                 contract.Data
		members, code, field string
	}{
		{percent(apitest.Returns(1, 6249)), `"window":1000,"horizon":250,"paths":100000`, "limit_exceeded", "paths"},
		{one, `"confidence":[99]`, "invalid_value", "confidence[0]"},
		{one, `"windows":100`, "unknown_field", "windows"},
		{one, `"window":300`, "too_few_observations", "window"},
		{one, `"window":0`, "invalid_value", "window"},
		{one, `"refit_every":0`, "invalid_value", "refit_every"},
		{one, `"paths":1000`, "unused_option", "paths"},
		{one, `"spec":{"fixed":{"nu":1}}`, "invalid_value", "spec.fixed.nu"},
		{contract.Data{Prices: slices.Repeat([]float64{5}, 300)}, "", "constant_series", "data.prices"},
		{several, "", "missing_field", "weights"},
		{several, `"weights":{"A9":1}`, "unknown_asset", "weights.A9"},
		{several, `"positions":{"A0":0}`, "invalid_value", "positions"},
	} {
		for _, header := range [][]string{nil, apitest.Async} {
			r.Post("/v1/backtests", with(t, c.data, c.members), header...).Problem(422, c.code, c.field)
		}
	}
	assert.Equal(t, "jobs", len(r.Get("/v1/jobs").Jobs().Jobs), 0)
}

func TestASelectionRanksByTheLossOfEachBacktest(t *testing.T) {
	r := onSQLite(t).start(t)
	data := percent(apitest.Simulate(5, 900, 0.2, 0.75))
	got := r.Post("/v1/selections", with(t, data, `"criterion":"qlike","spec":{"distribution":"normal"},`+
		`"grid":{"volatility":["constant","garch"]},"backtest":{"window":300,"refit_every":50}`)).Selection(200)
	assert.Equal(t, "the best", got.Best.Spec.Volatility.Type, "garch")
	assert.Equal(t, "days", got.Days, 600)
	wantThat(t, "the constant variance is told apart", got.Ranking[1].DieboldMariano.PValue < 0.05)
	for _, candidate := range got.Ranking {
		alone := r.Post("/v1/backtests",
			with(t, data, `"window":300,"refit_every":50,"spec":`+apitest.JSON(t, candidate.Spec))).Backtest(201)
		assert.Relative(t, "loss", *candidate.Loss, *alone.Qlike, 1e-12)
	}
	for _, header := range [][]string{nil, apitest.Async} {
		r.Post("/v1/selections", with(t, data, `"criterion":"aic","backtest":{}`), header...).
			Problem(422, "unused_option", "backtest")
		r.Post("/v1/selections", with(t, data, `"backtest":{"window":900}`), header...).
			Problem(422, "too_few_observations", "backtest.window")
		r.Post("/v1/selections", with(t, data, `"backtest":{"confidence":95}`), header...).
			Problem(422, "invalid_value", "backtest.confidence")
	}
}
