package handlers

import (
	"fmt"
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/apitest"
)

func repeated(item string, n int) string { return "[" + strings.Repeat(item+",", n-1) + item + "]" }

func TestOnlyListsByDayMayBeVeryLong(t *testing.T) {
	r := onSQLite(t).start(t)
	const over = 100_001
	r.Post("/v1/var", `{"confidence": `+repeated("0.9", over)+"}").
		Problem(422, "limit_exceeded", "confidence", "100000")
	r.Post("/v1/var", `{"spec": {"mean": {"regressors": `+repeated(`""`, over)+"}}}").
		Problem(422, "limit_exceeded", "spec.mean.regressors", "100000")
	var days strings.Builder
	for day := range over {
		fmt.Fprintf(&days, `,"%d":1`, day)
	}
	r.Post("/v1/batches", `{"portfolios": [{"actual_pnl": {`+days.String()[1:]+"}}]}").
		Problem(422, "limit_exceeded", "portfolios[0].actual_pnl", "100000")
	// These are decoded, and so get as far as the model.
	r.Post("/v1/models/absent/observations", `{"data": {"dates": `+repeated(`""`, over)+"}}").
		Problem(404, "model_not_found", "ref")
	r.Post("/v1/models/absent/simulations", `{"regressors": {"x": `+repeated("1", over)+"}}").
		Problem(404, "model_not_found", "ref")
}

func TestProductsOfLimitsAreRefusedBeforeAnyWork(t *testing.T) {
	r := onSQLite(t).start(t)
	data := contract.Data{Series: apitest.Assets(1, 300, 20), Units: contract.UnitsPercent}
	var weights contract.Weights
	for _, asset := range data.Series {
		weights.Add(asset.Name, 1.0/300)
	}
	r.Post("/v1/var", contract.FitVarRequest{
		Data: data, Weights: weights, Horizon: new(100),
	}).Problem(422, "limit_exceeded", "paths", "95238")
	r.Post("/v1/var", contract.FitVarRequest{
		Data: data, Weights: weights, Method: contract.MethodMonteCarlo, Paths: new(1_000_000),
		Contributions: []contract.ContributionKind{contract.ContributionKindComponent},
	}).Problem(422, "limit_exceeded", "paths", "806451")
	orders := []int{1, 2, 3, 4, 5, 6, 7, 8}
	grid := &contract.Grid{Arch: orders, Garch: orders, Ar: orders, Ma: orders}
	r.Post("/v1/selections", contract.SelectionRequest{
		Data: percent(make([]float64, 50_000)), Grid: grid,
	}).Problem(422, "limit_exceeded", "data", "200000000")
	if metrics := string(r.Get("/metrics").Body); strings.Contains(metrics, "riskd_queue_wait_seconds_count") {
		t.Error("one of them took a worker")
	}
}
