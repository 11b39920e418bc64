//go:build unix

package main

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"syscall"
	"testing"

	"github.com/riskd/riskd/internal/apitest"
)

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
