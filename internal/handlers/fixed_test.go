package handlers

import (
	"strings"
	"testing"

	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
)

const allFixed = `"spec": {"distribution": "normal", "fixed": {"mu": 0, "omega": 0.05, "alpha1": 0.1, "beta1": 0.85}}`

func TestARefitOfFixedParametersWarnsOnThatVersionAlone(t *testing.T) {
	r := onSQLite(t).start(t)
	m := r.Post("/v1/models", with(t, percent(apitest.Returns(1, 300)), allFixed)).Created()
	m = r.Post("/v1/models/"+m.ID+"/observations", `{"refit": true}`).Created()
	wantWarning(t, m.Warnings, "nothing_estimated")
	rolled := r.Post("/v1/models/"+m.ID+"/observations", `{"data": {"returns": [0.1]}}`).Want(201)
	free := r.Post("/v1/models/"+r.fit(apitest.Returns(1, 300), normal).ID+"/observations", `{"refit": true}`).Want(201)
	assert.Equal(t, "others warn", strings.Contains(string(rolled.Body)+string(free.Body), "nothing_estimated"), false)
}

func TestAGridDoesNotFreeAZeroMean(t *testing.T) {
	r := onSQLite(t).start(t)
	r.Post("/v1/selections",
		with(t, percent(apitest.Returns(1, 300)), `"spec": {"mean": {"type": "zero"}}, "grid": {"ar": [0, 1]}`)).
		Problem(422, "unused_option", "grid.ar", "a zero mean has no lags")
}

func TestOneSeriesIsSimulatedPastTheHorizonOfAForecast(t *testing.T) {
	r := onSQLite(t).start(t)
	assert.Equal(t, "steps",
		len(r.Post("/v1/simulations", `{"paths": 1, "horizon": 20000, `+allFixed+`}`).Simulation().Returns[0]), 20_000)
	r.Post("/v1/simulations", `{"paths": 1, "horizon": 1000001, `+allFixed+`}`).
		Problem(422, "limit_exceeded", "horizon")
}
