package handlers

import (
	"fmt"
	"math"
	"net/http"
	"slices"
	"testing"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
)

// history gives rows of one simulated series of 601 dated prices.
func history(from, to int) contract.Data {
	return contract.Data{
		Prices: apitest.Prices(apitest.Returns(8, 600))[from:to], Dates: apitest.Weekdays(601)[from:to],
	}
}

const observe = "/v1/models/m/observations"

func TestRollingForwardKeepsTheParametersAndThePast(t *testing.T) {
	onBoth(t, func(t *testing.T, s setup) {
		r := s.start(t)
		first := r.Post("/v1/models", with(t, history(0, 551), `"name": "m", "spec": {"mean": {"ar": 1}}`)).Created()
		before := r.Get("/v1/models/m/series").Series()
		risk := r.Post("/v1/models/m/var", nil).Risk().Results[0]
		second := r.Post(observe, with(t, history(551, 552), "")).Created()
		third := s.start(t).Post(observe, with(t, history(552, 601), "")).Created()
		same(t, "the line",
			[]any{third.Name, third.Version, third.ParentID, second.ParentID, third.Nobs, third.NobsEstimated},
			[]any{"m", 3, second.ID, first.ID, 600, 550})
		same(t, "params", third.Params, first.Params)
		same(t, "the first version", r.Get("/v1/models/m@1").Model(), first)
		same(t, "the data", third.Data, r.Post("/v1/var", with(t, history(0, 601), "")).Risk().Fit.Data)

		r.Delete("/v1/models/m@1").Want(204)
		r.Delete("/v1/models/m@2").Want(204)
		after := r.Get("/v1/models/m/series").Series()
		same(t, "the past", after.Volatility[:550], before.Volatility)
		assert.Equal(t, "the day after", after.Dates[550], risk.ForDate)
		assert.Relative(t, "its VaR", after.Risk[0].Var[550], risk.Var, 1e-12)
		assert.Relative(t, "the state", third.State.Variances[0], after.Volatility[599]*after.Volatility[599], 1e-12)
		filtered := r.Post("/v1/models/m/var", `{"method": "filtered_historical"}`).Risk()
		assert.Equal(t, "residuals in use", filtered.Observations, 600)
	})
}

func TestACrashChangesNoForecastUpToItsDay(t *testing.T) {
	r := onSQLite(t).start(t)
	roll := func(crash float64) contract.ModelSeries {
		m := r.fit(apitest.Returns(1, 300), normal)
		m = r.Post("/v1/models/"+m.ID+"/observations", with(t, percent([]float64{0.5, crash, 0.5}), "")).Created()
		return r.Get("/v1/models/" + m.ID + "/series").Series()
	}
	calm := roll(0)
	crashed := roll(-20)
	same(t, "volatility up to the crash", crashed.Volatility[:302], calm.Volatility[:302])
	same(t, "VaR up to and for its day", crashed.Risk[0].Var[:302], calm.Risk[0].Var[:302])
	wantThat(t, "VaR after it has doubled", crashed.Risk[0].Var[302] > 2*calm.Risk[0].Var[302])
	wantWarning(t, crashed.Warnings, "outlier")
}

func TestARefitEqualsAFreshFit(t *testing.T) {
	r := onSQLite(t).start(t)
	const options = `"spec": {"distribution": "normal"}, "inference": "hessian"`
	r.Post("/v1/models", with(t, history(0, 551), `"name": "m", `+options)).Created()
	check := func(got contract.Model, data contract.Data) {
		want := r.Post("/v1/var", with(t, data, options)).Risk().Fit
		assert.Within(t, "loglik", *got.Loglik, *want.Loglik, 1e-6)
		same(t, "the sample", []any{got.Data, got.NobsEstimated, got.Inference}, []any{want.Data, want.Nobs, "hessian"})
	}
	check(r.Post(observe, with(t, history(551, 581), `"refit": true, "window": 5000`)).Created(), history(0, 581))
	check(r.Post(observe, with(t, history(581, 601), `"refit": true, "window": 400`)).Created(), history(200, 601))
	check(r.Post(observe, `{"refit": true, "window": 300}`).Created(), history(300, 601))
}

func TestReturnsMoveTheLastPriceOn(t *testing.T) {
	r := onSQLite(t).start(t)
	for _, kind := range []contract.ReturnType{"log", "simple", "difference"} {
		data := contract.Data{Prices: history(0, 300).Prices, ReturnType: kind}
		last := data.Prices[299]
		id := r.Post("/v1/models", with(t, data, "")).Created().ID
		want := map[contract.ReturnType]float64{
			"log": last * math.Exp(0.02), "simple": last * 1.02, "difference": last + 2,
		}[kind]
		m := r.Post("/v1/models/"+id+"/observations", `{"data": {"returns": [2]}}`).Created()
		assert.Relative(t, "last_price", *m.Data.LastPrice, want, 1e-12)
		m = r.Post("/v1/models/"+m.ID+"/observations",
			with(t, contract.Data{Prices: []float64{*m.Data.LastPrice, want + 1}}, "")).Created()
		wantWarning(t, m.Warnings, "repeats_last_price")
	}
}

func TestDoubtfulObservationsGetAWarning(t *testing.T) {
	r := onSQLite(t).start(t)
	r.Post("/v1/models", with(t, history(0, 551), `"name": "m"`)).Created()
	wantWarning(t, r.Post(observe, with(t, history(580, 581), "")).Created().Warnings, "date_gap")
	fractions := contract.Data{Returns: []float64{0.01, -0.012, 0.004}, Dates: history(581, 584).Dates}
	wantWarning(t, r.Post(observe, with(t, fractions, "")).Created().Warnings, "implausible_units")
	gap := contract.Data{Prices: []float64{math.NaN()}, Dates: history(584, 585).Dates, Missing: "fill"}
	m := r.Post(observe, with(t, gap, "")).Created()
	same(t, "a filled price", []any{m.State.Returns, m.Data.Filled}, []any{[]float64{0}, 1})
}

func TestBadObservationsStoreNothing(t *testing.T) {
	r := onSQLite(t).start(t)
	r.Post("/v1/models", with(t, history(0, 601), `"name": "m"`)).Created() // It ends on 2024-06-28.
	const monday = `"prices": [99], "dates": ["2024-07-01"]`
	for _, c := range []refusal{
		{`{}`, 422, "missing_field", "data", ""},
		{`{"data": {"prices": [99, 98], "dates": ["2024-06-28", "2024-07-01"]}}`,
			409, "dates_overlap", "data.dates[0]", "2024-06-28"},
		{`{"data": {"prices": [99], "dates": ["2024-06-22"]}, "refit": true}`,
			409, "dates_overlap", "data.dates[0]", "later rows"},
		{`{"data": {"prices": [99, 98], "dates": ["2024-07-01", "2024-07-01"]}}`,
			422, "invalid_dates", "data.dates[1]", "repeats"},
		{`{"data": {"prices": [99, 98], "dates": ["2024-07-02", "2024-07-01"]}}`,
			422, "invalid_dates", "data.dates[1]", "out of order"},
		{`{"data": {"prices": [99], "dates": ["2024-07-01T00:00:00"]}}`,
			422, "invalid_dates", "data.dates[0]", "one form"},
		{`{"data": {"prices": [99]}}`, 422, "missing_field", "data.dates", "2024-06-28"},
		{`{"data": {"prices": [], "dates": []}}`, 422, "too_few_observations", "data.prices", ""},
		{`{"data": {"prices": [-1], "dates": ["2024-07-01"]}}`,
			422, "non_positive_price", "data.prices[0]", "2024-07-01"},
		{`{"data": {"returns": [null, 1e30], "dates": ["2024-07-01", "2024-07-02"], "missing": "drop"}}`,
			422, "invalid_value", "data.returns[1]", ""},
		{`{"data": {"returns": [1e30], "dates": ["2024-07-01"]}, "refit": true, "window": 99}`,
			422, "invalid_value", "data.returns[0]", ""},
		{`{"data": {` + monday + `, "units": "fraction"}}`, 422, "invalid_value", "data.units", "percent"},
		{`{"data": {` + monday + `, "return_type": "simple"}}`, 422, "invalid_value", "data.return_type", "log"},
		{`{"data": {` + monday + `}, "window": 100}`, 422, "unused_option", "window", "refit"},
		{`{"data": {` + monday + `}, "refit": true, "window": 5}`, 422, "too_few_observations", "window", "minimum"},
	} {
		r.Post(observe, c.input).Problem(c.status, c.code, c.field, c.phrase)
	}
	undated := "/v1/models/" + r.fit(apitest.Returns(1, 300), normal).ID + "/observations"
	r.Post(undated, `{"data": {"prices": [99]}}`).Problem(422, "invalid_value", "data.prices", "send returns")
	r.Post(undated, `{"data": {"returns": [1], "dates": ["2024-07-01"]}}`).Problem(422, "unused_option", "data.dates")
	r.Post("/v1/models/other/observations", `{"refit": true}`).Problem(404, "model_not_found", "ref")
	assert.Equal(t, "models", r.modelCount(), 2)
}

// race sends a request twelve times at once, spread over the replicas.
func race(
	t *testing.T, replicas []replica, path string, body func(i int) string, header ...string,
) (answers []apitest.Response) {
	var waits []func() apitest.Response
	for i := range 12 {
		waits = append(waits, replicas[i%len(replicas)].Start(t.Context(), http.MethodPost, path, body(i), header...))
	}
	for _, wait := range waits {
		answers = append(answers, wait())
	}
	return answers
}

func TestConcurrentObservationsNeverForkAModel(t *testing.T) {
	onBoth(t, func(t *testing.T, s setup) {
		replicas := []replica{s.start(t), s.start(t)}
		r := replicas[0]
		oneWins := func(answers []apitest.Response) contract.Model {
			t.Helper()
			winners := slices.DeleteFunc(answers, func(a apitest.Response) bool {
				return a.Status == http.StatusConflict
			})
			if len(winners) != 1 {
				t.Fatalf("%v were not refused with 409; want one", winners)
			}
			return winners[0].Created()
		}

		unnamed := r.fit(apitest.Returns(1, 300), normal)
		path := "/v1/models/" + unnamed.ID + "/observations"
		child := oneWins(race(t, replicas, path, func(i int) string {
			return fmt.Sprintf(`{"data": {"returns": [0.%d]}}`, i)
		}))
		same(t, "the child", []any{child.Version, child.ParentID, child.Nobs}, []any{2, unnamed.ID, 301})
		r.Post(path, `{"refit": true}`).Problem(409, "not_latest", "ref", child.ID)

		r.Post("/v1/models", with(t, history(0, 551), `"name": "m"`)).Created()
		today := with(t, history(551, 552), "")
		assert.Equal(t, "nobs", oneWins(race(t, replicas, observe, func(int) string { return today })).Nobs, 551)

		tomorrow := with(t, history(552, 553), "")
		answers := race(t, replicas, observe, func(int) string { return tomorrow }, "Idempotency-Key", "k")
		for _, answer := range answers {
			assert.Equal(t, "the version under one key", answer.Created().Version, 3)
		}
		r.Post("/v1/models/m@3/observations", tomorrow, "Idempotency-Key", "k").
			Problem(409, "idempotency_conflict", "Idempotency-Key")
		assert.Equal(t, "models", r.modelCount(), 5)
	})
}
