//go:build unix

package main

import (
	"strconv"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/proctest"
)

func TestTheBacktestCommandPrintsWhatTheAPIDoes(t *testing.T) {
	t.Parallel()
	p, file := proctest.Launch(t, nil).Listening(), readFile(t, "examples/prices.csv")
	p.Post("/v1/datasets?name=prices", file).Want(201)
	want := p.Post("/v1/backtests",
		`{"data": {"dataset": "prices"}, "window": 250, "refit_every": 20, "confidence": [0.9], "side": "short",
		"spec": {"volatility": {"type": "gjr"}}}`).Backtest(201)
	run := func(form string) string {
		cmd := proctest.Command(t, nil, strings.Fields(
			"backtest --window 250 --refit-every 20 --confidence 0.9 --side short --volatility gjr "+form)...)
		cmd.Stdin = strings.NewReader(file)
		output, err := cmd.Output()
		must(t, err)
		return string(output)
	}
	var got contract.Backtest
	must(t, json.Unmarshal([]byte(run("--json")), &got))
	if got, want := apitest.JSON(t, got.Results), apitest.JSON(t, want.Results); got != want {
		t.Errorf("--json has %s, and the API %s", got, want)
	}
	if run("--csv") != string(p.Get("/v1/backtests/"+want.ID+"/series?format=csv").Body) {
		t.Error("--csv differs from the API's table")
	}
	text := strings.Join(strings.Fields(run("")), " ")
	for _, phrase := range []string{
		"breaches " + strconv.Itoa(want.Results[0].Breaches), "Kupiec " +
			strconv.FormatFloat(want.Results[0].Tests.Kupiec.PValue, 'f', 4, 64),
		want.FirstDate + " to " + want.LastDate,
	} {
		if !strings.Contains(text, phrase) {
			t.Errorf("%q lacks %q", text, phrase)
		}
	}
}
