//go:build unix

package main

import (
	"strings"
	"syscall"
	"testing"

	"github.com/riskd/riskd/internal/apitest"
)

func TestHealthFollowsReadiness(t *testing.T) {
	t.Parallel()
	p := launch(t, "RISKD_SHUTDOWN_DELAY=1h").listening()
	port := strings.TrimPrefix(p.URL, "http://127.0.0.1")
	for _, setting := range []string{"RISKD_ADDR=127.0.0.1", "RISKD_ADDR=", "RISKD_ADDR=0.0.0.0", "RISKD_PROBE_ADDR=[::]"} {
		if output, err := command(t, []string{setting + port}, "health").CombinedOutput(); err != nil || string(output) != "ready\n" {
			t.Errorf("%s: %v: %s", setting+port, err, output)
		}
	}

	env := []string{"RISKD_ADDR=127.0.0.1" + port}
	wantFailure(t, command(t, append(env, "RISKD_TLS_CERT_FILE=cert.pem", "RISKD_TLS_KEY_FILE=key.pem"), "health"), "set RISKD_PROBE_ADDR")
	p.signal(syscall.SIGTERM)
	apitest.Eventually(t, "it is unready", func() bool { return command(t, env, "health").Run() != nil })
	wantFailure(t, command(t, env, "health"), "not ready", "503")

	p.signal(syscall.SIGKILL)
	p.exitCode()
	wantFailure(t, command(t, env, "health"), "not ready", p.URL)
}
