package handlers

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/fault"
)

// pricesFile has so many days of the prices of oil and gas. A longer one continues a shorter.
func pricesFile(days int) string {
	const most = 400
	oil, gas := apitest.Prices(apitest.Returns(1, most)), apitest.Prices(apitest.Returns(2, most))
	lines := []string{"date,oil,gas"}
	for t, date := range apitest.Weekdays(most)[:days] {
		lines = append(lines, fmt.Sprintf("%s,%v,%v", date, oil[t], gas[t]))
	}
	return strings.Join(lines, "\n")
}

// fitAs stores a quick joint model of the members of some data.
func (r replica) fitAs(name, data string) contract.Model {
	return r.Post("/v1/models", fmt.Sprintf(`{"name": %q, "spec": %s, "data": {%s}}`, name, gaussian, data)).Created()
}

// warningOf returns the message of the warning with a code, or "".
func warningOf(risk contract.Risk, code fault.Code) string {
	for _, w := range risk.Warnings {
		if w.Code == code {
			return w.Message
		}
	}
	return ""
}

func TestALimitCheckOnAnOldModelSaysWhatIsLater(t *testing.T) {
	onBoth(t, func(t *testing.T, s setup) {
		r := s.start(t)
		dates := apitest.Weekdays(400)
		r.Put("/v1/portfolios/desk", `{"positions": {"oil": 1e6}, "limit": {"amount": 5e4}}`).Want(201)
		wantStale := func(path, body, later string) {
			t.Helper()
			message := warningOf(r.Post(path, body).Risk(), "stale_model")
			if (message == "") != (later == "") || !strings.Contains(message, later) {
				t.Errorf("%s warns %q, want %q", path, message, later)
			}
		}
		const stored = `{"portfolio": "desk"}`
		r.Upload("name=energy", pricesFile(300)).Want(201)
		r.fitAs("m", `"dataset": "energy"`)
		wantStale("/v1/models/m/var", stored, "")
		r.fitAs("cut", `"dataset": "energy", "to": "`+dates[250]+`"`)
		wantStale("/v1/models/cut/var", stored, `energy@1 has "oil" up to `+dates[299])
		wantStale("/v1/models/m/var", stored, "")

		r.Upload("name=energy", pricesFile(310)).Want(201)
		wantStale("/v1/models/m/var", stored, `energy@2 has "oil" up to `+dates[309])
		wantStale("/v1/models/m/var", `{"positions": {"oil": 1}, "limit": {"amount": 1}}`, "energy@2")
		wantStale("/v1/models/m/var", `{"positions": {"oil": 1}}`, "")
		wantStale("/v1/var",
			`{"portfolio": "desk", "method": "historical", "data": {"dataset": "energy@1"}}`, "energy@2")
		r.Post("/v1/models/m/observations", `{"data": {"dataset": "energy"}}`).Created()
		wantStale("/v1/models/m/var", stored, "")
		wantStale("/v1/models/m@1/var", stored, "later version, m@2")

		r.Upload("name=other", pricesFile(320)).Want(201)
		r.Post("/v1/models", `{"name": "gas", "data": {"dataset": "other", "columns": ["gas"]}}`).Created()
		wantStale("/v1/models/m/var", stored, "")
		r.fitAs("fresh", `"dataset": "other"`)
		wantStale("/v1/models/m/var", stored, `fresh@1 has "oil" up to `+dates[319])
		r.Delete("/v1/models/fresh").Want(204)
		wantStale("/v1/models/m/var", stored, "")
	})
}

func TestAPortfolioKeepsItsModelUnitsAndTerms(t *testing.T) {
	r := onSQLite(t).start(t)
	r.Upload("name=energy", pricesFile(300)).Want(201)
	r.fitAs("barrels", `"dataset": "energy", "return_type": "difference"`)
	r.fitAs("twin", `"dataset": "energy", "return_type": "difference"`)
	r.fitAs("money", `"dataset": "energy"`)
	const path, held = "/v1/portfolios/desk", `{"positions": {"oil": 1000}, `
	kept := r.Put(path, held+`"model": "barrels", "confidence": 0.95, "horizon": 2, "limit": {"amount": 1}}`).
		Portfolio(201)
	assert.Equal(t, "the units", kept.Units, contract.PositionUnitsQuantity)

	const stored = `{"portfolio": "desk"}`
	own := r.Post("/v1/models/barrels/var", stored).Risk()
	same(t, "the terms", []any{own.Results[0].Confidence, own.Results[0].Horizon}, []any{0.95, 2})
	assert.Equal(t, "breached", own.Limit.Breached, true)
	assert.Equal(t, "doubts", warningOf(own, "other_model")+warningOf(own, "units_assumed"), "")
	wantWarning(t, r.Post("/v1/models/twin/var", stored).Risk().Warnings, "other_model")
	r.Post("/v1/models/money/var", stored).Problem(422, "units_mismatch", "portfolio", "desk@1", "quantities")
	for _, route := range []string{"/v1/var", "/v1/backtests"} {
		r.Post(route, `{"portfolio": "desk", "data": {"dataset": "energy"}}`).
			Problem(422, "units_mismatch", "portfolio")
	}

	r.Put(path, `{"positions": {"Oil": 1}, "model": "money"}`).Problem(422, "unknown_asset", "positions.Oil", `"oil"`)
	r.Put(path, held+`"model": "money", "units": "quantity"}`).Problem(422, "units_mismatch", "units")
	r.Put(path, held+`"model": "none"}`).Problem(422, "invalid_value", "model")
	r.Put(path, held+`"confidence": 99}`).Problem(422, "invalid_value", "confidence")

	r.Upload("name=energy", pricesFile(301)).Want(201)
	const next = `{"data": {"dataset": "energy"}}`
	r.Post("/v1/models/money/observations", next).Created()
	rolled := r.Post("/v1/models/barrels/observations", next).Created()
	events := r.Get("/v1/events?type=limit_breach").Events().Events
	assert.Equal(t, "breaches", len(events), 1)
	same(t, "the model of the breach", events[0].Data.Model, rolled.Identity)
	same(t, "its portfolio", events[0].Data.Portfolio, kept.PortfolioIdentity)

	r.Put(path, `{"positions": {"oil": 1000}}`).Want(201)
	for _, name := range []string{"barrels", "money"} {
		wantWarning(t, r.Post("/v1/models/"+name+"/var", stored).Risk().Warnings, "units_assumed")
	}
}

func TestASaveFromAStaleVersionStoresNothing(t *testing.T) {
	onBoth(t, func(t *testing.T, s setup) {
		replicas := []replica{s.start(t), s.start(t)}
		r := replicas[0]
		const path, book = "/v1/portfolios/desk", `{"positions": {"a": -1}}`
		race := func(header, tag string, base int) (statuses []int) {
			var calls []func() apitest.Response
			for i := range 6 {
				body := fmt.Sprintf(`{"positions": {"a": %d}}`, base+i)
				calls = append(calls, replicas[i%2].Start(t.Context(), http.MethodPut, path, body, header, tag))
			}
			for _, wait := range calls {
				statuses = append(statuses, wait().Status)
			}
			return slices.Sorted(slices.Values(statuses))
		}
		r.Do(http.MethodPut, path, book, "If-Match", "*").Problem(412, "precondition_failed", "If-Match")
		oneWins := []int{201, 412, 412, 412, 412, 412}
		same(t, "first saves", race("If-None-Match", "*", 10), oneWins)
		same(t, "edits of one version", race("If-Match", r.Get(path).Header.Get("ETag"), 20), oneWins)
		assert.Equal(t, "the versions", r.listed("&name=desk"), "desk@2 desk@1")

		r.Do(http.MethodPut, path, book, "If-Match", `"1"`).Problem(412, "precondition_failed", "If-Match", `"2"`)
		r.Do(http.MethodPut, path, book, "If-Match", "2").Problem(422, "invalid_value", "If-Match")
		saved := r.Do(http.MethodPut, path, book, "If-Match", `"7", "2"`).Want(201)
		assert.Equal(t, "the new tag", saved.Header.Get("ETag"), `"3"`)

		r.Do(http.MethodDelete, path, "", "If-Match", `"2"`).Problem(412, "precondition_failed", "If-Match", `"3"`)
		r.Do(http.MethodDelete, path, "", "If-Match", `"3"`).Want(204)
		assert.Equal(t, "the versions left", r.listed("&name=desk"), "desk@2 desk@1")
	})
}

func TestAPortfolioTakesTheNamesAndClassesOfABatch(t *testing.T) {
	onBoth(t, func(t *testing.T, s setup) {
		r := s.start(t)
		const book = `{"positions": {"a": 1, "b": 1, "c": 1, "d": 1},
			"asset_classes": {"a": "debt", "b": "Fixed income", "c": "Rates", "d": "Crypto"}}`
		var refs []string
		for _, name := range []string{"100%", "A&B+C", "FX/EM 50%2F?#", "Rates London", "a,b;c", "東京"} {
			reply := r.Put("/v1/portfolios/"+url.PathEscape(name), book).Want(201)
			stored := r.Get(reply.Header.Get("Location")).Portfolio(200)
			assert.Equal(t, "the name", stored.Name, name)
			assert.Equal(t, "the classes", apitest.JSON(t, stored.AssetClasses),
				`{"a":"debt","b":"debt","c":"interest_rate","d":"crypto"}`)
			refs = append(refs, name+"@1")
		}
		assert.Equal(t, "the pages", r.listed(""), strings.Join(refs, " "))
		for _, name := range []string{"a%09b", "a%00", "a%0Ab", "%20a", "%FF", "%2E%2E"} {
			r.Put("/v1/portfolios/"+name, book).Problem(422, "invalid_value", "name")
		}
	})
}

func TestANameInJSONHasNoControlCharacter(t *testing.T) {
	r := onSQLite(t).start(t)
	r.Put("/v1/portfolios/p", `{"positions": {"a\u0000": 1}}`).Problem(422, "invalid_value", "positions.a\x00")
	data := market(1, 2, 300)
	data.Series[1].Name = "a\x00b"
	r.Post("/v1/models", with(t, data, `"name": "m"`)).Problem(422, "invalid_value", "data.series[1].name")
}

func TestABatchFailsOnlyThePortfoliosThatAreAtFault(t *testing.T) {
	onBoth(t, func(t *testing.T, s setup) {
		r := s.startWorking(t)
		const held = `{"positions": {"A0": 1e6}, "limit": {"amount": 1}, `
		desk := r.Put("/v1/portfolios/Rates%20London", held+`"units": "money"}`).Portfolio(201)
		r.Put("/v1/portfolios/barrels", held+`"units": "quantity"}`).Want(201)
		b := r.runBatch(night(daysAgo(0), holding("a\tb", 1), holding("\x00", 1), holding(" ", 1),
			holding(strings.Repeat("\x01", 300), 1), contract.BatchPortfolio{Name: "a@b"},
			contract.BatchPortfolio{Name: "barrels"}, contract.BatchPortfolio{Name: "Rates London"}))
		assert.Equal(t, "failures", len(b.Failed), 6)
		failures := strings.Join(failuresOf(b), "\n")
		for _, want := range []string{`"a\tb" (portfolios[0])`, "units_mismatch"} {
			wantThat(t, failures+" has "+want, strings.Contains(failures, want))
		}
		events := r.Get("/v1/events?type=limit_breach").Events().Events
		same(t, "the version behind the breach", events[0].Data.Portfolio, desk.PortfolioIdentity)

		assert.Equal(t, "fits in the list", r.modelCount(), 0)
		fits := b.Manifest.Models
		assert.Equal(t, "fits on request", len(r.Get("/v1/models?batch_fits=true").Page().Models), len(fits))
		const stored = `{"portfolio": "Rates London"}`
		old := r.Post("/v1/models/"+fits[0].ID+"/var", stored).Risk()
		wantThat(t, "the first fit is stale", strings.Contains(warningOf(old, "stale_model"), daysAgo(0)))
		today := r.Post("/v1/models/"+fits[len(fits)-1].ID+"/var", stored).Risk()
		assert.Equal(t, "today's fit", warningOf(today, "stale_model"), "")
	})
}

func TestAFlatPortfolioChecksItsFirstTrade(t *testing.T) {
	r := onSQLite(t).start(t)
	r.fitJoint(t, market(1, 3, 400), gaussian)
	r.Put("/v1/portfolios/flat", `{"positions": {"A0": 0}, "limit": {"amount": 10}}`).Want(201)
	const path, trade = "/v1/models/m/var", `{"A1": 5000, "A2": -1000}`
	for _, terms := range []string{
		`"method": "parametric"`, `"method": "historical"`, `"method": "evt"`, `"horizon": 5, "paths": 2000`,
	} {
		entered := r.Post(path, `{`+terms+`, "positions": `+trade+`}`).Risk().Results[0]
		for _, flat := range []string{`"portfolio": "flat"`, `"positions": {"A1": 0}`} {
			result := r.Post(path, `{`+terms+`, `+flat+`, "trade": `+trade+`, "contributions": ["component"],
				"stress": [{"shocks": {"A0": -5}}]}`).Risk().Results[0]
			assert.Equal(t, "before", *result.VarAmount, 0)
			same(t, "after", result.Trade.After, entered.Total())
			same(t, "the change", result.Trade.Change, entered.Total())
		}
	}
	traded := r.Post(path, `{"portfolio": "flat", "trade": `+trade+`}`).Risk()
	wantThat(t, "breached only after the trade", !traded.Limit.Breached && *traded.Limit.UtilizationAfterTrade > 1)
	assert.Equal(t, "without a trade", r.Post(path, `{"portfolio": "flat"}`).Risk().Limit.Utilization, 0)
}

func TestTheCSVOfAVaRHasItsStressesAndItsLimit(t *testing.T) {
	r := onSQLite(t).start(t)
	r.fitJoint(t, market(1, 3, 400), gaussian)
	const path, body = "/v1/models/m/var", `{"positions": {"A0": 500, "A1": -200}, "limit": {"amount": 1},
		"stress": [{"name": "crash", "shocks": {"A0": -5}}, {"replay": {"first_index": 3, "last_index": 9}}]}`
	risk, table := r.Post(path, body).Risk(), r.Post(path+"?format=csv", body).CSV()
	profits := []string{"stress_total", "stress_holding", "stress_holding"}
	same(t, "the rows", table["measure"], slices.Concat([]string{"total", "stress"}, profits, profits))
	same(t, "their tests", table["stress"], []string{"", "0", "0", "0", "0", "1", "1", "1"})
	assert.Equal(t, "the replay's profit", table["pnl_amount"][5], fmt.Sprint(*risk.Stress[1].Total.PnlAmount))
	assert.Equal(t, "a holding's", table["pnl_amount"][4], fmt.Sprint(*risk.Stress[0].Holdings[1].PnlAmount))
	assert.Equal(t, "its asset", table["asset"][4], "A1")
	assert.Equal(t, "the use of the limit", table["utilization"][0], fmt.Sprint(risk.Limit.Utilization))
	assert.Equal(t, "breached", table["breached"][0], "true")
}
