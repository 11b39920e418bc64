package handlers

import (
	"testing"

	"github.com/riskd/riskd/internal/platform/access"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
)

func TestAnIdempotencyKeyBelongsToItsCaller(t *testing.T) {
	onBoth(t, func(t *testing.T, s setup) {
		r := s.start(t)
		ann := r.withKey("ann", access.Write)
		bob := r.withKey("bob", access.Write)
		data := percent(apitest.Returns(1, 300))
		ann.Post("/v1/models", named("m", 1)).Created()
		ann.Upload("name=market&holds=returns&units=percent", fileOf(batchDates, batchData().Series...)).Want(201)
		for what, call := range map[string]struct {
			path, body string
			header     []string
		}{
			"model":        {path: "/v1/models", body: with(t, data, "")},
			"observations": {path: "/v1/models/m/observations", body: `{"data": {"returns": [0.5]}}`},
			"selection":    {path: "/v1/selections", body: with(t, data, `"name": "best", "candidates": [{}]`)},
			"backtest":     {path: "/v1/backtests", body: with(t, data, `"window": 290`)},
			"job":          {path: "/v1/models", body: with(t, data, ""), header: apitest.Async},
			"batch": {path: "/v1/batches", body: `{"data": {"dataset": "market"}, "paths": 1000,
				"portfolios": [{"name": "desk", "positions": {"A0": 1}}]}`},
		} {
			send := func(c apitest.Client) string {
				answer := c.Post(call.path, call.body, append([]string{"Idempotency-Key", what}, call.header...)...)
				wantThat(t, what+" is stored: "+answer.String(), answer.Header.Get("Location") != "")
				return answer.Header.Get("Location")
			}
			anns := send(ann)
			bobs := send(bob)
			wantThat(t, "each has their own "+what, anns != bobs)
			assert.Equal(t, "ann's retry of the "+what, send(ann), anns)
			assert.Equal(t, "bob's retry of the "+what, send(bob), bobs)
		}

		upload := func(c apitest.Client, file string) apitest.Response {
			return c.Upload("name=small&holds=returns", file, "Idempotency-Key", "k")
		}
		const annsFile, bobsFile = "a\n0.01\n-0.02\n0.03\n", "a\n0.03\n-0.02\n0.01\n"
		first := upload(ann, annsFile).Dataset(201)
		assert.Equal(t, "bob's version", upload(bob, bobsFile).Dataset(201).Version, 2)
		same(t, "ann's retry of the upload", upload(ann, annsFile).Dataset(201), first)
		upload(ann, bobsFile).Problem(409, "idempotency_conflict", "Idempotency-Key")
	})
}
