package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/riskd/riskd/internal/testing/testdb"
)

// httpTraffic is the HTTP rows.
type httpTraffic struct {
	health, oneCall, storedFit traffic
	byID, byName               storedVaR
}

// storedVaR is the VaR of a stored model, measured on an idle server and while backtests fill the pool.
type storedVaR struct{ idle, busy traffic }

// runHTTP starts riskd on Postgres, loads it with wrk, and prints the table. Without wrk or Postgres it says so.
func runHTTP(ctx context.Context, out io.Writer, o options, returns []float64, dir string) (err error) {
	const skipped = "\nwithout the HTTP rows: %v\n"
	if _, err := exec.LookPath("wrk"); err != nil {
		fmt.Fprintf(out, skipped, err)
		return nil
	}
	databaseURL, drop, err := testdb.Create()
	if err != nil {
		fmt.Fprintf(out, skipped, err)
		return nil
	}
	defer func() { err = errors.Join(err, drop()) }()
	s, err := startServer(ctx, dir, databaseURL, o.paths[0])
	if err != nil {
		return err
	}
	defer s.stop()
	t, err := s.measure(ctx, o, returns)
	if err != nil {
		return err
	}
	storage := "a throwaway Postgres without fsync"
	if os.Getenv("RISKD_TEST_DATABASE_URL") != "" {
		storage = "the Postgres of RISKD_TEST_DATABASE_URL"
	}
	fmt.Fprintf(out, "\nHTTP on loopback: the default model, %s, %s; wrk with %d connections for %v each\n",
		o.paths[0], storage, o.connections, o.load)
	reportHTTP(out, t)
	return nil
}

// measure stores a model, and measures each request in turn.
func (s *server) measure(ctx context.Context, o options, returns []float64) (t httpTraffic, err error) {
	all, err := json.Marshal(returns)
	if err != nil {
		return t, err
	}
	thousand, _ := json.Marshal(returns[:min(1000, len(returns))]) // cannot fail, since the whole did not
	post := func(path, members string, returns []byte) request {
		return request{path, fmt.Appendf(nil, `{%s"data":{"units":"percent","returns":%s}}`, members, returns)}
	}
	created, err := s.call(ctx, post("/v1/models", `"name":"bench",`, thousand))
	if err != nil {
		return t, err
	}
	var model struct{ ID, Name string }
	if err := json.Unmarshal(created, &model); err != nil {
		return t, err
	}
	question := []byte(`{"confidence":[0.99],"value":1000000}`)
	byID := request{"/v1/models/" + model.ID + "/var", question}
	byName := request{"/v1/models/" + model.Name + "/var", question}
	idle := []struct {
		request
		into *traffic
	}{
		{request{path: "/healthz"}, &t.health},
		{byID, &t.byID.idle},
		{byName, &t.byName.idle},
		{post("/v1/var", `"confidence":[0.99],"value":1000000,`, thousand), &t.oneCall},
		{post("/v1/models", "", thousand), &t.storedFit},
	}
	for _, m := range idle {
		*m.into, err = s.wrk(ctx, o, m.request)
		if err != nil {
			return t, fmt.Errorf("%s: %w", m.path, err)
		}
	}
	backtest := post("/v1/backtests", `"window":1000,"confidence":[0.99],`, all)
	t.byID.busy, err = s.wrkBeside(ctx, o, byID, backtest)
	if err != nil {
		return t, err
	}
	t.byName.busy, err = s.wrkBeside(ctx, o, byName, backtest)
	return t, err
}

// wrkBeside measures one request while callers repeat a long one, so many that some must wait.
func (s *server) wrkBeside(ctx context.Context, o options, measured, long request) (traffic, error) {
	var callers sync.WaitGroup
	defer callers.Wait()
	// The first caller to fail ends the measurement, and its error is then the one to report.
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	for range runtime.NumCPU() + 4 {
		callers.Go(func() {
			for {
				if _, err := s.call(ctx, long); err != nil {
					stop(err)
					return
				}
			}
		})
	}
	if err := s.awaitFullPool(ctx); err != nil {
		return traffic{}, cmp.Or(context.Cause(ctx), err)
	}
	t, err := s.wrk(ctx, o, measured)
	return t, cmp.Or(context.Cause(ctx), err)
}

var longWorkWaits = regexp.MustCompile(`riskd_pool_queued\{class="long"\} [1-9]`)

// awaitFullPool polls the metrics until long work is queued.
func (s *server) awaitFullPool(ctx context.Context) error {
	for start := time.Now(); time.Since(start) <= 10*time.Second; time.Sleep(10 * time.Millisecond) {
		metrics, err := s.call(ctx, request{path: "/metrics"})
		if err != nil || longWorkWaits.Match(metrics) {
			return err
		}
	}
	return errors.New("the backtests did not fill the pool")
}

// reportHTTP prints the HTTP rows, and holds the VaR of a stored model against its targets.
func reportHTTP(out io.Writer, t httpTraffic) {
	line := func(title string, t traffic, target string) string {
		return fmt.Sprintf("%s\t%.0f\t%s\t%s\t%s", title, t.rate, formatTime(t.p50), formatTime(t.p99), target)
	}
	stored := func(by string, v storedVaR) []string {
		share := v.idle.rate / t.health.rate
		return []string{
			line("one-day VaR of a stored model, by "+by, v.idle,
				fmt.Sprintf("half the rate of /healthz; it has %.2f\t%s", share, met(share >= 0.5))),
			line("  while backtests fill the pool", v.busy, "p99 under 10 ms\t"+met(v.busy.p99 < 10*time.Millisecond)),
		}
	}
	printTable(out, slices.Concat(
		[]string{"request\ta second\tp50\tp99\ttarget\t", line("/healthz", t.health, "\t")},
		stored("id", t.byID),
		stored("name", t.byName),
		[]string{line("fit and VaR in one call, 1,000 returns", t.oneCall, "\t"),
			line("stored fit, 1,000 returns", t.storedFit, "\t")},
	))
}
