package jobs

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"sync"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/platform/pool"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/testdb"
)

// patience bounds a wait that ends at once unless the engine is broken.
const patience = 150 * time.Second

// onBoth runs a test on an empty database of each kind.
func onBoth(t *testing.T, test func(t *testing.T, db store.Config)) {
	t.Helper()
	t.Parallel()
	t.Run("sqlite", func(t *testing.T) {
		t.Parallel()
		test(t, store.Config{DataDir: t.TempDir()})
	})
	t.Run("postgres", func(t *testing.T) {
		t.Parallel()
		test(t, store.Config{URL: testdb.URL(t), MaxConnections: 4})
	})
}

// replica is an engine with a store and a pool of its own.
type replica struct {
	*Engine
	tb      testing.TB
	store   *store.Store
	pool    *pool.Pool
	metrics *tally
}

// newReplica shortens the intervals that cfg leaves unset, except the lease.
func newReplica(tb testing.TB, db store.Config, cfg Config) *replica {
	tb.Helper()
	r := &replica{tb: tb, metrics: &tally{}}
	var err error
	r.store, err = store.Open(tb.Context(), db)
	assert.NoError(tb, err)
	r.pool = newPool(cfg.Workers)
	cfg.Store = r.store
	cfg.Pool = r.pool
	cfg.Metrics = r.metrics
	cfg.Logger = slog.New(slog.NewTextHandler(tb.Output(), &slog.HandlerOptions{Level: slog.LevelWarn}))
	cfg.PollInterval = cmp.Or(cfg.PollInterval, 50*time.Millisecond)
	cfg.RetryDelay = cmp.Or(cfg.RetryDelay, 20*time.Millisecond)
	r.Engine, err = New(cfg)
	assert.NoError(tb, err)
	tb.Cleanup(func() { assert.NoError(tb, errors.Join(r.Stop(ended()), r.store.Close())) })
	return r
}

// newPool has no queue, so any wait for a worker shows as pool.ErrFull.
func newPool(workers int) *pool.Pool {
	limits := pool.Limits{Workers: max(workers, 1)}
	p, _ := pool.New(pool.Config{Quick: limits, Long: limits})
	return p
}

// started returns a replica that works on one kind.
func started[R any](tb testing.TB, db store.Config, cfg Config, kind Kind[R]) (*replica, *Submitter[R]) {
	tb.Helper()
	r := newReplica(tb, db, cfg)
	submitter := Register(r.Engine, kind)
	assert.NoError(tb, r.Start(tb.Context()))
	return r, submitter
}

func ended() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	return ctx
}

func receive[T any](tb testing.TB, from <-chan T) (value T) {
	tb.Helper()
	select {
	case value = <-from:
	case <-time.After(patience):
		tb.Fatal("waited in vain")
	}
	return value
}

func eventually(tb testing.TB, what string, holds func() bool) {
	tb.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			tb.Fatal("waited in vain until " + what)
		}
	}
}

func submit[R any](tb testing.TB, s *Submitter[R], request R) uuid.UUID {
	tb.Helper()
	job, replayed, err := s.Submit(tb.Context(), request, store.Idempotency{})
	if err != nil || replayed || job.State != store.JobQueued {
		tb.Fatalf("Submit = %+v, replayed %t, error %v", job, replayed, err)
	}
	return job.ID
}

func (r *replica) await(id uuid.UUID, want store.JobState) store.Job {
	r.tb.Helper()
	ctx, cancel := context.WithTimeout(r.tb.Context(), patience)
	defer cancel()
	job, err := r.Wait(ctx, id)
	if err != nil || job.State != want {
		r.tb.Fatalf("the job is %q with failure %v, error %v; want %s", job.State, job.Failure, err, want)
	}
	return job
}

func (r *replica) result(id uuid.UUID) string {
	r.tb.Helper()
	r.await(id, store.JobSucceeded)
	result, err := r.store.JobResult(r.tb.Context(), id)
	assert.NoError(r.tb, err)
	return string(result)
}

// query runs a statement that yields one number.
func (r *replica) query(statement string) (n int) {
	r.tb.Helper()
	assert.NoError(r.tb, r.store.Transact(r.tb.Context(), "query", func(ctx context.Context, tx *store.Tx) error {
		return tx.SQL.QueryRowContext(ctx, statement).Scan(&n)
	}))
	return n
}

func (r *replica) rows(from string) int {
	r.tb.Helper()
	return r.query("SELECT count(*) FROM " + from)
}

func (r *replica) awaitEmptyQueue() {
	r.tb.Helper()
	eventually(r.tb, "every ticket is completed", func() bool {
		return r.rows("river_job WHERE state <> 'completed'") == 0
	})
}

// tally counts by name, and serves as Metrics.
type tally struct {
	mu     sync.Mutex
	counts map[string]int
}

func (c *tally) add(name string, n int) int {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.counts == nil {
		c.counts = map[string]int{}
	}
	c.counts[name] += n
	return c.counts[name]
}

func (c *tally) get(name string) int { return c.add(name, 0) }

func (c *tally) JobSubmitted(string)                                     { c.add("submitted", 1) }
func (c *tally) JobFinished(_ string, s store.JobState, _ time.Duration) { c.add(string(s), 1) }
func (c *tally) StepRan(_, step, outcome string, _ time.Duration)        { c.add(step+" "+outcome, 1) }
func (c *tally) StepsRescued(n int)                                      { c.add("rescued", n) }

// chunked is a kind whose request is its number of chunks, and whose result is their outputs in
// order. Its Commit records an event with a new key at every call, so that a second would show.
func chunked(run func(ctx context.Context, chunk int) ([]byte, error)) Kind[int] {
	return Kind[int]{
		Name: "chunked",
		Stages: []Stage[int]{NewStage("work",
			func(_ context.Context, in *Input[int]) ([]int, error) { return indexes(in.Request), nil },
			func(ctx context.Context, _ *Input[int], chunk int) ([]byte, error) { return run(ctx, chunk) },
		)},
		Join: func(ctx context.Context, in *Input[int]) (Result, error) {
			result := Result{Commit: recordEvent}
			err := in.EachOutput(ctx, 0, func(_ int, output []byte) error {
				result.Body = append(result.Body, output...)
				return nil
			})
			return result, err
		},
	}
}

func recordEvent(ctx context.Context, tx *store.Tx) error {
	_, err := tx.RecordEvents(ctx, []store.NewEvent{{
		Key: uuid.NewString(), Type: store.EventVaRBreach, Document: []byte("{}"),
	}})
	return err
}

func indexes(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}

// letter gives "a" for chunk 0, "b" for chunk 1, and so on.
func letter(_ context.Context, chunk int) ([]byte, error) { return []byte{byte('a' + chunk%26)}, nil }

// gate holds chunks until it is opened or their context ends.
type gate struct {
	entered chan int
	open    chan struct{}
}

func newGate() gate { return gate{entered: make(chan int, 1000), open: make(chan struct{})} }

func (g gate) letter(ctx context.Context, chunk int) ([]byte, error) {
	g.entered <- chunk
	select {
	case <-g.open:
		return letter(ctx, chunk)
	case <-ctx.Done():
		return []byte("half done"), nil // A careless step, whose output must not be kept.
	}
}
