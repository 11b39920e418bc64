package handlers

import (
	"context"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/platform/pool"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/volatility"
)

// longFit is large enough to count as long work.
var longFit = contract.ModelRequest{Data: percent(apitest.Returns(1, 100_000)), Spec: normal}

// stalling starts a replica with one long worker and one queue place, whose long fits hold
// their worker until release is called or their context ends.
func stalling(t *testing.T, s setup) (r replica, release func()) {
	gate := make(chan struct{})
	s.workers.Long = pool.Limits{Workers: 1, Queue: 1}
	s.beforeEachFit(func(ctx context.Context, data volatility.Data, _ volatility.FitOptions) {
		if len(data.Returns) == len(longFit.Data.Returns) {
			select {
			case <-gate:
			case <-ctx.Done():
			}
		}
	})
	return s.start(t), func() { close(gate) }
}

func (r replica) waitForLoad(running, queued int) {
	r.TB.Helper()
	apitest.Eventually(r.TB, "the pool has the expected load", func() bool {
		return r.workers.Load(pool.Long) == pool.Load{Running: running, Queued: queued}
	})
}

func TestAFullQueueShedsLongWorkAndDelaysNoQuickCall(t *testing.T) {
	r, release := stalling(t, onSQLite(t))
	r.Post("/v1/models", named("m", 1)).Created()
	first := r.Start(t.Context(), http.MethodPost, "/v1/models", longFit)
	second := r.Start(t.Context(), http.MethodPost, "/v1/var", longFit)
	r.waitForLoad(1, 1)

	shed := r.Post("/v1/models", longFit)
	shed.Problem(429, "queue_full", "")
	assert.Equal(t, "Retry-After", shed.Header.Get("Retry-After"), "1")
	r.wantMetric(`riskd_computations_total{operation="fit",outcome="queue_full"} 1`)
	r.wantMetric(`riskd_pool_queued{class="long"} 1`)

	r.Post("/v1/models/m/var", nil).Risk()
	r.Get("/v1/models/m/forecast?horizon=250").Forecast()
	r.Get("/readyz").Want(200)

	release()
	first().Created()
	second().Risk()
}

func TestAClientThatLeavesCancelsItsWork(t *testing.T) {
	r, _ := stalling(t, onSQLite(t))
	running, leaveRunning := context.WithCancel(t.Context())
	defer leaveRunning()
	queued, leaveQueued := context.WithCancel(t.Context())
	defer leaveQueued()
	r.Start(running, http.MethodPost, "/v1/models", longFit)
	r.waitForLoad(1, 0)
	r.Start(queued, http.MethodPost, "/v1/models", longFit)
	r.waitForLoad(1, 1)

	leaveQueued()
	r.waitForLoad(1, 0)
	leaveRunning()
	r.waitForLoad(0, 0)
	r.wantMetric(`riskd_computations_total{operation="fit",outcome="canceled"} 2`)
	r.wantMetric(`riskd_http_requests_total{method="POST",route="/v1/models",status="499"} 2`)
	assert.Equal(t, "stored models", r.modelCount(), 0)
}

func TestWorkPastTheTimeoutEnds(t *testing.T) {
	s := onSQLite(t)
	s.timeout = 20 * time.Millisecond
	r, _ := stalling(t, s)
	late := r.Post("/v1/var", longFit)
	late.Problem(503, "timeout", "", "RISKD_REQUEST_TIMEOUT")
	assert.Equal(t, "Retry-After", late.Header.Get("Retry-After"), "1")
	r.waitForLoad(0, 0)
}

func TestAPanicFailsOneRequest(t *testing.T) {
	s := onSQLite(t)
	s.workers = pool.Config{Quick: pool.Limits{Workers: 1}, Long: pool.Limits{Workers: 1}}
	s.beforeEachFit(func(_ context.Context, _ volatility.Data, options volatility.FitOptions) {
		if options.Inference == "hessian" {
			panic("private detail")
		}
	})
	r := s.start(t)
	broken := named("m", 1)
	broken.Inference = "hessian"
	problem := r.Post("/v1/models", broken).Problem(500, "internal_error", "")
	line := r.logLine(problem.RequestID)
	logged := strings.Contains(line, "private detail") && strings.Contains(line, "load_test.go")
	if !logged || strings.Contains(problem.Detail, "private") {
		t.Errorf("want the cause and stack in the log alone; the detail is %q and the log %s", problem.Detail, line)
	}
	r.wantMetric(`riskd_computations_total{operation="fit",outcome="panic"} 1`)
	assert.Equal(t, "version", r.Post("/v1/models", named("m", 1)).Created().Version, 1)
}

// The stalled fits never look at their context's error, as one long step of a real fit does not.
func TestSlowFitsHoldUpNeitherShortCallsNorShortJobsNorTheBatch(t *testing.T) {
	s := onSQLite(t)
	slowFit := `{"data": {"returns": ` + apitest.JSON(t, apitest.Returns(1, 2500)) + `}, "spec": {
		"mean": {"type": "arma", "ar": 30, "ma": 30},
		"volatility": {"type": "aparch", "arch": 30, "asym": 30, "garch": 30}}}`
	stalled := make(chan struct{}, 4)
	s.fit = func(
		ctx context.Context, spec volatility.Spec, data volatility.Data, options volatility.FitOptions,
	) (*volatility.Model, error) {
		if spec.Mean.AR == 30 {
			stalled <- struct{}{}
			<-ctx.Done()
		}
		return volatility.Fit(ctx, spec, data, options)
	}
	r := s.startWorking(t)
	r.Post("/v1/models", named("m", 1)).Created()
	for range 2 {
		r.Submit("/v1/models", slowFit)
		<-stalled
	}
	for range 2 {
		r.Start(t.Context(), http.MethodPost, "/v1/models", slowFit)
		<-stalled
	}

	r.Post("/v1/models/m/var", `{"horizon": 10}`).Risk()
	r.Upload("", threeDays).Want(201)
	assert.Equal(t, "a small fit's job", r.Result(r.Submit("/v1/models", named("m", 2))).Model().Version, 2)
	batch := r.runBatch(night(daysAgo(0), holding("desk", 1e6)))
	assert.Equal(t, "the batch verifies", r.verifyBatch(batch).Matches, true)
	r.waitForLoad(2, 0)
}
