//go:build unix

package faulttest

import (
	"fmt"
	"net/http"

	"github.com/riskd/riskd/internal/testing/apitest"
)

// script is a list of calls that is being written. Its methods add calls and send nothing.
type script struct {
	// key is the API key of the calls to come, and await says whether they wait for a worker.
	key   string
	await bool
	calls []exchange
}

// callsToRecord lists the calls of a fixture: reads, repeats under old keys, new work on old things, and the queued
// jobs. Their order matters, since some of them store.
func callsToRecord(ids storedIDs, keys keyring, queued queuedJobs) []exchange {
	var s script
	s.tryKeys(keys)
	s.key = keys.admin
	s.readByName()
	s.useEveryModel()
	s.readByID(ids)
	s.repeatIdempotentCalls()
	s.add(http.MethodDelete, "portfolios/book", "")
	s.wantStatus(http.StatusConflict)
	s.addObservations()
	s.computeWithoutStoring()
	s.useEveryMethod()
	s.readChainedBatches(ids.chained)
	s.post("var", `{"data": {"returns": [1, null]}}`)
	s.wantStatus(http.StatusUnprocessableEntity)
	s.await = true
	s.finishJobs(ids, queued)
	return s.calls
}

// add appends a call of a path below /v1/.
func (s *script) add(method, path, body string, header ...string) {
	s.calls = append(s.calls, exchange{
		Await: s.await, Key: s.key, Method: method, Path: "/v1/" + path, Header: header, Body: body,
	})
}

func (s *script) get(paths ...string) {
	for _, path := range paths {
		s.add(http.MethodGet, path, "")
	}
}

func (s *script) post(path, body string, header ...string) {
	s.add(http.MethodPost, path, body, header...)
}

// wantStatus says how the last call must be refused. Every other call must succeed.
func (s *script) wantStatus(status int) { s.calls[len(s.calls)-1].Status = status }

// tryKeys calls with a key that may only read, with a revoked one, and with none.
func (s *script) tryKeys(keys keyring) {
	s.key = keys.read
	s.get("caller", "audit")
	s.wantStatus(http.StatusForbidden)
	for _, key := range []string{keys.revoked, ""} {
		s.key = key
		s.get("caller")
		s.wantStatus(http.StatusUnauthorized)
	}
}

// readByName reads every list, and things by their names and versions, deleted ones too.
func (s *script) readByName() {
	s.get("audit?limit=500", "models", "datasets", "portfolios", "backtests", "jobs", "batches")
	s.get("events", "events?format=csv")
	s.get("models/daily@2", "models/daily", "models/joint-daily")
	s.get("datasets/market@1", "datasets/bars", "datasets/small/data")
	s.get("datasets/market/data?from=2024-06-17&format=csv")
	s.get("portfolios/book", "portfolios/book@1")
	s.get("models/garch/diagnostics", "models/dcc/diagnostics")
	for _, deleted := range []string{"models/daily@1", "portfolios/retired"} {
		s.get(deleted)
		s.wantStatus(http.StatusNotFound)
	}
}

// useEveryModel uses a model of each family.
func (s *script) useEveryModel() {
	for _, m := range singleModels {
		s.useModel(m.name, `"value": 1e6`)
	}
	for _, m := range jointModels {
		s.useModel(m.name, `"portfolio": "book", "contributions": ["component"]`)
	}
}

// useModel reads a model, and asks it for a forecast and for the VaR of a holding over one day and two.
func (s *script) useModel(name, holding string) {
	var oneDay, twoDays string // the future values of its regressors
	if name == "regression" {
		oneDay = `"regressors": {"A1": [0.5]}, `
		twoDays = `"regressors": {"A1": [0.5, -0.5]}, `
	}
	model := "models/" + name
	s.get(model, model+"/series?offset=80&limit=3")
	s.post(model+"/forecast", `{`+twoDays+`"horizon": 2}`)
	s.post(model+"/var", `{`+oneDay+holding+`}`)
	s.post(model+"/var", `{`+twoDays+holding+`, "horizon": 2, "paths": 2000, "seed": 1}`)
}

// readByID reads the things that have no name.
func (s *script) readByID(ids storedIDs) {
	for _, id := range ids.backtests {
		s.get("backtests/"+id, "backtests/"+id+"/series")
	}
	for _, id := range ids.jobs {
		s.get("jobs/" + id)
	}
	for _, id := range ids.batches {
		s.get("batches/"+id, "batches/"+id+"/results", "batches/"+id+"/export?format=csv&layout=corep")
	}
}

// repeatIdempotentCalls repeats calls of populate under their keys, and last sends another body under one of them.
func (s *script) repeatIdempotentCalls() {
	const unnamed = `{"data": ` + oneSeries + `}`
	single, joint := singleModels[0], jointModels[0]
	s.post("models", single.request(oneSeries), idempotencyKey(single.name)...)
	s.post("models", joint.request(allSeries), idempotencyKey(joint.name)...)
	s.post("models", unnamed, append(idempotencyKey("job"), apitest.Async...)...)
	s.post("models/daily/observations", crashOfOne, idempotencyKey("observations")...)
	s.post("backtests", backtestRequest, idempotencyKey("backtest")...)
	s.post("datasets?name=small&holds=returns", marketFile(0, 5),
		append(idempotencyKey("upload"), "Content-Type", "text/csv")...)
	s.post("models", unnamed, idempotencyKey(single.name)...)
	s.wantStatus(http.StatusConflict)
}

// addObservations rolls each model of the dataset "market" forward by a day.
func (s *script) addObservations() {
	for _, m := range singleModels {
		if m.data == "" {
			s.post("models/"+m.name+"/observations", crashOfOne)
		}
	}
	for _, m := range jointModels {
		s.post("models/"+m.name+"/observations", crashOfAll)
	}
}

// computeWithoutStoring makes the calls that store nothing.
func (s *script) computeWithoutStoring() {
	for _, method := range []string{"filtered_historical", "historical", "evt"} {
		s.post("models/garch@1/var", fmt.Sprintf(`{"method": %q, "confidence": [0.975]}`, method))
	}
	s.post("models/dcc/var",
		`{"portfolio": "book", "trade": {"A1": 1e5}, "stress": [{"name": "fall", "shocks": {"A0": -5}}]}`)
	s.post("models/gjr/simulations", `{"horizon": 3, "paths": 2, "seed": 1}`)
	s.post("var", `{"data": `+oneSeries+`, "value": 1e6}`)
	s.post("diagnostics", `{"data": `+allSeries+`}`)
	s.post("volatility", `{"data": {"dataset": "bars"}}`)
	s.post("simulations", `{"horizon": 3, "paths": 2, "seed": 1, `+
		`"spec": {"fixed": {"mu": 0, "omega": 0.05, "alpha1": 0.1, "beta1": 0.85, "nu": 7}}}`)
	s.post("backtests/evaluate",
		`{"confidence": 0.9, "pnl": [1, -3, 2, 0, -1, 1, -4, 2], "var": [2, 2, 2, 2, 2, 2, 2, 2], "seed": 1}`)
}

// finishJobs gets the results of the jobs that the release left queued, and verifies its batches.
func (s *script) finishJobs(ids storedIDs, queued queuedJobs) {
	for _, id := range queued.all {
		s.get("jobs/" + id + "/result")
	}
	s.post("batches/"+ids.batches[1]+"/verify", "")
	s.get("batches/" + queued.night + "/results")
	for _, id := range ids.chained {
		s.post("batches/"+id+"/verify", "")
	}
	s.get("audit?name=queued")
}
