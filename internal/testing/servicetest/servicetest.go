// Package servicetest gives the tests of a use case a whole service, on a real SQLite store and without HTTP.
//
// It imports the service, so a use case's tests that use it are in an external package.
package servicetest

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/prometheus/client_golang/prometheus"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/platform/jobs"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/internal/platform/pool"
	"github.com/riskd/riskd/internal/service"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
)

// New returns a service with an empty store, which runs jobs until the test ends.
func New(tb testing.TB) *service.Service {
	tb.Helper()
	database := assert.Must(store.Open(tb.Context(), store.Config{DataDir: tb.TempDir()}))
	tb.Cleanup(func() { assert.NoError(tb, database.Close()) })
	lane := pool.Limits{Workers: 2, Queue: 16}
	workers := assert.Must(pool.New(pool.Config{Quick: lane, Long: lane}))
	meters := metrics.New(prometheus.NewRegistry(), workers, "test", "test")
	engine := assert.Must(jobs.New(jobs.Config{
		Store:        database,
		Pool:         workers,
		Metrics:      meters,
		Workers:      2,
		Backlog:      16,
		PollInterval: 100 * time.Millisecond,
	}))
	s := service.New(service.Config{Store: database, Pool: workers, Metrics: meters, Jobs: engine, CacheBytes: 1 << 20})
	outlasting := context.WithoutCancel(tb.Context())
	assert.NoError(tb, engine.Start(outlasting))
	tb.Cleanup(func() { assert.NoError(tb, engine.Stop(outlasting)) })
	return s
}

// Request reads a request from JSON, as the API would. The format and its arguments are those of fmt.
func Request[R any](tb testing.TB, format string, args ...any) (request R) {
	tb.Helper()
	assert.NoError(tb, contract.Codec{}.Unmarshal(fmt.Appendf(nil, format, args...), &request))
	return request
}

// Market returns the JSON of data with simulated percent returns of the assets A0, A1 and so on, up to 2024-06-28.
func Market(tb testing.TB, assets, days int) string {
	tb.Helper()
	return apitest.JSON(tb, contract.Data{
		Series: apitest.Assets(1, assets, days),
		Dates:  apitest.Weekdays(days),
		Units:  contract.UnitsPercent,
	})
}

// StoreModel fits the default model to a Market, and stores it under a name.
func StoreModel(tb testing.TB, s *service.Service, name string, assets int) contract.Model {
	tb.Helper()
	request := Request[contract.ModelRequest](tb, `{"name": %q, "data": %s}`, name, Market(tb, assets, 500))
	model, _, err := s.Models.Create(tb.Context(), request, nil)
	assert.NoError(tb, err)
	return model
}

// Await returns the result of a job.
func Await[T any](tb testing.TB, s *service.Service, job contract.Job) (result T) {
	tb.Helper()
	text, err := s.Activity.AwaitJob(tb.Context(), job.ID)
	assert.NoError(tb, err)
	assert.NoError(tb, json.Unmarshal(text, &result))
	return result
}
