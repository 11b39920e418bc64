//go:build unix

package faulttest

import (
	"fmt"
	"math"
	"net/http"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/testing/apitest"
)

// This file adds to a fixture every VaR method, on every kind of holding, and chains of batches.

// varMethods lists each method, for one day and for several, with the options that it then takes.
var varMethods = []string{
	`"method": "parametric"`,
	`"method": "parametric", "horizon": 5, "sqrt_time": true`,
	`"method": "cornish_fisher"`,
	`"method": "monte_carlo", "paths": 2000, "seed": 7`,
	`"method": "monte_carlo", "horizon": 5, "paths": 2000, "seed": 7`,
	`"method": "filtered_historical"`,
	`"method": "filtered_historical", "horizon": 5, "paths": 2000, "seed": 7`,
	`"method": "historical"`,
	`"method": "historical", "horizon": 5`,
	`"method": "evt"`,
	`"method": "evt", "horizon": 5, "paths": 2000, "seed": 7`,
}

// raggedFile is a CSV of simulated prices in which A1 has holidays, LATE starts late and OIL is once negative.
func raggedFile() string {
	dates := apitest.Weekdays(marketDays + 1)
	var prices [][]float64
	for _, series := range apitest.Assets(5, 5, marketDays) {
		for day := 0; day < marketDays; day += 12 {
			series.Returns[day] *= 2.2 // Cornish-Fisher refuses tails that are thinner than the normal's.
		}
		prices = append(prices, apitest.Prices(series.Returns))
	}
	rows := []string{"date,A0,A1,A2,LATE,OIL"}
	for day, date := range dates {
		cells := []string{date}
		for _, column := range prices {
			cells = append(cells, fmt.Sprintf("%.3f", column[day]))
		}
		if day%50 == 25 {
			cells[2] = ""
		}
		if day < 100 {
			cells[4] = ""
		}
		if day == 400 {
			cells[5] = "-3"
		}
		rows = append(rows, strings.Join(cells, ","))
	}
	return strings.Join(rows, "\n")
}

// wildFile is a CSV of simple returns so large that simulated ones fall below −100%.
func wildFile() string {
	series := apitest.Assets(6, 2, marketDays)
	rows := []string{"date,A0,A1"}
	for day, date := range apitest.Weekdays(marketDays) {
		wild := math.Max(35*series[0].Returns[day], -95)
		rows = append(rows, fmt.Sprintf("%s,%.3f,%.3f", date, wild, series[1].Returns[day]))
	}
	return strings.Join(rows, "\n")
}

// nightRequest is one night of a chain. The desk's position in A0 changes from night to night.
func nightRequest(asOf string, amount float64) string {
	return fmt.Sprintf(`{"as_of": %[1]q, "data": {"dataset": "ragged"}, "paths": 1000, "refit_every": 125,
		"spec": {"volatility": {"type": "gjr"}}, "liquidity_horizons": {"commodity": 60},
		"positions_file": {"text": "portfolio,asset,amount,class\nfiled,A0,250000,Equities\nfiled,A2,-90000,Rates"},
		"portfolios": [
			{"name": "desk", "positions": {"A0": %[2]v, "A1": -400000, "A2": 300000},
				"asset_classes": {"A0": "equity", "A1": "fx", "A2": "commodity"}, "liquidity_horizons": {"A1": 20},
				"limit": {"amount": 20000, "confidence": 0.975, "horizon": 10}, "actual_pnl": {%[1]q: -90000}},
			{"name": "ucits", "weights": {"A0": 0.6, "A1": 0.4}, "value": 2e6, "net_assets": 1e6, "reference": {"A0": 1}},
			{"name": "stressed", "positions": {"A2": -1e6}, "stress_period": {"from": "2022-09-01"}},
			{"name": "oil", "positions": {"OIL": 1e6}},
			{"name": "late", "positions": {"LATE": 1e6}}]}`, asOf, amount)
}

// chainedBatches are stored in this order, so that each night has its history from the one before.
var chainedBatches = []string{
	nightRequest("2024-06-24", 1e6),
	nightRequest("2024-06-25", 1.5e6),
	nightRequest("2024-06-27", -5e5),
	`{"data": {"dataset": "market", "columns": ["A0"]}, "basis": "model", "paths": 1000,
		"spec": {"distribution": "skewt"}, "portfolios": [{"name": "short", "positions": {"A0": -1e6}}]}`,
	`{"data": {"dataset": "market"}, "model": "dcc@1", "basis": "historical", "paths": 1000,
		"portfolios": [{"name": "given", "positions": {"A0": 1e6, "A2": 1e6}}]}`,
	`{"data": {"dataset": "ragged", "return_type": "difference"}, "paths": 1000, "spec": {"distribution": "normal"},
		"portfolios": [{"name": "barrels", "positions": {"A0": 1000, "A2": -500}}]}`,
	`{"data": {"dataset": "wild"}, "paths": 1000, "spec": {"distribution": "normal"},
		"portfolios": [{"name": "wild", "positions": {"A0": 1e6, "A1": 1e6}}]}`,
}

// stockMethods stores the data, models and batches that methodCalls asks about, and returns the batches' ids.
func stockMethods(t *testing.T, c apitest.Client) (batches []string) {
	t.Helper()
	c.Upload("name=ragged&holds=prices", raggedFile()).Dataset(http.StatusCreated)
	c.Upload("name=wild&holds=returns&units=percent&return_type=simple", wildFile()).Dataset(http.StatusCreated)
	for _, kind := range []string{"log", "simple"} {
		const request = `{"name": %q, "data": {"dataset": "ragged", "return_type": %q, "missing": "drop", ` +
			`"columns": %s}}`
		c.Post("/v1/models", fmt.Sprintf(request, kind, kind, `["A0"]`)).Created()
		c.Post("/v1/models", fmt.Sprintf(request, "joint-"+kind, kind, `["A0", "A1", "A2"]`)).Created()
	}
	for _, request := range chainedBatches {
		job := c.Submit("/v1/batches", request)
		c.Result(job).Want(http.StatusOK)
		batches = append(batches, job.ID)
	}
	return batches
}

// methodCalls are the calls that need no worker.
func methodCalls(batches []string, get func(paths ...string), post func(path, body string, header ...string)) {
	const contributions = `"contributions": ["component", "marginal", "incremental", "stand_alone"]`
	holdings := []struct{ model, holding string }{
		{"log", `"value": -1e6`},
		{"log", `"value": 1e6, "exact_revaluation": true`},
		{"simple", `"value": 1e6`},
		{"joint-log", `"portfolio": "book", "trade": {"A1": -2e5}, ` + contributions},
		{"joint-simple", `"weights": {"A0": 0.5, "A1": 0.7, "A2": -0.2}, ` + contributions},
	}
	for _, method := range varMethods {
		terms := method + `, "confidence": [0.95, 0.99]`
		for _, h := range holdings {
			post("models/"+h.model+"/var", `{`+terms+`, `+h.holding+`}`)
		}
		if strings.Contains(method, "paths") || strings.Contains(method, `"historical"`) {
			post("models/dcc@1/var", `{`+terms+`, "positions": {"A0": 1e6, "A2": -5e5}, "exact_revaluation": true}`)
		}
		terms += `, "window": 450, "simulations": 200`
		if !strings.Contains(method, `"historical"`) {
			terms += `, "refit_every": 50, "spec": {"distribution": "normal"}`
		}
		post("backtests", `{"data": {"dataset": "ragged", "columns": ["A0"]}, `+terms+`}`)
		post("backtests", `{"data": {"dataset": "ragged"}, "weights": {"A0": 0.7, "A2": -0.3}, `+terms+`}`)
	}
	post("models/dcc@1/var", `{"portfolio": "book", "horizon": 10, "sqrt_time": true, "stress": [
		{"volatility": 2, "correlation": 1.2}, {"replay": {"from": "2024-01-02", "to": "2024-01-31"}}]}`)
	for _, id := range batches {
		get("batches/"+id, "batches/"+id+"/results")
		for _, layout := range []string{"figures", "corep", "ffiec"} {
			get("batches/" + id + "/export?format=csv&layout=" + layout)
		}
	}
	get("batches/" + batches[2] + "/export?format=csv&layout=daily&portfolio=desk")
}

func TestTheFixtureHasEveryMethodOfTheContract(t *testing.T) {
	for _, method := range apitest.Contract(t).Components.Schemas["Method"].Value.Enum {
		if !strings.Contains(fmt.Sprint(varMethods), fmt.Sprintf("%q", method)) {
			t.Errorf("varMethods lacks %v", method)
		}
	}
}
