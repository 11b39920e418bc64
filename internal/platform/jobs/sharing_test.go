package jobs

import (
	"context"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/platform/pool"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/internal/testing/assert"
)

func TestAnInteractiveCallDoesNotWaitForAJob(t *testing.T) {
	onBoth(t, func(t *testing.T, db store.Config) {
		g := newGate()
		r, submitter := started(t, db, Config{Workers: 1}, chunked(g.letter))
		id := submit(t, submitter, 3)
		receive(t, g.entered)
		_, err := r.pool.Do(t.Context(), pool.Long, func(context.Context) error { return nil })
		assert.NoError(t, err)
		close(g.open)
		assert.Equal(t, "result", r.result(id), "abc")
	})
}

func TestAJobOutwaitsAFullPool(t *testing.T) {
	onBoth(t, func(t *testing.T, db store.Config) {
		r, submitter := started(t, db, Config{Workers: 1, Lease: 250 * time.Millisecond}, chunked(letter))
		_, err := r.pool.Do(t.Context(), pool.Long, func(context.Context) error {
			id := submit(t, submitter, 2)
			eventually(t, "the step has been handed back more often than it may fail", func() bool {
				return r.rows("river_job WHERE CAST(metadata ->> 'snoozes' AS integer) > 3") == 1
			})
			assert.Equal(t, "steps run on a busy pool", r.metrics.get("plan ok"), 0)
			started(t, db, Config{Workers: 1, Lease: 250 * time.Millisecond}, chunked(letter))
			assert.Equal(t, "result from an idle replica", r.result(id), "ab")
			return nil
		})
		assert.NoError(t, err)
	})
}

func TestASmallJobOvertakesALargeOne(t *testing.T) {
	onBoth(t, func(t *testing.T, db store.Config) {
		g := newGate()
		r, submitter := started(t, db, Config{Workers: 1},
			chunked(func(ctx context.Context, chunk int) ([]byte, error) {
				if chunk == 10 {
					return g.letter(ctx, chunk)
				} else if chunk > 10 {
					<-ctx.Done()
				}
				return letter(ctx, chunk)
			}))
		submit(t, submitter, 100)
		receive(t, g.entered)
		small := submit(t, submitter, 3)
		close(g.open)
		assert.Equal(t, "result", r.result(small), "abc")
	})
}

func TestCancelStopsChunksOnAnotherReplica(t *testing.T) {
	onBoth(t, func(t *testing.T, db store.Config) {
		g := newGate()
		worker, _ := started(t, db, Config{Workers: 2}, chunked(g.letter))
		front, submitter := started(t, db, Config{}, chunked(letter))
		id := submit(t, submitter, 500)
		receive(t, g.entered)
		receive(t, g.entered)
		for range 2 {
			job, err := front.Cancel(t.Context(), id)
			assert.NoError(t, err)
			assert.Equal(t, "state", job.State, store.JobCanceled)
		}
		worker.awaitEmptyQueue()
		assert.Equal(t, "interrupted chunks", worker.metrics.get("chunk interrupted"), 2)
		assert.Equal(t, "tickets: the plan and two chunks", front.rows("river_job"), 3)
		assert.Equal(t, "cancellations", front.metrics.get("canceled"), 1)
		assert.Equal(t, "events", front.rows("events"), 0)

		done := submit(t, submitter, 0)
		front.await(done, store.JobSucceeded)
		job, err := front.Cancel(t.Context(), done)
		assert.NoError(t, err)
		assert.Equal(t, "state after a late cancel", job.State, store.JobSucceeded)
	})
}

func TestStopFinishesOrHandsBackWhatIsRunning(t *testing.T) {
	onBoth(t, func(t *testing.T, db store.Config) {
		noRescue := Config{Workers: 1, Lease: 24 * time.Hour}
		g := newGate()
		patient, submitter := started(t, db, noRescue, chunked(g.letter))
		id := submit(t, submitter, 3)
		receive(t, g.entered)
		context.AfterFunc(patient.draining, func() { close(g.open) })
		assert.NoError(t, patient.Stop(t.Context()))
		assert.Equal(t, "chunks saved", patient.rows("job_chunks WHERE output IS NOT NULL"), 1)

		for range maxFailures + 1 {
			g := newGate()
			hasty, _ := started(t, db, noRescue, chunked(g.letter))
			receive(t, g.entered)
			assert.NoError(t, hasty.Stop(ended()))
			_, err := hasty.Wait(t.Context(), id)
			assert.ErrorIs(t, err, ErrStopped)
		}
		last, _ := started(t, db, noRescue, chunked(letter))
		assert.Equal(t, "result", last.result(id), "abc")
		assert.Equal(t, "chunks left to the last replica", last.metrics.get("chunk ok"), 2)
	})
}

func TestAnUnknownKindWaitsForAReplicaThatKnowsIt(t *testing.T) {
	onBoth(t, func(t *testing.T, db store.Config) {
		assert.NoError(t, newReplica(t, db, Config{Workers: 1}).Start(t.Context()))
		front, submitter := started(t, db, Config{}, chunked(letter))
		id := submit(t, submitter, 1)
		eventually(t, "the step is handed back", func() bool {
			return front.rows("river_job WHERE metadata ->> 'snoozes' IS NOT NULL") == 1
		})
		started(t, db, Config{Workers: 1}, chunked(letter))
		assert.Equal(t, "result", front.result(id), "a")
	})
}
