package handlers

import (
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/testdb"
)

func TestShutdownFailsReadinessAlone(t *testing.T) {
	r := onSQLite(t).start(t)
	r.Get("/readyz").Want(200)
	close(r.stopping)
	r.Get("/readyz").Problem(503, "shutting_down", "")
	r.Get("/healthz").Want(200)
	r.Post("/v1/models", named("m", 1)).Created()
}

func TestAStalledDatabaseFailsOnlyWhatNeedsIt(t *testing.T) {
	t.Parallel()
	url := testdb.URL(t)
	r := usual(store.Config{URL: url, Timeout: 2 * time.Second}).start(t)
	req := named("m", 1)
	r.Post("/v1/models", req).Created()

	conn, err := pgx.Connect(t.Context(), url)
	assert.NoError(t, err)
	defer conn.Close(t.Context())
	_, err = conn.Exec(t.Context(), "BEGIN; LOCK TABLE models")
	assert.NoError(t, err)
	cached := r.Start(t.Context(), "POST", "/v1/models/m/var", nil)
	r.Post("/v1/models", req).Problem(503, "database_unavailable", "")
	apitest.Eventually(t, "a ping has run out of time", func() bool { return r.Get("/readyz").Status != 200 })
	r.Get("/readyz").Problem(503, "database_unavailable", "")
	cached().Problem(503, "database_unavailable", "")
	r.Get("/healthz").Want(200)
	r.Post("/v1/var", contract.FitVarRequest{Data: req.Data}).Risk()

	_, err = conn.Exec(t.Context(), "ROLLBACK")
	assert.NoError(t, err)
	apitest.Eventually(t, "the replica is ready", func() bool { return r.Get("/readyz").Status == 200 })
	r.Post("/v1/models/m/var", nil).Risk()
}

func TestADamagedModelIsNotTheCallersFault(t *testing.T) {
	s := onSQLite(t)
	models, err := store.Open(t.Context(), s.database)
	assert.NoError(t, err)
	defer models.Close()
	r := s.start(t)
	for _, document := range []string{`{"model":`, `{}`, `{"model": {"spec": {"distribution": "cauchy"}}}`} {
		row, _, err := models.SaveModel(t.Context(), store.ModelContent{Document: []byte(document)},
			nil, store.Idempotency{}, nil)
		assert.NoError(t, err)
		r.Post("/v1/models/"+row.ID.String()+"/var", nil).Problem(500, "internal_error", "")
		r.Delete("/v1/models/" + row.ID.String()).Want(204)
	}
}

func TestRequestIDs(t *testing.T) {
	r := onSQLite(t).start(t)
	idFor := func(given string) string {
		return r.Do("GET", "/v1/models", nil, "X-Request-Id", given).Header.Get("X-Request-Id")
	}
	assert.Equal(t, "a caller's id", idFor("trace-1"), "trace-1")
	if line := r.logLine("trace-1"); !strings.Contains(line, `"method":"GET","path":"/v1/models","status":200`) {
		t.Errorf("the log has %s", line)
	}
	for _, given := range []string{"", `a"b`, "a b", strings.Repeat("a", 129)} {
		if id := idFor(given); id == given || id == "" || id == idFor(given) {
			t.Errorf("given %q, the id is %q; want a new one each time", given, id)
		}
	}
}

func TestMetricsAreByRouteAndModel(t *testing.T) {
	r := onSQLite(t).start(t)
	r.Post("/v1/models", named("private", 1)).Created()
	r.Post("/v1/models/private/var", nil).Risk()
	r.Post("/v1/models/private2/var", nil).Want(404)
	r.Get("/private").Want(404)
	for _, line := range []string{
		`riskd_http_request_duration_seconds_count{method="POST",route="/v1/models/{ref}/var"} 2`,
		`riskd_http_requests_total{method="POST",route="/v1/models/{ref}/var",status="404"} 1`,
		`riskd_http_requests_total{method="GET",route="unmatched",status="404"} 1`,
		`riskd_kernel_duration_seconds_count{distribution="normal",operation="fit",volatility="garch"} 1`,
		`riskd_queue_wait_seconds_count{class="quick"} 2`,
		`riskd_computations_total{operation="var",outcome="ok"} 1`,
		`riskd_fits_total{converged="true"} 1`,
	} {
		r.wantMetric(line)
	}
	if strings.Contains(string(r.Get("/metrics").Body), "private") {
		t.Error("a caller's text became a label")
	}
}
