//go:build unix

package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/proctest"
)

func TestTheBacktestCommandPrintsWhatTheAPIDoes(t *testing.T) {
	t.Parallel()
	p := proctest.Launch(t, nil).Listening()
	file := readFile(t, "examples/prices.csv")
	p.Post("/v1/datasets?name=prices", file).Want(201)
	want := p.Post("/v1/backtests",
		`{"data": {"dataset": "prices"}, "window": 250, "refit_every": 20, "confidence": [0.9], "side": "short",
		"spec": {"volatility": {"type": "gjr"}}}`).Backtest(201)
	run := func(form string) string {
		const args = "backtest --window 250 --refit-every 20 --confidence 0.9 --side short --volatility gjr "
		return outputOf(t, proctest.Command(t, nil, strings.Fields(args+form)...), file)
	}
	var got contract.Backtest
	assert.NoError(t, json.Unmarshal([]byte(run("--json")), &got))
	assert.Equal(t, "the results of --json", apitest.JSON(t, got.Results), apitest.JSON(t, want.Results))
	if run("--csv") != string(p.Get("/v1/backtests/"+want.ID+"/series?format=csv").Body) {
		t.Error("--csv differs from the API's table")
	}
	text := strings.Join(strings.Fields(run("")), " ")
	for _, phrase := range []string{
		fmt.Sprint("breaches ", want.Results[0].Breaches),
		fmt.Sprintf("Kupiec %.4f", want.Results[0].Tests.Kupiec.PValue),
		want.FirstDate + " to " + want.LastDate,
	} {
		if !strings.Contains(text, phrase) {
			t.Errorf("%q lacks %q", text, phrase)
		}
	}
}
