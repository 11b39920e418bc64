//go:build unix

package main

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/proctest"
)

// dial opens a connection and sends text. Its deadline is there only to end a hung test.
func dial(p *proctest.Process, text string) net.Conn {
	p.TB.Helper()
	conn, err := new(net.Dialer).DialContext(p.TB.Context(), "tcp", strings.TrimPrefix(p.URL, "http://"))
	assert.NoError(p.TB, err)
	p.TB.Cleanup(func() { conn.Close() })
	assert.NoError(p.TB, conn.SetDeadline(time.Now().Add(time.Minute)))
	_, err = io.WriteString(conn, text)
	assert.NoError(p.TB, err)
	return conn
}

// postHead is the headers of a request with a body of this length.
func postHead(path string, length int) string {
	return fmt.Sprintf("POST %s HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n"+
		"Content-Length: %d\r\n\r\n", path, length)
}

// untilClosed returns what comes before riskd closes the connection.
func untilClosed(t *testing.T, conn net.Conn) string {
	t.Helper()
	text, err := io.ReadAll(conn)
	assert.NoError(t, err)
	return string(text)
}

func waitForMetric(p *proctest.Process, line string) {
	p.TB.Helper()
	apitest.Eventually(p.TB, "/metrics has "+line, func() bool {
		return strings.Contains(string(p.Get("/metrics").Body), "\n"+line+"\n")
	})
}

const noBodiesHeld = `riskd_memory_reserved_bytes{use="bodies"} 0`

func TestSlowSendersTimeOut(t *testing.T) {
	t.Parallel()
	p := proctest.Launch(t, []string{"RISKD_READ_TIMEOUT=500ms"}).Listening()
	silent := dial(p, "")
	halfHead := dial(p, "POST /v1/var HTTP/1.1\r\nHost: localhost\r\n")
	halfBodies := []net.Conn{dial(p, postHead("/v1/var", 1<<20)+`{"data"`),
		dial(p, postHead("/v1/datasets", 1<<20)+strings.Repeat("1\n", 1<<15))}
	for _, conn := range []net.Conn{silent, halfHead} {
		if got := untilClosed(t, conn); got != "" {
			t.Errorf("without headers: %q", got)
		}
	}
	for _, conn := range halfBodies {
		got := untilClosed(t, conn)
		if !strings.HasPrefix(got, "HTTP/1.1 408") || !strings.Contains(got, "body_timeout") {
			t.Errorf("with half a body: %q", got)
		}
	}
	waitForMetric(p, noBodiesHeld)
}

func TestAReaderThatStallsIsCutOffAndItsAnswerFreed(t *testing.T) {
	t.Parallel()
	p := proctest.Launch(t, []string{"RISKD_SEND_TIMEOUT=500ms"}).Listening()
	const body = `{"spec": {"distribution": "normal", "fixed": {"mu": 0, "omega": 0.1, "alpha1": 0.1, "beta1": 0.8}},
		"paths": 1000, "horizon": 1000}`
	conn := dial(p, postHead("/v1/simulations", len(body))+body) // The answer has 40 MB.
	p.WaitForLog(`"path":"/v1/simulations","status":200.*i/o timeout`)
	waitForMetric(p, noBodiesHeld)
	if got := untilClosed(t, conn); !strings.HasPrefix(got, "HTTP/1.1 200") || strings.HasSuffix(got, "\r\n0\r\n\r\n") {
		t.Errorf("the answer should begin, and lack its last chunk: %.100q", got)
	}
}

func TestConnectionsAreBoundedAndIdleOnesMakeRoom(t *testing.T) {
	t.Parallel()
	p := proctest.Launch(t, []string{"RISKD_MAX_CONNECTIONS=2"}).Listening()
	const probe = "GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n"
	wantAnswer := func(conn net.Conn) {
		t.Helper()
		answer, err := http.ReadResponse(bufio.NewReader(conn), nil)
		assert.NoError(t, err)
		assert.NoError(t, answer.Body.Close())
	}
	first, second := dial(p, postHead("/v1/var", 2)), dial(p, postHead("/v1/var", 2))
	third := dial(p, probe)
	assert.NoError(t, third.SetReadDeadline(time.Now().Add(300*time.Millisecond)))
	if n, _ := third.Read(make([]byte, 1)); n > 0 {
		t.Fatal("a third connection was served beside two busy ones")
	}
	assert.NoError(t, third.SetReadDeadline(time.Now().Add(time.Minute)))

	_, err := io.WriteString(first, "{}")
	assert.NoError(t, err)
	wantAnswer(first)
	wantAnswer(third)
	untilClosed(t, first) // It was idle, and lost its place.
	_, err = io.WriteString(second, "{}")
	assert.NoError(t, err)
	wantAnswer(second)
}
