package handlers

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/platform/pool"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/volatility"
)

// zeros is a request of n returns, in the least text.
func zeros(n int) string { return `{"data": {"returns": [` + strings.Repeat("0,", n-1) + "0]}}" }

func TestWhatCanNeverFitIsRefusedByTheNameOfTheSetting(t *testing.T) {
	s := onSQLite(t)
	s.memory = memory.New(16 << 20)
	s.jobs.Workers = 1
	r := s.start(t)
	const setting = "RISKD_MEMORY_BYTES"
	r.Post("/v1/models", named("m", 1)).Created()
	r.Post("/v1/var", strings.Repeat(" ", 4<<20)).Problem(413, "body_too_large", "", setting)
	r.Post("/v1/var", io.MultiReader(strings.NewReader("{"+strings.Repeat(" ", 4<<20)))).
		Problem(413, "body_too_large", "", setting)
	r.Post("/v1/var", zeros(500_000)).Problem(413, "body_too_large", "", setting) // Only once decoded is it large.
	r.Post("/v1/var", zeros(200_000)).Problem(422, "limit_exceeded", "", setting)
	r.Post("/v1/models/m/simulations", `{"paths": 1000000}`).Problem(422, "limit_exceeded", "", setting)
	r.Post("/v1/models/m/var", `{"horizon": 2, "paths": 2000000}`).Problem(422, "limit_exceeded", "", setting)
	r.Upload("", strings.Repeat("1\n", 2<<20)).Problem(413, "body_too_large", "", setting)
	r.Upload("", strings.Repeat("1\n", 3<<19)).Problem(422, "limit_exceeded", "", setting)
	r.Upload("", gzipped(strings.Repeat("1\n", 2<<20))).Problem(422, "limit_exceeded", "", setting)

	egarch := contract.Spec{Volatility: contract.VolatilitySpec{Type: contract.VolatilityTypeEgarch}}
	job := "/v1/jobs/" +
		r.Submit("/v1/models", contract.ModelRequest{Data: percent(apitest.Returns(1, 20_000)), Spec: egarch}).ID
	apitest.Eventually(t, "the job has ended", func() bool {
		return r.Get(job+"/result").Status != http.StatusConflict
	})
	r.Get(job+"/result").Problem(422, "limit_exceeded", "", setting)
	apitest.Eventually(t, "all is given back", func() bool {
		return s.memory.Bodies().Reserved+s.memory.Work().Reserved == 0
	})
}

func TestSmallCallsPassWhileLargeOnesAreShed(t *testing.T) {
	s := onSQLite(t)
	s.memory = memory.New(64 << 20)
	r := s.start(t)
	r.Post("/v1/models", named("m", 1)).Created()
	apitest.Eventually(t, "nothing is held", func() bool { return s.memory.Bodies().Reserved == 0 })
	_, others := s.memory.Open(t.Context())
	assert.NoError(t, others.Hold(14<<20))
	large := contract.FitVarRequest{Data: percent(apitest.Returns(1, 50_000))}
	shed := r.Post("/v1/var", large)
	shed.Problem(429, "memory_full", "")
	assert.Equal(t, "Retry-After", shed.Header.Get("Retry-After"), "1")
	r.Upload("", strings.Repeat("1\n", 2<<20)).Problem(429, "memory_full", "")
	r.Post("/v1/models/m/var", "{}").Want(200)
	others.Close()
	r.Post("/v1/var", large).Want(200)
}

func TestWorkAndJobsWaitForMemory(t *testing.T) {
	s := onSQLite(t)
	s.memory = memory.New(64 << 20)
	s.jobs.Workers = 1
	s.jobs.Lease = time.Second
	var fits atomic.Int64
	s.beforeEachFit(func(context.Context, volatility.Data, volatility.FitOptions) { fits.Add(1) })
	r := s.start(t)
	// This leaves room for the checks on the job, but for no fit.
	others, err := s.memory.Claim(t.Context(), s.memory.Work().Size-4<<20, 0)
	assert.NoError(t, err)
	large := contract.ModelRequest{Data: percent(apitest.Returns(1, 50_000))}
	job := r.Post("/v1/models", large, "Prefer", "respond-async").Want(202).Header.Get("Location")
	wait := r.Start(t.Context(), http.MethodPost, "/v1/models", large)
	apitest.Eventually(t, "the step has been handed back", func() bool {
		return regexp.MustCompile(`outcome="interrupted".* [1-9]`).Match(r.Get("/metrics").Body)
	})
	assert.Equal(t, "fits without memory", fits.Load(), 0)
	others.Release()
	wait().Created()
	apitest.Eventually(t, "the job has succeeded", func() bool { return r.Get(job+"/result").Status == http.StatusOK })
	apitest.Eventually(t, "all is given back", func() bool { return s.memory.Work().Reserved == 0 })
}

func TestABodyOfManyObjectsIsRefusedBeforeItIsDecoded(t *testing.T) {
	r := onSQLite(t).start(t)
	spec := `{"margins": [` + strings.Repeat("{},", 4999) + "{}]}"
	r.Post("/v1/selections", `{"candidates": [`+strings.Repeat(spec+",", 200)+"{}]}").
		Problem(422, "limit_exceeded", "", "1000000")
	// Within a string they are text.
	r.Post("/v1/models", `{"name": "\"`+strings.Repeat("{", 1_100_000)+`"}`).Problem(422, "limit_exceeded", "name")
	r.Post("/v1/models", strings.Repeat("[", 1<<20)).Want(400)
	r.Post("/v1/models", strings.Repeat(" ", 100_000)+"{}").Problem(400, "malformed_json", "", "white space")
	r.Upload("", strings.Repeat("[", 1<<20)).Problem(422, "malformed_file", "", "depth")
}

func TestCallsThatQueueHoldNoCopyOfAModelsData(t *testing.T) {
	s := onSQLite(t)
	s.memory = memory.New(64 << 20)
	s.workers.Long.Workers = 1
	r := s.start(t)
	path := "/v1/models/" + r.fit(apitest.Returns(1, 100_000), contract.Spec{}).ID + "/var"
	var waits []func() apitest.Response
	_, err := r.workers.Do(t.Context(), pool.Long, func(context.Context) error {
		for range 12 { // Their copies would take 19 MB of 14.
			waits = append(waits, r.Start(t.Context(), http.MethodPost, path, `{"method": "historical"}`))
		}
		apitest.Eventually(t, "all queue", func() bool { return r.workers.Load(pool.Long).Queued == len(waits) })
		return nil
	})
	assert.NoError(t, err)
	for _, wait := range waits {
		wait().Want(200)
	}
}

func TestAClientThatExpectsContinueGetsItsRefusal(t *testing.T) {
	s := onSQLite(t)
	s.memory = memory.New(16 << 20)
	r := s.start(t)
	body := zeros(16 << 20)
	ask := func(framing string) (net.Conn, func() int) {
		conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", strings.TrimPrefix(r.URL, "http://"))
		assert.NoError(t, err)
		t.Cleanup(func() { conn.Close() })
		fmt.Fprintf(conn, "POST /v1/var HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n"+
			"Expect: 100-continue\r\n%s\r\n\r\n", framing)
		answers := bufio.NewReader(conn)
		return conn, func() int {
			answer, err := http.ReadResponse(answers, nil)
			assert.NoError(t, err)
			defer answer.Body.Close()
			return answer.StatusCode
		}
	}
	_, status := ask(fmt.Sprint("Content-Length: ", len(body)))
	assert.Equal(t, "status without the body", status(), 413)

	conn, status := ask("Transfer-Encoding: chunked")
	assert.Equal(t, "status before the body", status(), 100)
	_, err := fmt.Fprintf(conn, "%x\r\n%s\r\n0\r\n\r\n", len(body), body)
	assert.NoError(t, err)
	assert.Equal(t, "status after the body", status(), 413)
}
