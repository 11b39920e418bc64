package handlers

import (
	"math"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
)

func TestABatchTakesWeightsWithAValue(t *testing.T) {
	r := onSQLite(t).startWorking(t)
	weights := holding("", 0.75, -0.25).Positions
	b := r.runBatch(night("", holding("amounts", 750, -250),
		contract.BatchPortfolio{Name: "weights", Weights: weights, Value: new(1000.0)},
		contract.BatchPortfolio{Name: "no value", Weights: weights},
		contract.BatchPortfolio{Name: "zero", Weights: weights, Value: new(0.0)},
		contract.BatchPortfolio{Name: "both", Weights: weights, Positions: weights, Value: new(1.0)},
		contract.BatchPortfolio{Name: "spare value", Positions: weights, Value: new(1.0)},
		contract.BatchPortfolio{Name: "typo", Weights: contract.Weights{{Name: " a1 ", Value: 1}}, Value: new(1.0)}))
	same(t, "figures", r.batchReport(b, "weights").Total, r.batchReport(b, "amounts").Total)
	same(t, "failures", failuresOf(b), []string{
		"both: invalid_value", "no value: missing_field", "spare value: unused_option",
		"typo: unknown_asset", "zero: invalid_value",
	})
	wantThat(t, "the hint", strings.HasSuffix(b.Failed[3].Message, `did you mean "A1"?`))
}

// uploadMarket stores the batch's data, with a gap in A0 on the last day but one.
func (r replica) uploadMarket() {
	assets := batchData().Series[:2]
	assets[0].Returns[batchDays-2] = math.NaN()
	assets[1].Returns[batchDays-2] = 1
	r.Upload("name=market&holds=returns&units=percent", fileOf(batchDates, assets...)).Want(201)
}

func TestABatchTakesNothingFromADatasetAfterItsDate(t *testing.T) {
	r := onSQLite(t).startWorking(t)
	r.uploadMarket()
	run := func(data contract.Data) contract.Batch {
		req := night(daysAgo(5), holding("desk", 1000, 500))
		req.Data = data
		return r.runBatch(req)
	}
	want := run(contract.Data{Dataset: "market", To: daysAgo(5)})
	for _, data := range []contract.Data{
		{Dataset: "market"},
		{Series: []contract.NamedSeries{{Dataset: "market", To: daysAgo(0)}}},
	} {
		got := run(data)
		assert.Equal(t, "results", got.Manifest.ResultsSha256, want.Manifest.ResultsSha256)
		same(t, "warnings", got.Warnings, want.Warnings)
	}
	r.Post("/v1/batches", `{"as_of":"2001-01-02","data":{"dataset":"market"},"portfolios":["p"]}`).
		Problem(422, "invalid_value", "as_of", batchDates[0])
}

func TestAMiswrittenAssetIsNamed(t *testing.T) {
	r := onSQLite(t).start(t)
	r.uploadMarket()
	r.Put("/v1/portfolios/desk", `{"positions":{"A0":1,"a1":2}}`).Want(201)
	const hint = `did you mean "A1"?`
	for _, path := range []string{"/v1/backtests", "/v1/var"} {
		r.Post(path, `{"data":{"dataset":"market"},"positions":{"A0":1," a1 ":2}}`).
			Problem(422, "unknown_asset", "positions. a1 ", hint)
		r.Post(path, `{"data":{"dataset":"market"},"portfolio":"desk"}`).
			Problem(422, "unknown_asset", "portfolio", hint)
	}
}

func TestABatchsResultsAsCSV(t *testing.T) {
	r := onSQLite(t).startWorking(t)
	b := r.runBatch(night("", holding("a", 1000), holding("b", 0, 500)))
	get := func(route string) apitest.Response {
		return r.Do("GET", "/v1/batches/"+b.ID+route, nil, "Accept", "text/csv")
	}
	want := string(r.Get("/v1/batches/" + b.ID + "/export?format=csv").Want(200).Body)
	assert.Equal(t, "the results", string(get("/results").Body), want)
	assert.Equal(t, "the export", string(get("/export").Body), want)
	same(t, "one portfolio's total and class", get("/results?portfolio=b").CSV()["portfolio"], []string{"b", "b"})
	get("/results?limit=1").Problem(422, "unused_option", "format")
	get("/results?portfolio=c").Problem(404, "portfolio_not_found", "portfolio")
}
