//go:build linux

package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"net/http"
	"os"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/proctest"
)

var (
	overloadTime   = flag.Duration("overload", 2*time.Second, "how long the test of overload lasts")
	overloadBudget = flag.Int("overload-mib", 256, "RISKD_MEMORY_BYTES in that test, in MiB")
)

// call is one kind of request in a load.
type call struct{ name, path, body string }

// tally counts outcomes by the call's name and the status or problem code.
type tally struct {
	mu     sync.Mutex
	counts map[string]int
}

var problemCode = regexp.MustCompile(`"code":"(\w+)"`)

// outcome makes the call, and returns "served", or the code with which it was shed. Any other answer is an error.
func (c call) outcome(p *proctest.Process, client *http.Client) (string, error) {
	req, err := http.NewRequestWithContext(p.TB.Context(), http.MethodPost, p.URL+c.path, strings.NewReader(c.body))
	if err != nil {
		return "", err
	}
	req.Header.Set("Content-Type", "application/json")
	answer, err := client.Do(req)
	if err != nil {
		return "", err
	}
	defer answer.Body.Close()
	if answer.StatusCode == http.StatusOK {
		_, err = io.Copy(io.Discard, answer.Body)
		return "served", err
	}
	problem, err := io.ReadAll(answer.Body)
	if err != nil || answer.StatusCode != http.StatusTooManyRequests || answer.Header.Get("Retry-After") == "" {
		return "", errors.Join(fmt.Errorf("%s %s", answer.Status, problem), err)
	}
	return string(problemCode.FindSubmatch(problem)[1]), nil
}

// send makes a call, and counts its outcome.
func send(p *proctest.Process, client *http.Client, c call, to *tally) {
	outcome, err := c.outcome(p, client)
	if err != nil {
		p.TB.Errorf("%s: %v", c.name, err)
	}
	to.mu.Lock()
	defer to.mu.Unlock()
	to.counts[c.name+" "+outcome]++
	to.counts[outcome]++
}

func (t *tally) shed() int {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.counts["queue_full"] + t.counts["memory_full"]
}

// residentMiB reads a line of the process's status: VmRSS now, or VmHWM at its peak.
func residentMiB(p *proctest.Process, line string) int {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.Cmd.Process.Pid))
	assert.NoError(p.TB, err)
	kB, err := strconv.Atoi(string(regexp.MustCompile(line + `:\s+(\d+)`).FindSubmatch(status)[1]))
	assert.NoError(p.TB, err)
	return kB >> 10
}

func TestTenTimesTheLoadIsShedWithinTheMemoryBudget(t *testing.T) {
	p := proctest.Launch(t, []string{fmt.Sprint("RISKD_MEMORY_BYTES=", *overloadBudget<<20), "GOMAXPROCS=2"}).
		Listening()
	p.Post("/v1/models", readFile(t, "examples/model.json")).Created()
	large := contract.FitVarRequest{Data: contract.Data{Returns: apitest.Returns(1, 200_000)}}
	large.Spec.Volatility.Type = contract.VolatilityTypeEgarch
	small := call{"small", "/v1/models/simulated/var", `{"horizon": 10}`}
	round := []call{
		small, small, {"large body", "/v1/var", apitest.JSON(t, large)},
		small, small, {"large answer", "/v1/models/simulated/simulations", `{"paths": 2000, "horizon": 250}`},
	}
	quick := call{"quick", "/v1/models/simulated/var", "{}"}
	client := &http.Client{Transport: &http.Transport{DisableKeepAlives: true}}
	desk := &http.Client{Transport: new(http.Transport)}
	defer desk.CloseIdleConnections()

	// carry keeps both workers busy and no more, and returns the time for each request.
	carry := func(when string) time.Duration {
		const workers = 2
		outcomes := tally{counts: map[string]int{}}
		rounds := 1 + int(*overloadTime/(4*time.Second))
		start := time.Now()
		var clients sync.WaitGroup
		for range workers {
			clients.Go(func() {
				for i := range rounds * len(round) {
					send(p, client, round[i%len(round)], &outcomes)
				}
			})
		}
		clients.Wait()
		if outcomes.shed() > 0 {
			t.Errorf("%s the overload: %v", when, outcomes.counts)
		}
		each := time.Since(start) / time.Duration(workers*rounds*len(round))
		t.Logf("%s: %.1f requests a second", when, 1/each.Seconds())
		return each
	}
	gap := carry("before") / 10

	outcomes := tally{counts: map[string]int{}}
	start := time.Now()
	var clients sync.WaitGroup
	var resident [4]int // the most in each quarter of the time
	sent := 0
	for ; time.Since(start) < *overloadTime || outcomes.shed() == 0 && time.Since(start) < time.Minute; sent++ {
		time.Sleep(time.Until(start.Add(time.Duration(sent) * gap)))
		c := round[sent%len(round)]
		clients.Go(func() { send(p, client, c, &outcomes) })
		if sent%len(round) == 0 {
			clients.Go(func() { send(p, desk, quick, &outcomes) })
			quarter := min(int(4*time.Since(start) / *overloadTime), 3)
			resident[quarter] = max(resident[quarter], residentMiB(p, "VmRSS"))
		}
	}
	offered := time.Since(start)
	clients.Wait()
	peak := residentMiB(p, "VmHWM")
	t.Logf("%d requests in %s, all answered after %s: %v", sent, offered, time.Since(start), outcomes.counts)
	t.Logf("resident MiB by quarter %v, at the peak %d", resident, peak)
	if outcomes.shed() == 0 || outcomes.counts["small served"] == 0 ||
		outcomes.counts["quick served"] != (sent+len(round)-1)/len(round) {
		t.Errorf("some should be shed, some served, and every quick call served: %v", outcomes.counts)
	}
	if peak > *overloadBudget {
		t.Errorf("%d MiB were resident, on a budget of %d", peak, *overloadBudget)
	}

	waitForMetric(p, noBodiesHeld)
	waitForMetric(p, `riskd_memory_reserved_bytes{use="work"} 0`)
	carry("after")
}
