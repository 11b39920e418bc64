package handlers

import (
	"bytes"
	"compress/gzip"
	"context"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/prometheus/client_golang/prometheus"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/base/ordered"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/platform/access"
	"github.com/riskd/riskd/internal/platform/jobs"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/internal/platform/pool"
	"github.com/riskd/riskd/internal/risk/model"
	"github.com/riskd/riskd/internal/service"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/testdb"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// setup is what a test may change in a replica.
type setup struct {
	database store.Config
	workers  pool.Config
	fit      model.SingleFitter
	maxBody  int64
	cache    int64
	timeout  time.Duration
	memory   *memory.Budget
	// jobs has the Workers and Backlog. With no workers, the replica leaves its jobs to others.
	jobs   jobs.Config
	access access.Config
	sites  Sites
}

// replica is a riskd on a loopback port.
type replica struct {
	apitest.Client
	handler  http.Handler
	store    *store.Store
	workers  *pool.Pool
	engine   *jobs.Engine
	log      *logBuffer
	stopping chan struct{}
}

// usual is the setup that most tests keep.
func usual(database store.Config) setup {
	limits := pool.Limits{Workers: 2, Queue: 64}
	return setup{
		database: database,
		workers:  pool.Config{Quick: limits, Long: limits},
		maxBody:  128 << 20,
		cache:    1 << 20,
		timeout:  5 * time.Minute,
		memory:   memory.New(16 << 30),
	}
}

// onSQLite is for what does not depend on the database.
func onSQLite(t *testing.T) setup {
	t.Parallel()
	return usual(store.Config{DataDir: t.TempDir()})
}

// onBoth runs a test on an empty database of each kind.
func onBoth(t *testing.T, test func(*testing.T, setup)) {
	t.Parallel()
	t.Run("sqlite", func(t *testing.T) { test(t, usual(store.Config{DataDir: t.TempDir()})) })
	t.Run("postgres", func(t *testing.T) { test(t, usual(store.Config{URL: testdb.URL(t), MaxConnections: 4})) })
}

// start runs a replica until the end of the test.
func (s setup) start(t testing.TB) replica {
	t.Helper()
	models, err := store.Open(t.Context(), s.database)
	assert.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, models.Close()) })
	r := replica{store: models, log: new(logBuffer), stopping: make(chan struct{})}
	r.workers, err = pool.New(s.workers)
	assert.NoError(t, err)
	registry := prometheus.NewRegistry()
	meters := metrics.New(registry, r.workers, "test", "test")
	s.jobs.Store = models
	s.jobs.Pool = r.workers
	s.jobs.Metrics = meters
	s.jobs.PollInterval = 100 * time.Millisecond
	s.jobs.Memory = s.memory
	engine, err := jobs.New(s.jobs)
	assert.NoError(t, err)
	r.engine = engine
	t.Cleanup(func() { assert.NoError(t, engine.Stop(t.Context())) })
	useCases := service.New(service.Config{
		Jobs:       engine,
		Store:      models,
		Pool:       r.workers,
		Memory:     s.memory,
		Metrics:    meters,
		CacheBytes: s.cache,
		Fit:        s.fit,
	})
	assert.NoError(t, engine.Start(context.WithoutCancel(t.Context())))
	log := slog.New(slog.NewJSONHandler(r.log, nil))
	s.access.Store = models
	s.access.Logger = log
	gate, err := access.Open(t.Context(), s.access)
	assert.NoError(t, err)
	t.Cleanup(gate.Close)
	r.handler = New(Config{
		Service:      useCases,
		Metrics:      meters,
		Registry:     registry,
		Logger:       log,
		Gate:         gate,
		Sites:        s.sites,
		MaxBodyBytes: s.maxBody,
		Memory:       s.memory,
		Timeout:      s.timeout,
		Stopping:     r.stopping,
	})
	server := httptest.NewServer(r.handler)
	t.Cleanup(server.Close)
	r.Client = apitest.Client{TB: t, URL: server.URL}
	return r
}

// beforeEachFit has the replica call hook on the worker that is about to fit one series.
func (s *setup) beforeEachFit(hook func(ctx context.Context, data volatility.Data, options volatility.FitOptions)) {
	s.fit = func(
		ctx context.Context, spec volatility.Spec, data volatility.Data, options volatility.FitOptions,
	) (*volatility.Model, error) {
		hook(ctx, data, options)
		return volatility.Fit(ctx, spec, data, options)
	}
}

// modelCount counts the stored models, up to a page.
func (r replica) modelCount() int {
	r.TB.Helper()
	return len(r.Get("/v1/models").Page().Models)
}

// fit stores a model of percent returns.
func (r replica) fit(returns []float64, spec contract.Spec) contract.Model {
	r.TB.Helper()
	return r.Post("/v1/models", contract.ModelRequest{Data: percent(returns), Spec: spec}).Created()
}

// wantMetric waits for a line, because a request is counted after it is answered.
func (r replica) wantMetric(line string) {
	r.TB.Helper()
	apitest.Eventually(r.TB, "/metrics has "+line, func() bool {
		return bytes.Contains(r.Get("/metrics").Body, []byte("\n"+line+"\n"))
	})
}

// logLine waits for the log's line on a request.
func (r replica) logLine(requestID string) (line string) {
	r.TB.Helper()
	apitest.Eventually(r.TB, "the log has "+requestID, func() bool {
		for line = range strings.Lines(r.log.String()) {
			if strings.Contains(line, `"request_id":"`+requestID+`"`) {
				return true
			}
		}
		return false
	})
	return line
}

// logBuffer keeps a replica's log.
type logBuffer struct {
	mu   sync.Mutex
	text strings.Builder
}

func (b *logBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

func (b *logBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}

var normal = contract.Spec{Distribution: contract.DistributionNormal}

func percent(returns []float64) contract.Data {
	return contract.Data{Returns: returns, Units: contract.UnitsPercent}
}

// specOf reads a spec as a request would give it.
func specOf(t *testing.T, text string) (spec contract.Spec) {
	t.Helper()
	assert.NoError(t, contract.Codec{}.Unmarshal([]byte(text), &spec))
	return spec
}

// with returns the text of a request that has this data and these further members.
func with(t *testing.T, data contract.Data, members string) string {
	t.Helper()
	return `{"data":` + apitest.JSON(t, data) + strings.TrimSuffix(","+members, ",") + "}"
}

// same compares two values by their JSON, and so to the last bit.
func same(t *testing.T, what string, got, want any) {
	t.Helper()
	if got, want := apitest.JSON(t, got), apitest.JSON(t, want); got != want {
		t.Errorf("%s = %s, want %s", what, faults.Shorten(got, 500), faults.Shorten(want, 500))
	}
}

// named is a small request whose data depends on the seed.
func named(name string, seed uint64) contract.ModelRequest {
	return contract.ModelRequest{Name: &name, Data: percent(apitest.Returns(seed, 500)), Spec: normal}
}

// member returns the value of this name, which must be there.
func member[V any](t *testing.T, members ordered.Members[V], name string) V {
	t.Helper()
	i := slices.IndexFunc(members, func(m ordered.Member[V]) bool { return m.Name == name })
	if i < 0 {
		t.Fatalf("no %s in %v", name, members)
	}
	return members[i].Value
}

func wantWarning(t *testing.T, warnings []fault.Warning, code fault.Code) {
	t.Helper()
	if !assert.Warned(warnings, code) {
		t.Errorf("warnings %v lack %s", warnings, code)
	}
}

// wantText checks that an answer is a 200 with each of the phrases.
func wantText(t *testing.T, r apitest.Response, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(string(r.Want(200).Body), phrase) {
			t.Errorf("%s; want it to have %q", r, phrase)
		}
	}
}

// wantThat checks a claim.
func wantThat(t *testing.T, claim string, holds bool) {
	t.Helper()
	if !holds {
		t.Errorf("it is not so: %s", claim)
	}
}

// refusal is an input with the problem that it must get, whose detail has the phrase.
type refusal struct {
	input               string
	status              int
	code, field, phrase string
}

// bodyOf reads an answer that must have this status, and no member that T lacks.
func bodyOf[T any](tb testing.TB, r apitest.Response, status int) (v T) {
	tb.Helper()
	assert.NoError(tb, json.Unmarshal(r.Want(status).Body, &v, json.RejectUnknownMembers(true)))
	return v
}

// exampleOf returns one of the contract's examples of a body to post.
func exampleOf(t *testing.T, path, name string) any {
	content := apitest.Contract(t).Paths.Map()[path].Post.RequestBody.Value.Content.Get("application/json")
	return content.Examples[name].Value.Value
}

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return packed.String()
}
