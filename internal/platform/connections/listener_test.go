package connections_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/platform/connections"
	"github.com/riskd/riskd/internal/testing/assert"
)

func TestAnIdleConnectionLosesItsPlaceAfterASecond(t *testing.T) {
	server := httptest.NewUnstartedServer(http.NotFoundHandler())
	server.Listener = connections.Limit(server.Config, server.Listener, 1)
	server.Start()
	defer server.Close()

	start := time.Now()
	for range 2 { // Each client keeps its connection open.
		client := &http.Client{Transport: new(http.Transport), Timeout: time.Minute}
		request := assert.Must(http.NewRequestWithContext(t.Context(), http.MethodGet, server.URL, nil))
		answer, err := client.Do(request)
		assert.NoError(t, err)
		assert.Must(io.Copy(io.Discard, answer.Body))
		assert.NoError(t, answer.Body.Close())
	}
	if waited := time.Since(start); waited < time.Second {
		t.Errorf("the second client had a place after %s", waited)
	}
}
