package jobs

import (
	"context"
	"errors"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/riverqueue/river"

	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/internal/testing/testdb"
)

const invalidIndexes = "pg_index WHERE NOT indisvalid"

// failingOnce is letter, after one error.
func failingOnce() func(context.Context, int) ([]byte, error) {
	var failed atomic.Bool
	return func(ctx context.Context, chunk int) ([]byte, error) {
		if failed.CompareAndSwap(false, true) {
			return nil, errors.New("a passing fault")
		}
		return letter(ctx, chunk)
	}
}

func TestAReplicaWhoseClockIsAheadDelaysNoStep(t *testing.T) {
	t.Parallel()
	db := store.Config{URL: testdb.WithSkew(t, -time.Hour)}
	gate := newGate()
	first, submitter := started(t, db, Config{Workers: 1}, chunked(gate.letter))
	id := submit(t, submitter, 3)
	receive(t, gate.entered)
	assert.NoError(t, first.Stop(ended())) // hands the step back

	second, _ := started(t, db, Config{Workers: 1}, chunked(failingOnce()))
	if got := second.result(id); got != "abc" {
		t.Errorf("the result is %q", got)
	}
}

func TestAReplicaWhoseClockIsBehindCutsNoRetryShort(t *testing.T) {
	t.Parallel()
	db := store.Config{URL: testdb.WithSkew(t, 24*time.Hour)}
	r, submitter := started(t, db, Config{Workers: 1, RetryDelay: time.Hour}, chunked(failingOnce()))
	submit(t, submitter, 1)
	const waiting = "river_job WHERE state = 'retryable'"
	eventually(t, "the step waits for its retry", func() bool { return r.rows(waiting) == 1 })
	if r.rows(waiting+" AND scheduled_at - now() BETWEEN '50 minutes' AND '1 hour'") != 1 {
		t.Error("the retry is not due in an hour of the database's clock")
	}
}

func TestReplicasShareJobsThroughAPooler(t *testing.T) {
	t.Parallel()
	database := testdb.WithDefault(t, "default_transaction_isolation", "serializable")
	db := store.Config{URL: testdb.Pooled(t, database)}
	kind := chunked(failingOnce())
	started(t, db, Config{Workers: 2}, kind)
	started(t, db, Config{Workers: 2}, kind)
	server, submitter := started(t, db, Config{}, kind)
	if got := server.result(submit(t, submitter, 52)); got != strings.Repeat("abcdefghijklmnopqrstuvwxyz", 2) {
		t.Errorf("the result is %q", got)
	}
	server.awaitEmptyQueue()
	if n := server.rows("pg_listening_channels()"); n != 0 {
		t.Errorf("a session of the pooler listens on %d channels", n)
	}
}

// midnight is a schedule for River's reindexer that is due once, at once. River asks again when that run has ended.
type midnight struct {
	asked atomic.Bool
	over  chan struct{}
}

func (m *midnight) Next(last time.Time) time.Time {
	if m.asked.CompareAndSwap(false, true) {
		return last
	}
	signal(m.over).raise()
	return last.Add(time.Hour)
}

func TestMidnightBesideADumpLeavesNoInvalidIndex(t *testing.T) {
	t.Parallel()
	db := store.Config{URL: testdb.URL(t)}
	r := newReplica(t, db, Config{Workers: 1})
	testdb.BeginDump(t, db.URL)

	schedule := &midnight{over: newSignal()}
	cfg := r.riverConfig()
	cfg.ReindexerSchedule = schedule
	cfg.ReindexerTimeout = time.Second
	driver, release, err := r.store.RiverDriver()
	assert.NoError(t, err)
	defer release()
	client, err := river.NewClient(driver, cfg)
	assert.NoError(t, err)
	assert.NoError(t, client.Start(t.Context()))
	receive(t, schedule.over)
	assert.NoError(t, client.Stop(t.Context()))
	if n := r.rows(invalidIndexes); n != 0 {
		t.Errorf("%d indexes are invalid", n)
	}
}

func TestAWorkerDropsTheInvalidIndexOfAnEarlierRelease(t *testing.T) {
	t.Parallel()
	db := store.Config{URL: testdb.URL(t)}
	r := newReplica(t, db, Config{Workers: 1})
	dump := testdb.AbandonReindex(t, db.URL, "river_job_pkey")
	assert.NoError(t, dump.Rollback(t.Context()))
	if n := r.rows(invalidIndexes); n != 1 {
		t.Fatalf("%d indexes are invalid at first, want 1", n)
	}
	assert.NoError(t, r.Start(t.Context()))
	eventually(t, "the index is dropped", func() bool { return r.rows(invalidIndexes) == 0 })
}
