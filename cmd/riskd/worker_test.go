//go:build unix

package main

import (
	"bufio"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/proctest"
)

func TestABacktestSurvivesTheKillOfItsWorker(t *testing.T) {
	t.Parallel()
	env := sharedPostgres(t)
	server := proctest.Launch(t, env).Listening()
	request := contract.BacktestRequest{
		Data: contract.Data{Returns: apitest.Returns(1, 650)}, Window: new(500), RefitEvery: new(10),
		Horizon: new(10), Paths: new(50_000),
	}
	job := server.Submit("/v1/backtests", request)

	doomed := proctest.Launch(t, env, "worker").Listening()
	server.AwaitThat(job, "a chunk is done", func(now contract.Job) bool { return now.Progress.Done > 0 })
	kill(doomed)
	if left := server.Get("/v1/jobs/" + job.ID).Job(); left.Status != contract.JobStatusRunning {
		t.Fatalf("the job was %s when its worker died; it must take longer", left.Status)
	}

	worker := proctest.Launch(t, env, "worker").Listening()
	worker.Get("/readyz").Want(200)
	worker.Get("/v1/jobs").Problem(404, "route_not_found", "", "worker")
	got := server.Result(job).Backtest(200)
	assert.Equal(t, "the count of stored backtests", len(server.Get("/v1/backtests").Backtests().Backtests), 1)
	want := server.Post("/v1/backtests", request).Backtest(201)
	assert.Equal(t, "the job's evaluation", apitest.JSON(t, got.Evaluation), apitest.JSON(t, want.Evaluation))
	worker.Signal(syscall.SIGTERM)
	if worker.ExitCode() != 0 {
		t.Errorf("the worker did not stop cleanly:\n%s", worker.Log())
	}
}

func TestAStreamOutlastsTheServersTimeoutsAndDoesNotDelayAShutdown(t *testing.T) {
	t.Parallel()
	const timeout = 500 * time.Millisecond
	p := proctest.Launch(t, []string{"RISKD_TAKE_JOBS=false", "RISKD_READ_TIMEOUT=" + timeout.String(),
		"RISKD_SHUTDOWN_TIMEOUT=1h"}).Listening()
	open := func(job contract.Job) *bufio.Reader {
		resp, err := http.Get(p.URL + "/v1/jobs/" + job.ID + "/events")
		assert.NoError(t, err)
		t.Cleanup(func() { resp.Body.Close() })
		return bufio.NewReader(resp.Body)
	}
	request := contract.ModelRequest{Data: contract.Data{Returns: apitest.Returns(1, 300)}}
	job := p.Submit("/v1/models", request)
	canceled := open(job)
	waiting := open(p.Submit("/v1/models", request))
	time.Sleep(2 * timeout)
	p.Post("/v1/jobs/"+job.ID+"/cancel", nil).Job()
	if text, err := io.ReadAll(canceled); err != nil || !strings.Contains(string(text), `"status":"canceled"`) {
		t.Errorf("the stream held %q, with error %v; want the cancellation", text, err)
	}
	p.Signal(syscall.SIGTERM)
	if _, err := io.ReadAll(waiting); err != nil || p.ExitCode() != 0 {
		t.Errorf("the stream ended with %v, and riskd logged:\n%s", err, p.Log())
	}
}

func TestABreachReachesTheWebhookSigned(t *testing.T) {
	t.Parallel()
	const secret = "a secret of enough bytes"
	signed := make(chan string, 8)
	receiver := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		mac := hmac.New(sha256.New, []byte(secret))
		mac.Write([]byte(r.Header.Get("Riskd-Timestamp") + "." + string(body)))
		if r.Header.Get("Riskd-Signature") != "v1="+hex.EncodeToString(mac.Sum(nil)) {
			t.Errorf("the signature of %s is wrong", body)
		}
		signed <- string(body)
	}))
	defer receiver.Close()
	wantFailure(t, proctest.Command(t, []string{"RISKD_WEBHOOK_URL=" + receiver.URL}), "RISKD_WEBHOOK_SECRET")

	p := proctest.Launch(t, []string{"RISKD_WEBHOOK_URL=" + receiver.URL, "RISKD_WEBHOOK_SECRET=" + secret}).Listening()
	p.Post("/v1/models", contract.ModelRequest{
		Name: new("m"), Data: contract.Data{Returns: apitest.Returns(1, 300)},
	}).Created()
	p.Post("/v1/models/m/observations", `{"data":{"returns":[-12]}}`).Created()
	var event contract.Event
	apitest.Eventually(t, "the event is delivered", func() bool {
		event = p.Get("/v1/events").Events().Events[0]
		return event.Delivery.Status == contract.DeliveryStatusDelivered
	})
	if body := <-signed; !strings.Contains(body, event.ID) || !strings.Contains(body, apitest.JSON(t, event.Data)) {
		t.Errorf("the webhook got %s, want %+v", body, event)
	}
	for _, line := range []string{`riskd_webhook_attempts_total{delivered="true"} 1`, "riskd_jobs_unfinished 0"} {
		apitest.Eventually(t, "/metrics has "+line, func() bool {
			return strings.Contains(string(p.Get("/metrics").Body), line)
		})
	}
}
