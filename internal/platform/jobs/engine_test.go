package jobs

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/internal/testing/assert"
)

type valuation struct {
	Factors []float64
	Books   int
}

// valuing squares each factor in one stage, has an empty one, and scales their sum for each book.
func valuing(calls *tally) Kind[valuation] {
	type input = *Input[valuation]
	sum := func(ctx context.Context, in input, stage int) (total float64, err error) {
		err = in.EachOutput(ctx, stage, func(_ int, output []byte) error {
			x, err := strconv.ParseFloat(string(output), 64)
			total += x
			return err
		})
		return total, err
	}
	return Kind[valuation]{
		Name: "valuation",
		Stages: []Stage[valuation]{
			NewStage("fit",
				func(_ context.Context, in input) ([]float64, error) { return in.Request.Factors, nil },
				func(_ context.Context, _ input, x float64) ([]byte, error) { return fmt.Append(nil, x*x), nil }),
			NewStage("nothing",
				func(context.Context, input) ([]int, error) { return nil, nil },
				func(context.Context, input, int) ([]byte, error) { panic("there are no chunks") }),
			NewStage("value",
				func(_ context.Context, in input) ([]int, error) { return indexes(in.Request.Books), nil },
				func(ctx context.Context, in input, book int) ([]byte, error) {
					if _, err := in.Output(ctx, 2, 0); err == nil {
						return nil, errors.New("a chunk could read its own stage")
					}
					model, err := Shared(ctx, in, "model", func() (float64, error) {
						calls.add("model", 1)
						return sum(ctx, in, 0)
					})
					return fmt.Append(nil, model*float64(book)), err
				}),
		},
		Join: func(ctx context.Context, in input) (Result, error) {
			total, err := sum(ctx, in, 2)
			return Result{Body: fmt.Append(nil, total), Commit: recordEvent}, err
		},
	}
}

func TestStagesRunInOrderAndTheResultOutlivesTheQueue(t *testing.T) {
	onBoth(t, func(t *testing.T, db store.Config) {
		calls := &tally{}
		front, submitter := started(t, db, Config{}, valuing(calls))
		id := submit(t, submitter, valuation{Factors: []float64{1, 2, 3}, Books: 150})
		_, err := front.store.JobResult(t.Context(), id)
		assert.ErrorIs(t, err, store.ErrNoResult)
		assert.ErrorIs(t, front.store.DeleteJob(t.Context(), id), store.ErrJobUnfinished)

		worker, _ := started(t, db, Config{Workers: 3}, valuing(calls))
		job := front.await(id, store.JobSucceeded)
		assert.Equal(t, "progress", job.Progress, store.Progress{
			Stage: 3, Stages: 3, Name: "value", Done: 150, Chunks: 150,
		})
		if job.StartedAt.Before(job.CreatedAt) || job.FinishedAt.Before(job.StartedAt) || job.Failure != nil {
			t.Errorf("the job is %+v", job)
		}
		worker.awaitEmptyQueue()
		assert.Equal(t, "builds of the shared model", calls.get("model"), 1)
		assert.Equal(t, "submitted", front.metrics.get("submitted"), 1)
		for name, want := range map[string]int{"plan ok": 3, "chunk ok": 153, "join ok": 1, "succeeded": 1} {
			assert.Equal(t, name, worker.metrics.get(name), want)
		}
		for table, want := range map[string]int{"events": 1, "job_chunks": 0, "job_requests": 0} {
			assert.Equal(t, table, front.rows(table), want)
		}

		front.query("DELETE FROM river_job RETURNING 1")
		assert.Equal(t, "result", front.result(id), strconv.Itoa((1+4+9)*149*150/2))
		assert.NoError(t, front.store.DeleteJob(t.Context(), id))
		assert.Equal(t, "results", front.rows("job_results"), 0)
		_, watchErr := front.Watch(t.Context(), id)
		_, cancelErr := front.Cancel(t.Context(), id)
		_, resultErr := front.store.JobResult(t.Context(), id)
		for _, err := range []error{watchErr, cancelErr, resultErr, front.store.DeleteJob(t.Context(), id)} {
			assert.ErrorIs(t, err, store.ErrNoJob)
		}
	})
}

func TestARequestReachesItsStepUnchanged(t *testing.T) {
	type request struct {
		Zero       *float64 `json:"zero,omitempty"`
		Blank      *string  `json:"blank,omitempty"`
		Nil, Empty []float64
		Floats     []float64
		Seed       uint64
		Text       string
	}
	sent := request{Zero: new(0.0), Blank: new(""), Empty: []float64{}, Seed: math.MaxUint64, Text: "'\x00é",
		Floats: []float64{math.Pi, math.SmallestNonzeroFloat64, -math.MaxFloat64}}
	onBoth(t, func(t *testing.T, db store.Config) {
		got := make(chan request, 1)
		r, submitter := started(t, db, Config{Workers: 1}, Kind[request]{Name: "echo",
			Join: func(_ context.Context, in *Input[request]) (Result, error) {
				got <- in.Request
				return Result{}, nil
			}})
		assert.Equal(t, "result", r.result(submit(t, submitter, sent)), "")
		if got := <-got; !reflect.DeepEqual(got, sent) {
			t.Errorf("got %+v, want %+v", got, sent)
		}
		if _, _, err := submitter.Submit(t.Context(), request{Zero: new(math.NaN())}, store.Idempotency{}); err == nil {
			t.Error("a request that JSON cannot hold was accepted")
		}
	})
}

func TestChunksSpreadOverReplicasAndAWatchFollowsThem(t *testing.T) {
	onBoth(t, func(t *testing.T, db store.Config) {
		gates := []gate{newGate(), newGate()}
		front, submitter := started(t, db, Config{}, chunked(letter))
		id := submit(t, submitter, 2)
		updates, err := front.Watch(t.Context(), id)
		assert.NoError(t, err)
		last := receive(t, updates)
		assert.Equal(t, "first state", last.State, store.JobQueued)
		follow := func(until func() bool) {
			for !until() {
				job := receive(t, updates)
				if job.Revision <= last.Revision {
					t.Fatalf("%+v came after %+v", job, last)
				}
				last = job
			}
		}
		for _, g := range gates {
			started(t, db, Config{Workers: 1}, chunked(g.letter))
			receive(t, g.entered)
		}
		close(gates[1].open)
		follow(func() bool { return last.Progress.Done == 1 })
		assert.Equal(t, "state halfway", last.State, store.JobRunning)
		close(gates[0].open)
		follow(func() bool { return last.State == store.JobSucceeded })
		assert.Equal(t, "after the last state", receive(t, updates).ID, uuid.Nil)
		assert.Equal(t, "result", front.result(id), "ab")
	})
}

func TestSubmitsRaceForAKeyAndForTheBacklog(t *testing.T) {
	onBoth(t, func(t *testing.T, db store.Config) {
		const backlog, racers = 4, 12
		front, a := started(t, db, Config{Backlog: backlog}, chunked(letter))
		other, b := started(t, db, Config{Backlog: backlog}, chunked(letter))
		race := func(once store.Idempotency) *tally {
			outcomes := &tally{}
			var wg sync.WaitGroup
			for i := range racers {
				wg.Go(func() {
					job, replayed, err := []*Submitter[int]{a, b}[i%2].Submit(t.Context(), 1, once)
					outcomes.add(job.ID.String(), 1)
					outcomes.add(fmt.Sprint(replayed, errors.Unwrap(err)), 1)
				})
			}
			wg.Wait()
			return outcomes
		}
		key := store.Idempotency{Key: "k\x00\xff"}
		keyed, plain := race(key), race(store.Idempotency{})
		assert.Equal(t, "stored under the key", keyed.get("false <nil>"), 1)
		assert.Equal(t, "stored without", plain.get("false <nil>"), backlog-1)
		assert.Equal(t, "refused", plain.get(fmt.Sprint(false, store.ErrBacklogFull)), racers-backlog+1)
		assert.Equal(t, "tickets", front.rows("river_job"), backlog)
		unfinished, err := front.store.JobBacklog(t.Context())
		assert.NoError(t, err)
		assert.Equal(t, "backlog", unfinished, backlog)

		first, replayed, err := a.Submit(t.Context(), 1, key)
		assert.NoError(t, err)
		assert.Equal(t, "replayed with a full backlog", replayed, true)
		assert.Equal(t, "answers with the first job", keyed.get(first.ID.String()), racers)
		_, _, err = a.Submit(t.Context(), 2, key)
		assert.ErrorIs(t, err, store.ErrKeyConflict)
		renamed := chunked(letter)
		renamed.Name = "other"
		_, _, err = Register(other.Engine, renamed).Submit(t.Context(), 1, key)
		assert.ErrorIs(t, err, store.ErrKeyConflict)

		_, err = front.Cancel(t.Context(), first.ID)
		assert.NoError(t, errors.Join(err, front.store.DeleteJob(t.Context(), first.ID)))
		_, replayed, err = a.Submit(t.Context(), 2, key)
		assert.NoError(t, err)
		assert.Equal(t, "replayed after a delete", replayed, false)
	})
}

func TestJobsAreListedInPages(t *testing.T) {
	onBoth(t, func(t *testing.T, db store.Config) {
		r, submitter := started(t, db, Config{}, chunked(letter))
		var newestFirst []uuid.UUID
		for range 5 {
			newestFirst = append([]uuid.UUID{submit(t, submitter, 1)}, newestFirst...)
		}
		_, err := r.Cancel(t.Context(), newestFirst[1])
		assert.NoError(t, err)
		for q, want := range map[store.JobQuery][]uuid.UUID{
			{Kind: "chunked"}: newestFirst, {State: store.JobCanceled}: newestFirst[1:2],
			{Kind: "other"}: nil, {Kind: "\x00"}: nil,
		} {
			var got []uuid.UUID
			for q.Limit = 2; ; {
				page, next, err := r.store.ListJobs(t.Context(), q)
				assert.NoError(t, err)
				for _, job := range page {
					got = append(got, job.ID)
				}
				q.Cursor = next
				if next == "" {
					break
				}
			}
			assert.Equal(t, fmt.Sprint(q), fmt.Sprint(got), fmt.Sprint(want))
		}
		_, _, err = r.store.ListJobs(t.Context(), store.JobQuery{Page: store.Page{Limit: 1, Cursor: "x"}})
		assert.ErrorIs(t, err, store.ErrBadCursor)
	})
}

func TestWorkOnOneReplicaNeedsNoPolling(t *testing.T) {
	onBoth(t, func(t *testing.T, db store.Config) {
		r, submitter := started(t, db, Config{Workers: 2, PollInterval: 24 * time.Hour}, chunked(letter))
		for range 10 {
			assert.Equal(t, "result", r.result(submit(t, submitter, 5)), "abcde")
		}
	})
}

func TestBadSettingsAreRefused(t *testing.T) {
	parts := Config{Store: &store.Store{}, Pool: newPool(1)}
	negative, short := parts, parts
	negative.Workers, short.Lease = -1, time.Microsecond
	for _, cfg := range []Config{{}, negative, short} {
		if _, err := New(cfg); err == nil {
			t.Errorf("New(%+v) succeeded", cfg)
		}
	}
}
