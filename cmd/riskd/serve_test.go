//go:build unix

package main

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"net"
	"net/http"
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/riskd/riskd/internal/apitest"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/kernel"
	"github.com/riskd/riskd/internal/testdb"
)

func TestTheExamplesRunWithoutSettings(t *testing.T) {
	t.Parallel()
	p := launch(t).listening()
	risk := p.Post("/v1/var", readFile(t, "examples/var.json")).Risk()
	if r := risk.Results[1]; len(risk.Warnings) > 0 || !(*r.VarAmount > 5000 && *r.CvarAmount > *r.VarAmount && *r.CvarAmount < 1e5) {
		t.Errorf("var.json gave %s", apitest.JSON(t, risk))
	}
	m := p.Post("/v1/models", readFile(t, "examples/model.json")).Created()
	for i, truth := range []float64{0.03, 0.03, 0.04, 0.10, 0.88, 7} {
		if got := m.Params[i]; math.Abs(got.Value-truth) > 3**m.StdErrors[i].Value {
			t.Errorf("%s = %v ± %v, simulated with %v", got.Name, got.Value, *m.StdErrors[i].Value, truth)
		}
	}
}

func TestAStoredModelGivesTheSameVaRAfterARestart(t *testing.T) {
	t.Parallel()
	for name, database := range map[string]func(*testing.T) string{
		"sqlite":   func(t *testing.T) string { return "RISKD_DATA_DIR=" + t.TempDir() },
		"postgres": func(t *testing.T) string { return "RISKD_DATABASE_URL=" + testdb.URL(t) },
	} {
		t.Run(name, func(t *testing.T) {
			setting := database(t)
			p := launch(t, setting).listening()
			p.Post("/v1/models", readFile(t, "examples/model.json")).Created()
			ask := func() string { return string(p.Post("/v1/models/simulated/var", `{"value": 1e6}`).Want(200).Body) }
			before := ask()
			for _, signal := range []os.Signal{syscall.SIGKILL, syscall.SIGTERM} {
				p.signal(signal)
				p.exitCode()
				p = launch(t, setting).listening()
				if after := ask(); after != before {
					t.Errorf("after %v: %s; before: %s", signal, after, before)
				}
			}
		})
	}
}

func TestReplicasStartTogetherAndServeEachOthersModels(t *testing.T) {
	t.Parallel()
	database := "RISKD_DATABASE_URL=" + testdb.URL(t)
	a, b := launch(t, database), launch(t, database)
	a.listening()
	b.listening()
	for _, pair := range [][2]*process{{a, b}, {b, a}} {
		writer, reader := pair[0], pair[1]
		path := "/v1/models/" + writer.Post("/v1/models", readFile(t, "examples/model.json")).Created().ID
		want := writer.Post(path+"/var", nil).Want(200)
		if got := reader.Post("/v1/models/simulated/var", nil); string(got.Body) != string(want.Body) {
			t.Errorf("%s; want %s", got, want)
		}
		reader.Delete(path).Want(204)
		writer.Post(path+"/var", nil).Problem(404, "model_not_found", "ref")
	}
}

func TestEveryKernelCanBeForcedAndTheyAgree(t *testing.T) {
	t.Parallel()
	var first contract.Risk
	for i, path := range kernel.Available() {
		risk := launch(t, "RISKD_KERNEL="+path.String()).listening().Post("/v1/var", readFile(t, "examples/var.json")).Risk()
		if i == 0 {
			first = risk
		}
		if got, want := risk.Results[0].Var, first.Results[0].Var; risk.Fit.Build.Kernel != path.String() || math.Abs(got/want-1) > 1e-8 {
			t.Errorf("%s: kernel %s gave %v, want %v", path, risk.Fit.Build.Kernel, got, want)
		}
	}
}

// begin opens a fit, and returns once its handler waits for the body.
func (p *process) begin(body string) (conn net.Conn, status func() int) {
	p.TB.Helper()
	conn, err := net.Dial("tcp", strings.TrimPrefix(p.URL, "http://"))
	must(p.TB, err)
	p.TB.Cleanup(func() { conn.Close() })
	fmt.Fprintf(conn, "POST /v1/models HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n"+
		"Expect: 100-continue\r\nContent-Length: %d\r\n\r\n", len(body))
	responses := bufio.NewReader(conn)
	status = func() int {
		resp, err := http.ReadResponse(responses, nil)
		must(p.TB, err)
		defer resp.Body.Close()
		return resp.StatusCode
	}
	if got := status(); got != http.StatusContinue {
		p.TB.Fatalf("status %d before the body", got)
	}
	return conn, status
}

func TestSIGTERMLetsARequestInFlightFinish(t *testing.T) {
	t.Parallel()
	database, body := "RISKD_DATA_DIR="+t.TempDir(), readFile(t, "examples/model.json")
	p := launch(t, database).listening()
	conn, status := p.begin(body)
	p.signal(syscall.SIGTERM)
	apitest.Eventually(t, "new connections are refused", func() bool {
		other, err := net.Dial("tcp", conn.RemoteAddr().String())
		if err == nil {
			other.Close()
		}
		return err != nil
	})
	_, err := io.WriteString(conn, body)
	must(t, err)
	if got, code := status(), p.exitCode(); got != http.StatusCreated || code != 0 {
		t.Errorf("status %d and exit code %d:\n%s", got, code, p.log())
	}
	launch(t, database).listening().Get("/v1/models/simulated").Model()
}

func TestTheShutdownDelayServesUnreadyUntilASecondSignal(t *testing.T) {
	t.Parallel()
	p := launch(t, "RISKD_SHUTDOWN_DELAY=1h").listening()
	p.signal(syscall.SIGTERM)
	p.waitForLog("shutting down")
	p.Get("/readyz").Problem(503, "shutting_down", "")
	p.Get("/v1/models").Page()
	p.signal(syscall.SIGTERM)
	if code := p.exitCode(); code != -1 {
		t.Errorf("exit code %d, want an end by the signal", code)
	}
}

func TestAShutdownThatCutsRequestsOffFails(t *testing.T) {
	t.Parallel()
	p := launch(t, "RISKD_SHUTDOWN_TIMEOUT=10ms").listening()
	p.begin("{}")
	p.signal(syscall.SIGTERM)
	if code := p.exitCode(); code != 1 || !strings.Contains(p.log(), "RISKD_SHUTDOWN_TIMEOUT") {
		t.Errorf("exit code %d:\n%s", code, p.log())
	}
}

func TestABodyThatNeverComesTimesOut(t *testing.T) {
	t.Parallel()
	_, status := launch(t, "RISKD_READ_TIMEOUT=2s").listening().begin("{}")
	if got := status(); got != http.StatusRequestTimeout {
		t.Errorf("status %d, want 408", got)
	}
}
