package handlers

import (
	"net/http"
	"testing"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/platform/pool"
	"github.com/riskd/riskd/internal/testing/apitest"
)

func TestParallelWorkIsTheSameForAnyLoadAndWorkers(t *testing.T) {
	s := onSQLite(t)
	data := percent(apitest.Returns(1, 400))
	var replicas []replica
	for _, workers := range []int{1, 8} {
		limits := pool.Limits{Workers: workers, Queue: 64}
		s.workers = pool.Config{Quick: limits, Long: limits}
		replicas = append(replicas, s.start(t))
	}
	replicas[0].Post("/v1/models", with(t, data, `"name": "m", "spec": {"volatility": {"type": "gjr"}}`)).Created()
	pair := contract.Data{Series: []contract.NamedSeries{
		{Name: "a", Returns: data.Returns},
		{Name: "b", Returns: apitest.Returns(2, 400)},
	}}
	for path, body := range map[string]string{
		"/v1/models/m/var":         `{"horizon": 5, "paths": 5000, "method": "evt", "seed": 9}`,
		"/v1/models/m/forecast":    `{"horizon": 3, "paths": 5000, "bands": [0.1]}`,
		"/v1/models/m/simulations": `{"paths": 1100}`,
		"/v1/var":                  with(t, data, `"horizon": 5, "paths": 5000`),
		"/v1/selections": with(t, data,
			`"grid": {"volatility": ["garch", "gjr"], "distribution": ["normal", "t"]}`),
		"/v1/diagnostics": with(t, pair, ""),
	} {
		want := string(replicas[0].Post(path, body).Want(200).Body)
		for _, r := range replicas {
			waits := make([]func() apitest.Response, 20)
			for i := range waits {
				waits[i] = r.Start(t.Context(), http.MethodPost, path, body)
			}
			for _, wait := range waits {
				wantThat(t, path+" repeats itself", string(wait().Body) == want)
			}
		}
	}
}
