//go:build unix

package faulttest

import (
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/proctest"
	"github.com/riskd/riskd/internal/testing/testdb"
)

var smallFit = contract.ModelRequest{Data: contract.Data{Returns: apitest.Returns(1, 300)}}

func awaitReadiness(p *proctest.Process, status int) {
	p.TB.Helper()
	apitest.Eventually(p.TB, "/readyz answers "+http.StatusText(status), func() bool {
		time.Sleep(20 * time.Millisecond)
		return p.Get("/readyz").Status == status
	})
}

// wantOutage checks what a replica serves without its database. It returns the slowest call's time.
func wantOutage(t *testing.T, p *proctest.Process) (slowest time.Duration) {
	t.Helper()
	timed := func(method, path string, body any, header ...string) apitest.Response {
		start := time.Now()
		answer := p.Do(method, path, body, header...)
		slowest = max(slowest, time.Since(start))
		return answer
	}
	for _, answer := range []apitest.Response{
		timed("GET", "/readyz", nil), timed("GET", "/v1/models", nil), timed("GET", "/v1/jobs", nil),
		timed("POST", "/v1/models/desk0/var", nil), timed("DELETE", "/v1/models/desk0", nil),
		timed("POST", "/v1/models", smallFit), timed("POST", "/v1/models", smallFit, apitest.Async...),
		timed("PUT", "/v1/portfolios/book", `{"positions": {"A0": 1}}`),
		timed("POST", "/v1/datasets?holds=returns", "r\n0.1\n-0.2\n0.3\n", "Content-Type", "text/csv"),
		timed("POST", "/v1/var", `{"data": {"dataset": "market"}}`),
	} {
		answer.Problem(http.StatusServiceUnavailable, "database_unavailable", "")
		if answer.Header.Get("Retry-After") == "" {
			t.Errorf("%s lacks Retry-After", answer)
		}
	}
	timed("GET", "/healthz", nil).Want(http.StatusOK)
	for _, path := range []string{"/v1/var", "/v1/diagnostics", "/v1/volatility"} {
		timed("POST", path, smallFit).Want(http.StatusOK)
	}
	metrics := timed("GET", "/metrics", nil).Want(http.StatusOK)
	if !strings.Contains(string(metrics.Body), "riskd_jobs_unfinished NaN") {
		t.Error("/metrics counts the jobs of a database that does not answer")
	}
	return slowest
}

func TestAStoppedOrCrashedPostgresGives503sAndNeedsNoRestart(t *testing.T) {
	t.Parallel()
	postgres := testdb.Private(t)
	writes := newLoad(t)
	d := database{url: postgres.URL}
	credential := d.keys(t, "create", "desk", "--scope", "admin") // It must work without the database.
	p := d.serve(t, "RISKD_JOB_LEASE=1s")
	p.Credential = credential
	var jobs []contract.Job
	for _, fail := range []func(){postgres.Stop, postgres.Crash} {
		jobs = append(jobs, p.Submit("/v1/backtests", slowBacktest))
		writes.start(p.Client, 8)
		fail()
		writes.running.Wait()
		slowest := wantOutage(t, p)
		t.Logf("the slowest call took %s", slowest)
		postgres.Start()
		awaitReadiness(p, http.StatusOK)
	}
	writes.verify(p.Client)
	wantSameBacktests(t, p.Client, jobs...)

	postgres.Start() // A restart that no call sees leaves only dead connections in the pool.
	time.Sleep(time.Second)
	p.Post("/v1/models", smallFit).Created()

	postgres.Stop()
	code := terminate(p)
	if code != 0 {
		t.Errorf("riskd did not stop cleanly without its database:\n%s", p.Log())
	}
}

// This test keeps the default timeouts, and mostly waits.
func TestASilentPostgresIsNotWaitedForAndNeedsNoRestart(t *testing.T) {
	t.Parallel()
	link := newRelay(t, testdb.URL(t))
	writes := newLoad(t)
	p := database{url: link.url}.serve(t, "RISKD_JOB_LEASE=2s")
	job := p.Submit("/v1/backtests", slowBacktest)
	writes.start(p.Client, 8)

	link.silence()
	start := time.Now()
	p.Get("/metrics").Want(http.StatusOK)
	awaitReadiness(p, http.StatusServiceUnavailable)
	t.Logf("unready after %s", time.Since(start))
	writes.running.Wait()
	t.Logf("the calls in flight had ended after %s", time.Since(start))
	slowest := wantOutage(t, p)
	t.Logf("the slowest later one took %s", slowest)
	// The log tells a call that was refused from one that timed out, whatever the speed of this machine.
	for _, line := range regexp.MustCompile(`.*"status":503.*`).FindAllString(p.Log(), -1) {
		if !strings.Contains(line, "has stopped answering") {
			t.Fatalf("a call waited for its timeout: %s", line)
		}
	}

	link.resume()
	start = time.Now()
	awaitReadiness(p, http.StatusOK)
	p.Get("/v1/models").Page()
	t.Logf("ready after %s", time.Since(start))
	writes.verify(p.Client)
	wantSameBacktests(t, p.Client, job)
	t.Logf("the job was done after %s", time.Since(start))
}

func TestALockedTableIsNotAnOutage(t *testing.T) {
	t.Parallel()
	d := database{url: testdb.URL(t)}
	p := d.serve(t)
	db := d.connect(t)
	defer db.Close()
	tx, err := db.BeginTx(t.Context(), nil)
	assert.NoError(t, err)
	_, err = tx.Exec(`LOCK models`)
	assert.NoError(t, err)
	blocked := p.Start(t.Context(), "POST", "/v1/models", smallFit)
	for start := time.Now(); time.Since(start) < 4500*time.Millisecond; { // past the end of a probe
		p.Get("/readyz").Want(http.StatusOK)
		p.Get("/v1/portfolios").Want(http.StatusOK)
	}
	assert.NoError(t, tx.Rollback())
	blocked().Created()
}

func TestAStartWaitsForPostgresButNotForARightPassword(t *testing.T) {
	t.Parallel()
	postgres := testdb.Private(t)
	d := database{url: postgres.URL}
	postgres.Stop()
	wantRefusal(t, d.env("RISKD_DATABASE_WAIT=200ms"), nil, "RISKD_DATABASE_WAIT")
	server := proctest.Launch(t, d.env())
	worker := proctest.Launch(t, d.env(), "worker")
	stopped := proctest.Launch(t, d.env())
	for _, p := range []*proctest.Process{server, worker, stopped} {
		p.WaitForLog("waiting for the database")
	}
	terminate(stopped)
	postgres.Start()
	server.Listening().Post("/v1/models", smallFit).Created()
	worker.Listening().Get("/readyz").Want(http.StatusOK)

	u, err := url.Parse(d.url)
	assert.NoError(t, err)
	u.User = url.UserPassword("riskd", "mistyped")
	said := wantRefusal(t, database{url: u.String()}.env(), nil, "password authentication failed")
	if strings.Contains(said, "waiting") {
		t.Errorf("riskd waited for a server that refuses it:\n%s", said)
	}
}

// wantRefusal runs a command that must exit with 1 and say a phrase. It returns the output.
func wantRefusal(t *testing.T, env, args []string, phrase string) string {
	t.Helper()
	cmd := proctest.Command(t, env, args...)
	output, _ := cmd.CombinedOutput()
	code := cmd.ProcessState.ExitCode()
	if code != 1 || !strings.Contains(string(output), phrase) {
		t.Errorf("riskd %v gave exit code %d and said %q; want 1 and %q", args, code, output, phrase)
	}
	return string(output)
}
