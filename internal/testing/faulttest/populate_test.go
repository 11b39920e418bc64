//go:build unix

package faulttest

import (
	"cmp"
	"fmt"
	"math"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/apitest"
)

// marketDays is the length of the dataset "market".
const marketDays = 520

// assets are its columns.
var assets = []string{"A0", "A1", "A2"}

// namedModel is a model to store, with its spec as JSON. data is empty for one that is fitted to the dataset "market".
type namedModel struct{ name, spec, data string }

// singleModels has every family of variance model.
var singleModels = []namedModel{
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
	{
		name: "regression",
		spec: `{"mean": {"regressors": ["A1"]}, "distribution": "normal"}`,
		data: `{"dataset": "market", "columns": ["A0"], "from": "2023-05-01", "regressor_columns": [{"column": "A1"}]}`,
	},
}

// jointModels has every family of covariance model.
var jointModels = []namedModel{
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

// request is the body that stores the model. data serves if it has none of its own.
func (m namedModel) request(data string) string {
	return fmt.Sprintf(`{"name": %q, "spec": %s, "data": %s}`, m.name, m.spec, cmp.Or(m.data, data))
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

// barsFile is a CSV of simulated hourly prices.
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

// storedIDs has the ids of the stored things that have no name.
type storedIDs struct {
	backtests, jobs, batches []string
	// chained has the ids of chainedBatches, in their order.
	chained []string
}

// idempotencyKey is that header, as apitest takes one.
func idempotencyKey(name string) []string { return []string{"Idempotency-Key", name} }

// populate stores one of every kind of thing, all simulated.
func populate(c apitest.Client) (s storedIDs) {
	c.Upload("name=market&holds=returns&units=percent", marketFile(0, marketDays-5)).Dataset(http.StatusCreated)
	c.Upload("extends=market", marketFile(marketDays-5, marketDays)).Dataset(http.StatusCreated)
	c.Upload("name=bars&holds=prices", barsFile()).Dataset(http.StatusCreated)
	c.Upload("name=small&holds=returns", marketFile(0, 5), idempotencyKey("upload")...).Dataset(http.StatusCreated)
	for _, m := range singleModels {
		c.Post("/v1/models", m.request(oneSeries), idempotencyKey(m.name)...).Created()
	}
	for _, m := range jointModels {
		c.Post("/v1/models", m.request(allSeries), idempotencyKey(m.name)...).Created()
	}
	c.Put("/v1/portfolios/book", `{"positions": {"A0": 500000}}`).Portfolio(http.StatusCreated)
	c.Put("/v1/portfolios/book", `{"positions": {"A0": 600000, "A1": 500000, "A2": -100000},
		"asset_classes": {"A0": "equity", "A1": "fx", "A2": "commodity"}, "limit": {"amount": 1000}}`).
		Portfolio(http.StatusCreated)
	c.Put("/v1/portfolios/retired", `{"positions": {"A0": 1}}`).Portfolio(http.StatusCreated)
	c.Delete("/v1/portfolios/retired").Want(http.StatusNoContent)

	c.Post("/v1/models", namedModel{name: "daily", spec: `{}`}.request(oneSeries)).Created()
	c.Post("/v1/models/daily/observations", crashOfOne, idempotencyKey("observations")...).Created()
	c.Post("/v1/models/daily/observations", `{"refit": true, "window": 250}`).Created()
	c.Delete("/v1/models/daily@1").Want(http.StatusNoContent)
	jointDaily := namedModel{name: "joint-daily", spec: `{"distribution": "normal"}`}
	c.Post("/v1/models", jointDaily.request(allSeries)).Created()
	c.Post("/v1/models/joint-daily/observations", crashOfAll).Created()

	direct := c.Post("/v1/backtests", backtestRequest, idempotencyKey("backtest")...).Backtest(http.StatusCreated)
	finish := func(path, body string, header ...string) string {
		job := c.Submit(path, body, header...)
		c.Result(job).Want(http.StatusOK)
		s.jobs = append(s.jobs, job.ID)
		return job.ID
	}
	finish("/v1/models", `{"data": `+oneSeries+`}`, idempotencyKey("job")...)
	finish("/v1/selections", selectionRequest)
	s.backtests = []string{direct.ID, finish("/v1/backtests", backtestRequest)}
	s.batches = []string{
		finish("/v1/batches", batchRequest("2024-06-26")),
		finish("/v1/batches", batchRequest("2024-06-27")),
	}
	s.chained = populateMethods(c)
	return s
}

func TestTheFixtureHasEveryFamilyOfTheContract(t *testing.T) {
	schemas := apitest.Contract(t).Components.Schemas
	for name, models := range map[string][]namedModel{"VolatilityType": singleModels, "CovarianceType": jointModels} {
		for _, family := range schemas[name].Value.Enum {
			isDefault := family == string(contract.VolatilityTypeGarch)
			if !isDefault && !strings.Contains(fmt.Sprint(models), fmt.Sprintf(`"type": %q`, family)) {
				t.Errorf("no model has the %s %v", name, family)
			}
		}
	}
}
