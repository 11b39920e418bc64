package handlers

import (
	"bufio"
	"context"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/jackc/pgx/v5"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/testdb"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// withWorker starts a replica that only submits, and one on the same database that runs the jobs.
func withWorker(t *testing.T, s setup) (front, worker replica) {
	front = s.start(t)
	s.jobs.Workers = 2
	return front, s.start(t)
}

func TestAJobGivesTheFiguresOfTheDirectCall(t *testing.T) {
	onBoth(t, func(t *testing.T, s setup) {
		r, worker := withWorker(t, s)
		one := contract.Data{Prices: apitest.Prices(apitest.Returns(1, 400)), Dates: apitest.Weekdays(401)}
		several := contract.Data{Series: apitest.Assets(1, 3, 300), Units: "percent"}
		for _, request := range []string{with(t, one, `"name":"m"`),
			with(t, several, `"spec":{"distribution":"normal"}`)} {
			got := r.Result(r.Submit("/v1/models", request)).Model()
			same(t, "the fit", got.Fit, r.Post("/v1/models", request).Created().Fit)
			same(t, "the stored model", r.Get("/v1/models/"+got.ID).Model(), got)
		}
		for _, members := range []string{
			`"criterion":"aic","candidates":[{},{"volatility":{"type":"egarch"}},
				{"fixed":{"omega":1e-300,"alpha1":0,"beta1":0}}]`,
			`"grid":{"volatility":["garch","gjr","ewma"]},"backtest":{"window":300,"refit_every":25}`,
		} {
			got := r.Result(r.Submit("/v1/selections", with(t, one, members+`,"name":"best"`))).Selection(200)
			same(t, "the stored winner", r.Get("/v1/models/best").Model().Identity, got.Model)
			assert.Equal(t, "a candidate failed", len(got.Failed) > 0, got.Backtest == nil)
			got.Model = contract.Identity{}
			same(t, "the selection", got, r.Post("/v1/selections", with(t, one, members)).Selection(200))
		}
		for _, request := range []string{
			with(t, dated(flatInTheMiddle()),
				`"spec":{"distribution":"normal"},"window":100,"method":"monte_carlo","paths":40000,"seed":7`),
			with(t, several,
				`"spec":{"distribution":"normal"},"window":250,"refit_every":25,"weights":{"A0":0.5,"A2":-0.5}`),
		} {
			job := r.Await(r.Submit("/v1/backtests", request))
			got := r.Get("/v1/backtests/" + job.ID).Backtest(200)
			want := r.Post("/v1/backtests", request).Backtest(201)
			assert.Equal(t, "chunks carried parameters from earlier ones",
				job.Progress.Name == "carried_forecasts", got.FailedRefitCount > 0)
			wantThat(t, "there are chunks", job.Progress.Total > 0)
			assert.Equal(t, "the chunks done", job.Progress.Done, job.Progress.Total)
			assert.Equal(t, "the result in the job", string(job.Result), apitest.JSON(t, got))
			same(t, "the backtest", figuresOf(got), figuresOf(want))
			same(t, "its days", r.daysOf(got), r.daysOf(want))
		}
		r.wantMetric(`riskd_jobs_submitted_total{kind="backtest"} 2`)
		worker.wantMetric(`riskd_jobs_finished_total{kind="backtest",status="succeeded"} 2`)
	})
}

func TestBadFitsAndSelectionsAreNeverQueued(t *testing.T) {
	r := onSQLite(t).start(t)
	for _, path := range []string{"/v1/models", "/v1/selections"} {
		for _, request := range []string{
			`{"data":{"returns":[0.1,null,0.2]}}`, `{"data":{"returns":[0.1,0.3,0.2]}}`, `{"data":{"dataset":"none"}}`,
			with(t, contract.Data{Prices: slices.Repeat([]float64{5}, 300)}, ""),
			with(t, percent(apitest.Returns(1, 300)), `"name":"no good"`),
			with(t, percent(apitest.Returns(1, 300)), `"spec":{"mean":{"regressors":["x"]}}`),
		} {
			var want contract.Problem
			assert.NoError(t, json.Unmarshal(r.Post(path, request).Body, &want))
			r.Post(path, request, "Prefer", "wait=5, Respond-Async").Problem(want.Status,
				want.Code, want.Field, want.Detail)
		}
	}
	assert.Equal(t, "jobs", len(r.Get("/v1/jobs").Jobs().Jobs), 0)
}

func TestJobsHonourKeysAndTheBacklog(t *testing.T) {
	s := onSQLite(t)
	s.jobs.Backlog = 2
	r := s.start(t)
	accepted := r.Post("/v1/models", named("a", 1), "Prefer", "respond-async", "Idempotency-Key", "k").Want(202)
	path := accepted.Header.Get("Location")
	first := r.Get(path).Job()
	assert.Equal(t, "status", first.Status, "queued")
	second := r.Submit("/v1/models", named("b", 1))
	r.Post("/v1/models", named("c", 1), apitest.Async...).Problem(429, "queue_full", "", "RISKD_JOB_BACKLOG")
	assert.Equal(t, "a replay", r.Submit("/v1/models", named("a", 1), "Idempotency-Key", "k").ID, first.ID)
	r.Post("/v1/models", named("a", 2), "Prefer", "respond-async", "Idempotency-Key", "k").
		Problem(409, "idempotency_conflict", "Idempotency-Key")

	r.Get(path+"/result").Problem(409, "job_unfinished", "id")
	r.Delete(path).Problem(409, "job_unfinished", "id", "cancel")
	r.Post(path+"/cancel", nil).Job()
	same(t, "the queued jobs", r.Get("/v1/jobs?status=queued&kind=fit").Jobs().Jobs, []contract.Job{second})
	r.Get("/v1/jobs?status=done").Problem(422, "invalid_value", "status")
	r.Delete(path).Want(204)
	for _, gone := range []string{path, path + "/result", path + "/events", "/v1/jobs/1"} {
		r.Get(gone).Problem(404, "job_not_found", "id")
	}
}

// heldFit stalls each fit until release is closed or its context ends, and says when it has begun and ended.
func heldFit(s *setup) (begun, ended <-chan struct{}, release chan struct{}) {
	began, left := make(chan struct{}, 8), make(chan struct{}, 8)
	release = make(chan struct{})
	s.fit = func(
		ctx context.Context, spec volatility.Spec, data volatility.Data, options volatility.FitOptions,
	) (*volatility.Model, error) {
		began <- struct{}{}
		defer func() { left <- struct{}{} }()
		select {
		case <-release:
		case <-ctx.Done():
		}
		return volatility.Fit(ctx, spec, data, options)
	}
	return began, left, release
}

func TestAJobIsCanceledFromAnotherReplica(t *testing.T) {
	onBoth(t, func(t *testing.T, s setup) {
		begun, ended, _ := heldFit(&s)
		r, worker := withWorker(t, s)
		path := "/v1/jobs/" + worker.Submit("/v1/models", named("m", 1)).ID
		<-begun
		assert.Equal(t, "status", r.Post(path+"/cancel", nil).Job().Status, "canceled")
		<-ended
		worker.Get(path+"/result").Problem(409, "job_canceled", "id")
		r.Get("/v1/models/m").Want(404)
	})
}

func TestAFitThatEndsDuringAnOutageIsStoredAfterIt(t *testing.T) {
	t.Parallel()
	url := testdb.URL(t)
	s := usual(store.Config{URL: url, MaxConnections: 8, Timeout: 500 * time.Millisecond})
	s.jobs.Workers = 1
	s.jobs.RetryDelay = 5 * time.Millisecond
	begun, _, release := heldFit(&s)
	r := s.start(t)
	job := r.Submit("/v1/models", named("m", 1))
	<-begun
	obstacle, err := pgx.Connect(t.Context(), url)
	assert.NoError(t, err)
	_, err = obstacle.Exec(t.Context(), "BEGIN; LOCK TABLE models")
	assert.NoError(t, err)
	close(release)
	time.Sleep(6 * s.database.Timeout) // More saves time out than a step has attempts.
	assert.NoError(t, obstacle.Close(t.Context()))
	assert.Equal(t, "version", r.Result(job).Model().Version, 1)
	assert.Equal(t, "further fits", len(begun), 0)
}

func TestAFailedJobHasItsProblem(t *testing.T) {
	s := onSQLite(t)
	s.jobs.Workers = 1
	s.fit = func(context.Context, volatility.Spec, volatility.Data, volatility.FitOptions) (*volatility.Model, error) {
		return nil, fault.Errorf(fault.NumericalFailure, "spec", "no finite likelihood")
	}
	r := s.start(t)
	job := r.Await(r.Submit("/v1/models", named("m", 1)))
	assert.Equal(t, "status", job.Status, "failed")
	same(t, "problem", job.Problem, contract.Problem{
		Type: "about:blank", Title: "Unprocessable Entity", Status: 422, Code: "numerical_failure", Field: "spec",
		Path: []contract.PathStep{{Name: "spec"}}, Detail: "spec: no finite likelihood", RequestID: job.ID,
	})
	r.Result(job).Problem(422, "numerical_failure", "spec")
}

// follow opens a job's stream. next returns false at its end.
func follow(t *testing.T, r replica, job contract.Job) (next func() (contract.Job, bool)) {
	resp, err := http.Get(r.URL + "/v1/jobs/" + job.ID + "/events")
	assert.NoError(t, err)
	t.Cleanup(func() { resp.Body.Close() })
	assert.Equal(t, "Content-Type", resp.Header.Get("Content-Type"), "text/event-stream")
	lines := bufio.NewScanner(resp.Body)
	return func() (now contract.Job, ok bool) {
		for lines.Scan() {
			if data, found := strings.CutPrefix(lines.Text(), "data: "); found {
				assert.NoError(t, json.Unmarshal([]byte(data), &now))
				return now, true
			}
		}
		assert.NoError(t, lines.Err())
		return now, false
	}
}

func TestAStreamOutlastsTheTimeoutAndEndsWithItsJobOrReplica(t *testing.T) {
	s := onSQLite(t)
	begun, _, release := heldFit(&s)
	leaving, worker := withWorker(t, s)
	s.timeout = time.Millisecond
	impatient := s.start(t)
	job := worker.Submit("/v1/models", named("m", 1))
	<-begun
	next := follow(t, impatient, job)
	cut := follow(t, leaving, job)
	first, _ := next()
	assert.Equal(t, "the first event", first.Status, "running")
	cut()
	close(leaving.stopping)
	_, more := cut()
	assert.Equal(t, "an event after the shutdown", more, false)

	time.Sleep(10 * s.timeout)
	close(release)
	last, _ := next()
	assert.Equal(t, "the last event", last.Status, "succeeded")
	_, more = next()
	assert.Equal(t, "an event after the last", more, false)

	path := "/v1/jobs/" + job.ID + "/events"
	assert.Equal(t, "events of a finished job", strings.Count(string(worker.Get(path).Want(200).Body), "data: "), 1)
	worker.Do(http.MethodGet, path, nil, "Last-Event-ID", strconv.FormatInt(last.Revision, 10)).Want(204)
}
