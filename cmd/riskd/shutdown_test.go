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

	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/proctest"
)

// begin opens a fit, and returns once its handler waits for the body.
func begin(p *proctest.Process, body string) (conn net.Conn, status func() int) {
	p.TB.Helper()
	conn, err := net.Dial("tcp", strings.TrimPrefix(p.URL, "http://"))
	assert.NoError(p.TB, err)
	p.TB.Cleanup(func() { conn.Close() })
	fmt.Fprintf(conn, "POST /v1/models HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n"+
		"Expect: 100-continue\r\nContent-Length: %d\r\n\r\n", len(body))
	responses := bufio.NewReader(conn)
	status = func() int {
		resp, err := http.ReadResponse(responses, nil)
		assert.NoError(p.TB, err)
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
	database := "RISKD_DATA_DIR=" + t.TempDir()
	body := readFile(t, "examples/model.json")
	p := proctest.Launch(t, []string{database}).Listening()
	conn, status := begin(p, body)
	p.Signal(syscall.SIGTERM)
	apitest.Eventually(t, "new connections are refused", func() bool {
		other, err := net.Dial("tcp", conn.RemoteAddr().String())
		if err == nil {
			other.Close()
		}
		return err != nil
	})
	_, err := io.WriteString(conn, body)
	assert.NoError(t, err)
	if got, code := status(), p.ExitCode(); got != http.StatusCreated || code != 0 {
		t.Errorf("status %d and exit code %d:\n%s", got, code, p.Log())
	}
	proctest.Launch(t, []string{database}).Listening().Get("/v1/models/simulated").Model()
}

func TestTheShutdownDelayServesUnreadyUntilASecondSignal(t *testing.T) {
	t.Parallel()
	p := proctest.Launch(t, []string{"RISKD_SHUTDOWN_DELAY=1h"}).Listening()
	p.Signal(syscall.SIGTERM)
	p.WaitForLog("shutting down")
	p.Get("/readyz").Problem(503, "shutting_down", "")
	p.Get("/v1/models").Page()
	p.Signal(syscall.SIGTERM)
	if code := p.ExitCode(); code != -1 {
		t.Errorf("exit code %d, want an end by the signal", code)
	}
}

func TestAShutdownThatCutsRequestsOffFails(t *testing.T) {
	t.Parallel()
	p := proctest.Launch(t, []string{"RISKD_SHUTDOWN_TIMEOUT=10ms"}).Listening()
	begin(p, "{}")
	p.Signal(syscall.SIGTERM)
	if code := p.ExitCode(); code != 1 || !strings.Contains(p.Log(), "RISKD_SHUTDOWN_TIMEOUT") {
		t.Errorf("exit code %d:\n%s", code, p.Log())
	}
}

func TestABodyThatNeverComesTimesOut(t *testing.T) {
	t.Parallel()
	_, status := begin(proctest.Launch(t, []string{"RISKD_READ_TIMEOUT=2s"}).Listening(), "{}")
	if got := status(); got != http.StatusRequestTimeout {
		t.Errorf("status %d, want 408", got)
	}
}
