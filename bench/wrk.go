package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

// The parts of the Lua script that wrk runs.
const (
	wrkPost = `wrk.method = "POST"
wrk.headers["Content-Type"] = "application/json"
wrk.body = [==[%s]==]
`
	// Times are in microseconds.
	wrkSummary = `function done(summary, latency)
  local e = summary.errors
  print("RESULT", summary.requests, summary.duration, e.connect + e.read + e.write + e.status + e.timeout,
    latency:percentile(50), latency:percentile(99))
end
`
)

// traffic is what wrk measured. Its rate is in requests a second.
type traffic struct {
	rate     float64
	p50, p99 time.Duration
}

// wrk repeats a request on several connections for as long as the options say.
func (s *server) wrk(ctx context.Context, o options, r request) (traffic, error) {
	// One call first, to show the reason for a refusal.
	if _, err := s.call(ctx, r); err != nil {
		return traffic{}, err
	}
	script := filepath.Join(s.process.Dir, "load.lua")
	text := wrkSummary
	if r.body != nil {
		text += fmt.Sprintf(wrkPost, r.body)
	}
	if err := os.WriteFile(script, []byte(text), 0o600); err != nil {
		return traffic{}, err
	}
	//nolint:gosec // numbers, and our own file and server
	command := exec.CommandContext(ctx, "wrk", "-t1", fmt.Sprint("-c", o.connections),
		fmt.Sprint("-d", o.load.Seconds()), "--timeout", "30", "-s", script, s.url+r.path)
	output, err := command.CombinedOutput()
	if err != nil {
		return traffic{}, fmt.Errorf("wrk: %w %s", err, output)
	}
	return readTraffic(string(output))
}

// readTraffic reads wrk's summary. It refuses a run in which any request failed, because a refusal is quick.
func readTraffic(output string) (traffic, error) {
	_, line, _ := strings.Cut(output, "RESULT")
	var requests, took, failures, p50, p99 float64
	if _, err := fmt.Sscan(line, &requests, &took, &failures, &p50, &p99); err != nil {
		return traffic{}, fmt.Errorf("no result in %q: %w", output, err)
	}
	if failures > 0 || requests == 0 {
		return traffic{}, fmt.Errorf("%.0f of %.0f requests failed", failures, requests)
	}
	return traffic{rate: requests / took * 1e6, p50: time.Duration(p50 * 1e3), p99: time.Duration(p99 * 1e3)}, nil
}
