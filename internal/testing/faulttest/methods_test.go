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
			{"name": "ucits", "weights": {"A0": 0.6, "A1": 0.4}, "value": 2e6, "net_assets": 1e6, `+
		`"reference": {"A0": 1}},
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

// populateMethods stores the data, models and batches that the calls below ask about, and returns the batches' ids.
func populateMethods(c apitest.Client) (batches []string) {
	c.Upload("name=ragged&holds=prices", raggedFile()).Dataset(http.StatusCreated)
	c.Upload("name=wild&holds=returns&units=percent&return_type=simple", wildFile()).Dataset(http.StatusCreated)
	const request = `{"name": %q, "data": {"dataset": "ragged", "return_type": %q, "missing": "drop", "columns": %s}}`
	for _, kind := range []string{"log", "simple"} {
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

// varByMethod asks for VaR by one of varMethods, on every kind of holding.
func (s *script) varByMethod(method string) {
	const contributions = `"contributions": ["component", "marginal", "incremental", "stand_alone"]`
	terms := `{` + method + `, "confidence": [0.95, 0.99], `
	s.post("models/log/var", terms+`"value": -1e6}`)
	s.post("models/log/var", terms+`"value": 1e6, "exact_revaluation": true}`)
	s.post("models/simple/var", terms+`"value": 1e6}`)
	s.post("models/joint-log/var", terms+`"portfolio": "book", "trade": {"A1": -2e5}, `+contributions+`}`)
	s.post("models/joint-simple/var", terms+`"weights": {"A0": 0.5, "A1": 0.7, "A2": -0.2}, `+contributions+`}`)
	if strings.Contains(method, "paths") || isHistorical(method) {
		s.post("models/dcc@1/var", terms+`"positions": {"A0": 1e6, "A2": -5e5}, "exact_revaluation": true}`)
	}
}

// backtestsByMethod tests one of varMethods on a series and on a portfolio.
func (s *script) backtestsByMethod(method string) {
	terms := method + `, "confidence": [0.95, 0.99], "window": 450, "simulations": 200`
	if !isHistorical(method) {
		terms += `, "refit_every": 50, "spec": {"distribution": "normal"}`
	}
	s.post("backtests", `{"data": {"dataset": "ragged", "columns": ["A0"]}, `+terms+`}`)
	s.post("backtests", `{"data": {"dataset": "ragged"}, "weights": {"A0": 0.7, "A2": -0.3}, `+terms+`}`)
}

// isHistorical reports whether an entry of varMethods is plain historical simulation, which has no model.
func isHistorical(method string) bool { return strings.Contains(method, `"historical"`) }

// useEveryMethod asks for VaR and backtests by each method, and then for stress tests.
func (s *script) useEveryMethod() {
	for _, method := range varMethods {
		s.varByMethod(method)
		s.backtestsByMethod(method)
	}
	s.post("models/dcc@1/var", `{"portfolio": "book", "horizon": 10, "sqrt_time": true, "stress": [
		{"volatility": 2, "correlation": 1.2}, {"replay": {"from": "2024-01-02", "to": "2024-01-31"}}]}`)
}

// readChainedBatches reads each with its exports, and the days of the desk as of its last night.
func (s *script) readChainedBatches(ids []string) {
	for _, id := range ids {
		s.get("batches/"+id, "batches/"+id+"/results")
		for _, layout := range []string{"figures", "corep", "ffiec"} {
			s.get("batches/" + id + "/export?format=csv&layout=" + layout)
		}
	}
	s.get("batches/" + ids[2] + "/export?format=csv&layout=daily&portfolio=desk")
}

func TestTheFixtureHasEveryMethodOfTheContract(t *testing.T) {
	for _, method := range apitest.Contract(t).Components.Schemas["Method"].Value.Enum {
		if !strings.Contains(fmt.Sprint(varMethods), fmt.Sprintf("%q", method)) {
			t.Errorf("varMethods lacks %v", method)
		}
	}
}
