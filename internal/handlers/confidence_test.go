package handlers

import (
	"fmt"
	"testing"

	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
)

func TestAConfidenceIsANumberOrAList(t *testing.T) {
	r := onSQLite(t).start(t)
	data := percent(apitest.Returns(1, 300))
	model := "/v1/models/" + r.fit(data.Returns, normal).ID
	for _, form := range []string{"0.95", "[0.95]"} {
		given := `"confidence":` + form
		historical := with(t, data, given+`,"method":"historical"`)
		evaluate := func(members string) float64 {
			return r.Post("/v1/backtests/evaluate", `{"pnl":[1],`+members+"}").Evaluation().Results[0].Confidence
		}
		portfolio := r.Put(fmt.Sprint("/v1/portfolios/p", len(form)),
			`{"positions":{"a":1},"limit":{"amount":1,`+given+"}}").Portfolio(201)
		selection := r.Post("/v1/selections",
			with(t, data, `"grid":{"volatility":["garch"]},"backtest":{"refit_every":150,`+given+"}")).Selection(200)
		for what, got := range map[string]float64{
			"a model's VaR": r.Post(model+"/var", "{"+given+"}").Risk().Results[0].Confidence,
			"a fit's VaR":   r.Post("/v1/var", historical).Risk().Results[0].Confidence,
			"a backtest":    r.Post("/v1/backtests", historical).Backtest(201).Results[0].Confidence,
			"an evaluation": evaluate(`"var":[1],` + given),
			"its level":     evaluate(`"levels":[{"var":[1],` + given + "}]"),
			"a limit":       float64(*portfolio.Limit.Confidence),
			"a selection":   float64(*selection.Backtest.Confidence),
		} {
			assert.Equal(t, what+" at "+form, got, 0.95)
		}
	}
	const two = `"confidence":[0.95,0.99]`
	r.Post("/v1/backtests/evaluate", `{"pnl":[1],"var":[1],`+two+"}").
		Problem(422, "invalid_value", "confidence", "exactly one", "levels")
	r.Post("/v1/backtests/evaluate", `{"pnl":[1],"var":[1],"confidence":[]}`).
		Problem(422, "invalid_value", "confidence", "not 0")
	r.Post("/v1/backtests/evaluate", `{"pnl":[1],"var":[1],"confidence":[null]}`).
		Problem(422, "wrong_type", "confidence[0]")
	r.Post("/v1/backtests/evaluate", `{"pnl":[1],"var":[1],"confidence":"high"}`).
		Problem(422, "wrong_type", "confidence", "a number")
	r.Post("/v1/selections", with(t, data, `"backtest":{`+two+"}")).
		Problem(422, "invalid_value", "backtest.confidence", "exactly one")
	r.Put("/v1/portfolios/p", `{"positions":{"a":1},"limit":{"amount":1,`+two+"}}").
		Problem(422, "invalid_value", "limit.confidence", "exactly one")
	r.Post(model+"/var", `{"confidence":99}`).Problem(422, "invalid_value", "confidence[0]", "0.99")
}
