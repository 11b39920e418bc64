//go:build unix

package main

import (
	"strings"
	"syscall"
	"testing"

	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/proctest"
)

func TestHealthFollowsReadiness(t *testing.T) {
	t.Parallel()
	p := proctest.Launch(t, []string{"RISKD_SHUTDOWN_DELAY=1h"}).Listening()
	port := strings.TrimPrefix(p.URL, "http://127.0.0.1")
	for _, setting := range []string{"RISKD_ADDR=127.0.0.1", "RISKD_ADDR=",
		"RISKD_ADDR=0.0.0.0", "RISKD_PROBE_ADDR=[::]"} {
		output, err := proctest.Command(t, []string{setting + port}, "health").CombinedOutput()
		if err != nil || string(output) != "ready\n" {
			t.Errorf("%s: %v: %s", setting+port, err, output)
		}
	}

	env := []string{"RISKD_ADDR=127.0.0.1" + port}
	wantFailure(t, proctest.Command(t, append(env, "RISKD_TLS_CERT_FILE=cert.pem", "RISKD_TLS_KEY_FILE=key.pem"),
		"health"), "set RISKD_PROBE_ADDR")
	p.Signal(syscall.SIGTERM)
	apitest.Eventually(t, "it is unready", func() bool { return proctest.Command(t, env, "health").Run() != nil })
	wantFailure(t, proctest.Command(t, env, "health"), "not ready", "503")

	kill(p)
	wantFailure(t, proctest.Command(t, env, "health"), "not ready", p.URL)
}
