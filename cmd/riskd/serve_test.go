//go:build unix

package main

import (
	"math"
	"os"
	"syscall"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/num/kernel"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/proctest"
	"github.com/riskd/riskd/internal/testing/testdb"
)

func TestTheExamplesRunWithoutSettings(t *testing.T) {
	t.Parallel()
	p := proctest.Launch(t, nil).Listening()
	risk := p.Post("/v1/var", readFile(t, "examples/var.json")).Risk()
	r := risk.Results[1]
	plausible := *r.VarAmount > 5000 && *r.CvarAmount > *r.VarAmount && *r.CvarAmount < 1e5
	if len(risk.Warnings) > 0 || !plausible {
		t.Errorf("var.json gave %s", apitest.JSON(t, risk))
	}
	m := p.Post("/v1/models", readFile(t, "examples/model.json")).Created()
	for i, truth := range []float64{0.03, 0.03, 0.04, 0.10, 0.88, 7} {
		assert.Within(t, m.Params[i].Name, m.Params[i].Value, truth, 3**m.StdErrors[i].Value)
	}
}

// onBoth runs a test with the setting for an empty database of each kind.
func onBoth(t *testing.T, test func(t *testing.T, database string)) {
	t.Parallel()
	t.Run("sqlite", func(t *testing.T) { test(t, "RISKD_DATA_DIR="+t.TempDir()) })
	t.Run("postgres", func(t *testing.T) { test(t, "RISKD_DATABASE_URL="+testdb.URL(t)) })
}

func TestAStoredModelGivesTheSameVaRAfterARestart(t *testing.T) {
	onBoth(t, func(t *testing.T, database string) {
		p := proctest.Launch(t, []string{database}).Listening()
		p.Post("/v1/models", readFile(t, "examples/model.json")).Created()
		ask := func() string { return string(p.Post("/v1/models/simulated/var", `{"value": 1e6}`).Want(200).Body) }
		before := ask()
		for _, signal := range []os.Signal{syscall.SIGKILL, syscall.SIGTERM} {
			p.Signal(signal)
			p.ExitCode()
			p = proctest.Launch(t, []string{database}).Listening()
			if after := ask(); after != before {
				t.Errorf("after %v: %s; before: %s", signal, after, before)
			}
		}
	})
}

func TestAMillionDatedPricesFitTheDefaultLimits(t *testing.T) {
	const n = 1_000_000
	data := contract.Data{Prices: make([]float64, n+1), Dates: make([]string, n+1)}
	price := 100.0
	start := time.Date(2020, 1, 1, 0, 0, 0, 0, time.FixedZone("", 3600))
	for i, r := range apitest.Returns(1, n+1) {
		price *= math.Exp(r / 1e4)
		data.Prices[i] = price
		data.Dates[i] = start.Add(time.Duration(i) * time.Minute).Format(time.RFC3339)
	}
	body := apitest.JSON(t, contract.ModelRequest{Data: data, Spec: contract.Spec{Distribution: "normal"}})
	onBoth(t, func(t *testing.T, database string) {
		m := proctest.Launch(t, []string{database}).Listening().Post("/v1/models", body).Created()
		if m.Nobs != n || !m.Converged || !assert.IsWithin(m.Persistence, 0.95, 0.003) {
			t.Errorf("simulated with persistence 0.95, fitted %s", apitest.JSON(t, m))
		}
	})
}

func TestReplicasStartTogetherAndServeEachOthersModels(t *testing.T) {
	t.Parallel()
	database := "RISKD_DATABASE_URL=" + testdb.URL(t)
	a, b := proctest.Launch(t, []string{database}), proctest.Launch(t, []string{database})
	a.Listening()
	b.Listening()
	for _, pair := range [][2]*proctest.Process{{a, b}, {b, a}} {
		writer, reader := pair[0], pair[1]
		path := "/v1/models/" + writer.Post("/v1/models", readFile(t, "examples/model.json")).Created().ID
		want := writer.Post(path+"/var", nil).Want(200)
		if got := reader.Post("/v1/models/simulated/var", nil); string(got.Body) != string(want.Body) {
			t.Errorf("%s; want %s", got, want)
		}
		reader.Delete(path).Want(204)
		writer.Post(path+"/var", nil).Problem(404, "model_not_found", "ref")
	}
}

func TestEveryKernelCanBeForcedAndTheyAgree(t *testing.T) {
	t.Parallel()
	var first contract.Risk
	for i, path := range kernel.Available() {
		risk := proctest.Launch(t, []string{"RISKD_KERNEL=" + path.String()}).Listening().
			Post("/v1/var", readFile(t, "examples/var.json")).Risk()
		if i == 0 {
			first = risk
		}
		assert.Equal(t, "the kernel", risk.Fit.Build.Kernel, path.String())
		assert.Relative(t, "the VaR of "+path.String(), risk.Results[0].Var, first.Results[0].Var, 1e-8)
	}
}
