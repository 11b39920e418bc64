//go:build unix

package faulttest

import (
	"fmt"
	"math"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/apitest"
)

const marketDays = 520

var assets = []string{"A0", "A1", "A2"}

// A recipe is a named spec. The data is the dataset "market" unless it is given.
type recipe struct{ name, spec, data string }

var singleRecipes = []recipe{
	{name: "garch", spec: `{}`},
	{
		name: "gjr",
		spec: `{"volatility": {"type": "gjr"}, "mean": {"type": "arma", "ar": 1, "ma": 1}, "distribution": "skewt"}`,
	},
	{name: "arch", spec: `{"volatility": {"type": "arch", "arch": 2}, "distribution": "ged"}`},
	{name: "igarch", spec: `{"volatility": {"type": "igarch"}, "distribution": "al"}`},
	{name: "ewma", spec: `{"volatility": {"type": "ewma"}, "mean": {"type": "zero"}, "fixed": {"decay": 0.94}}`},
	{name: "egarch", spec: `{"volatility": {"type": "egarch"}, "distribution": "normal", "presample": "backcast"}`},
	{name: "aparch", spec: `{"volatility": {"type": "aparch"}, "distribution": "normal"}`},
	{
		name: "tgarch",
		spec: `{"volatility": {"type": "tgarch"}, "mean": {"in_mean": "volatility"}, "distribution": "normal"}`,
	},
	{name: "constant", spec: `{"volatility": {"type": "constant"}}`},
	{name: "rolling", spec: `{"volatility": {"type": "rolling", "window": 30}}`},
	{name: "figarch", spec: `{"volatility": {"type": "figarch", "truncation": 50}, "distribution": "normal"}`},
	{name: "harch", spec: `{"volatility": {"type": "harch"}, "distribution": "normal"}`},
	{name: "component", spec: `{"volatility": {"type": "component"}, "distribution": "normal"}`},
	{name: "msgarch", spec: `{"volatility": {"type": "msgarch"}, "distribution": "normal"}`},
	{name: "har", spec: `{"volatility": {"type": "har"}, "distribution": "normal"}`, data: `{"dataset": "bars"}`},
	{
		name: "seasonal",
		spec: `{"seasonality": {"harmonics": 1}, "distribution": "normal"}`,
		data: `{"dataset": "bars"}`,
	},
	{name: "regression", spec: `{"mean": {"regressors": ["A1"]}, "distribution": "normal"}`,
		data: `{"dataset": "market", "columns": ["A0"], "from": "2023-05-01", "regressor_columns": ` +
			`[{"column": "A1"}]}`},
}

var jointRecipes = []recipe{
	{name: "dcc", spec: `{"covariance": {"type": "dcc"}, "margins": [{"asset": "A1", "volatility": {"type": "gjr"}}]}`},
	{
		name: "composite",
		spec: `{"covariance": {"type": "dcc", "estimator": "composite", "target": "shrinkage"}, ` +
			`"distribution": "normal"}`,
	},
	{
		name: "ccc",
		spec: `{"covariance": {"type": "ccc"}, "mean": {"type": "vector_ar", "ar": 1}, "distribution": "normal"}`,
	},
	{name: "adcc", spec: `{"covariance": {"type": "adcc"}, "distribution": "normal"}`},
	{name: "joint-ewma", spec: `{"covariance": {"type": "ewma"}, "distribution": "normal"}`},
	{name: "bekk", spec: `{"covariance": {"type": "bekk", "form": "diagonal"}, "distribution": "normal"}`},
	{name: "cholesky-bekk", spec: `{"covariance": {"type": "cholesky_bekk"}, "distribution": "normal"}`},
	{name: "cholesky-dcc", spec: `{"covariance": {"type": "cholesky_dcc"}, "distribution": "normal"}`},
}

const (
	oneSeries = `{"dataset": "market", "columns": ["A0"], "from": "2023-05-01"}`
	allSeries = `{"dataset": "market", "from": "2023-05-01"}`

	backtestRequest = `{"data": ` + oneSeries +
		`, "spec": {"distribution": "normal"}, "window": 250, "refit_every": 25, "confidence": [0.95]}`
	selectionRequest = `{"data": ` + oneSeries +
		`, "grid": {"volatility": ["garch", "constant"], "distribution": ["normal"]}}`
	// The next day of every series: a crash, and so a breach.
	crashOfOne = `{"data": {"returns": [-9], "dates": ["2024-07-01"]}}`
	crashOfAll = `{"data": {"dates": ["2024-07-01"], "series": [
		{"name": "A0", "returns": [-9]}, {"name": "A1", "returns": [-9]}, {"name": "A2", "returns": [1]}]}}`
)

func (r recipe) request(data string) string {
	if r.data != "" {
		data = r.data
	}
	return fmt.Sprintf(`{"name": %q, "spec": %s, "data": %s}`, r.name, r.spec, data)
}

func batchRequest(asOf string) string {
	return `{"as_of": "` + asOf + `", "data": {"dataset": "market"}, "spec": {"distribution": "normal"}, "paths": 1000,
		"portfolios": ["book", {"name": "fund", "positions": {"A0": 900000}, "net_assets": 1000000}]}`
}

// marketFile is a CSV of simulated daily returns, for a range of the market's days.
func marketFile(from, to int) string {
	rows := []string{"date," + strings.Join(assets, ",")}
	series := apitest.Assets(3, len(assets), marketDays)
	dates := apitest.Weekdays(marketDays)
	for t := from; t < to; t++ {
		rows = append(rows, fmt.Sprintf("%s,%.3f,%.3f,%.3f", dates[t], series[0].Returns[t],
			series[1].Returns[t], series[2].Returns[t]))
	}
	return strings.Join(rows, "\n")
}

// barTimes returns n timestamps, seven an hour apart on each weekday.
func barTimes(n int) (times []string) {
	for _, date := range apitest.Weekdays(n/7 + 1) {
		day, _ := time.Parse(time.DateOnly, date)
		for hour := range 7 {
			times = append(times, day.Add(time.Duration(9+hour)*time.Hour).Format(time.RFC3339))
		}
	}
	return times[:n]
}

func barsFile() string {
	const n = 7 * 90
	rows := []string{"time,price"}
	price := 100.0
	times := barTimes(n)
	for t, r := range apitest.Returns(4, n) {
		price *= math.Exp(r / 300)
		rows = append(rows, fmt.Sprintf("%s,%.3f", times[t], price))
	}
	return strings.Join(rows, "\n")
}

// stock has the ids of the stored things that have no name.
type stock struct {
	backtests, jobs, batches []string
	// chained follows chainedBatches.
	chained []string
}

func key(name string) []string { return []string{"Idempotency-Key", name} }

// stockUp stores one of every kind of thing, all simulated.
func stockUp(t *testing.T, c apitest.Client) (s stock) {
	t.Helper()
	c.Upload("name=market&holds=returns&units=percent", marketFile(0, marketDays-5)).Dataset(http.StatusCreated)
	c.Upload("extends=market", marketFile(marketDays-5, marketDays)).Dataset(http.StatusCreated)
	c.Upload("name=bars&holds=prices", barsFile()).Dataset(http.StatusCreated)
	c.Upload("name=small&holds=returns", marketFile(0, 5), key("upload")...).Dataset(http.StatusCreated)
	for _, r := range singleRecipes {
		c.Post("/v1/models", r.request(oneSeries), key(r.name)...).Created()
	}
	for _, r := range jointRecipes {
		c.Post("/v1/models", r.request(allSeries), key(r.name)...).Created()
	}
	c.Put("/v1/portfolios/book", `{"positions": {"A0": 500000}}`).Portfolio(http.StatusCreated)
	c.Put("/v1/portfolios/book", `{"positions": {"A0": 600000, "A1": 500000, "A2": -100000},
		"asset_classes": {"A0": "equity", "A1": "fx", "A2": "commodity"}, "limit": {"amount": 1000}}`).
		Portfolio(http.StatusCreated)
	c.Put("/v1/portfolios/retired", `{"positions": {"A0": 1}}`).Portfolio(http.StatusCreated)
	c.Delete("/v1/portfolios/retired").Want(http.StatusNoContent)

	c.Post("/v1/models", recipe{name: "daily", spec: `{}`}.request(oneSeries)).Created()
	c.Post("/v1/models/daily/observations", crashOfOne, key("observations")...).Created()
	c.Post("/v1/models/daily/observations", `{"refit": true, "window": 250}`).Created()
	c.Delete("/v1/models/daily@1").Want(http.StatusNoContent)
	c.Post("/v1/models", recipe{name: "joint-daily", spec: `{"distribution": "normal"}`}.request(allSeries)).Created()
	c.Post("/v1/models/joint-daily/observations", crashOfAll).Created()

	s.backtests = append(s.backtests,
		c.Post("/v1/backtests", backtestRequest, key("backtest")...).Backtest(http.StatusCreated).ID)
	finish := func(path, body string, header ...string) string {
		job := c.Submit(path, body, header...)
		c.Result(job).Want(http.StatusOK)
		s.jobs = append(s.jobs, job.ID)
		return job.ID
	}
	finish("/v1/models", `{"data": `+oneSeries+`}`, key("job")...)
	finish("/v1/selections", selectionRequest)
	s.backtests = append(s.backtests, finish("/v1/backtests", backtestRequest))
	s.batches = append(s.batches, finish("/v1/batches", batchRequest("2024-06-26")),
		finish("/v1/batches", batchRequest("2024-06-27")))
	s.chained = stockMethods(t, c)
	return s
}

func TestTheStockHasEveryFamilyOfTheContract(t *testing.T) {
	schemas := apitest.Contract(t).Components.Schemas
	for name, recipes := range map[string][]recipe{"VolatilityType": singleRecipes, "CovarianceType": jointRecipes} {
		for _, family := range schemas[name].Value.Enum {
			if family != string(contract.VolatilityTypeGarch) &&
				!strings.Contains(fmt.Sprint(recipes), fmt.Sprintf(`"type": %q`, family)) {
				t.Errorf("no recipe has the %s %v", name, family)
			}
		}
	}
}
