package jobs

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/internal/testing/assert"
	"github.com/riskd/riskd/pkg/fault"
)

func TestFailuresOfEachStep(t *testing.T) {
	refusal := fault.Error{Code: fault.InvalidValue, Field: "window", Message: "bad \x00\xff"}
	cases := []struct {
		name  string
		fail  func() error
		times int
		calls int
		code  fault.Code // empty for success
	}{
		{"refusal", func() error { return fmt.Errorf("wrapped: %w", &refusal) }, 99, 1, fault.InvalidValue},
		{"passing error", func() error { return errors.New("private") }, maxFailures - 1, maxFailures, ""},
		{"lasting error", func() error { return errors.New("private") }, 99, maxFailures, InternalError},
		{"lasting panic", func() error { panic("private") }, 99, maxFailures, InternalError},
		{"outage", func() error { return store.ErrUnavailable }, maxFailures, maxFailures + 1, ""},
	}
	type request struct {
		Case int
		Step string
	}
	onBoth(t, func(t *testing.T, db store.Config) {
		calls := &tally{}
		trip := func(in *Input[request], step string) error {
			if c := cases[in.Request.Case]; step == in.Request.Step && calls.add(in.JobID.String(), 1) <= c.times {
				return c.fail()
			}
			return nil
		}
		r := newReplica(t, db, Config{Workers: 4})
		r.cfg.Logger = slog.New(slog.DiscardHandler)
		submitter := Register(r.Engine, Kind[request]{
			Name: "failing",
			Stages: []Stage[request]{NewStage("work",
				func(_ context.Context, in *Input[request]) ([]int, error) { return []int{0}, trip(in, "plan") },
				func(_ context.Context, in *Input[request], _ int) ([]byte, error) { return nil, trip(in, "chunk") })},
			Join: func(_ context.Context, in *Input[request]) (Result, error) {
				return Result{Commit: func(ctx context.Context, tx *store.Tx) error {
					return errors.Join(recordEvent(ctx, tx), trip(in, "commit"))
				}}, trip(in, "join")
			},
		})
		assert.NoError(t, r.Start(t.Context()))
		ids := map[request]uuid.UUID{}
		for i := range cases {
			for _, step := range []string{"plan", "chunk", "join", "commit"} {
				ids[request{i, step}] = submit(t, submitter, request{i, step})
			}
		}
		successes := 0
		for request, id := range ids {
			c := cases[request.Case]
			what := c.name + " in " + request.Step
			if c.code == "" {
				r.await(id, store.JobSucceeded)
				successes++
			} else if got := r.await(id, store.JobFailed).Failure; c.code == refusal.Code {
				assert.Equal(t, what, *got, fault.Error{Code: c.code, Field: "window", Message: "bad \uFFFD\uFFFD"})
			} else if got.Code != c.code || strings.Contains(got.Message, "private") {
				t.Errorf("%s gave %+v", what, *got)
			}
			assert.Equal(t, "calls for "+what, calls.get(id.String()), c.calls)
		}
		assert.Equal(t, "events", r.rows("events"), successes)
		r.awaitEmptyQueue()
	})
}

func TestLimitsFailAJob(t *testing.T) {
	onBoth(t, func(t *testing.T, db store.Config) {
		r, submitter := started(t, db, Config{Workers: 1}, chunked(letter))
		assert.Equal(t, "too many chunks", r.await(submit(t, submitter, MaxChunks+1), store.JobFailed).
			Failure.Code, fault.LimitExceeded)

		stageless := chunked(letter)
		stageless.Stages = nil
		_, older := started(t, db, Config{}, stageless)
		assert.Equal(t, "other stages", r.await(submit(t, older, 1), store.JobFailed).Failure.Code, InternalError)
		assert.NoError(t, r.Stop(t.Context()))

		id := submit(t, submitter, 1)
		r.query(fmt.Sprintf("UPDATE river_job SET attempt = %d WHERE state = 'available' RETURNING 1", maxLosses))
		r, submitter = started(t, db, Config{
			Workers: 1, StepTimeout: 200 * time.Millisecond,
		}, chunked(newGate().letter))
		assert.Equal(t, "too many lost workers", r.await(id, store.JobFailed).Failure.Code, InternalError)
		assert.Equal(t, "a step without end", r.await(submit(t, submitter, 1), store.JobFailed).Failure.Code, Timeout)
	})
}

func TestALongStepKeepsItsLease(t *testing.T) {
	onBoth(t, func(t *testing.T, db store.Config) {
		const lease = 1500 * time.Millisecond
		g := newGate()
		r, submitter := started(t, db, Config{Workers: 2, Lease: lease}, chunked(g.letter))
		id := submit(t, submitter, 1)
		receive(t, g.entered)
		time.Sleep(2 * lease)
		close(g.open)
		assert.Equal(t, "result", r.result(id), "a")
		assert.Equal(t, "further attempts", len(g.entered), 0)
	})
}

// seize takes the running steps from their workers, as if those had fallen silent.
func (r *replica) seize() {
	r.query("UPDATE river_job SET state = 'available' WHERE state = 'running' RETURNING 1")
}

func TestALateChunkIsFenced(t *testing.T) {
	onBoth(t, func(t *testing.T, db store.Config) {
		for _, late := range []error{nil, fault.Errorf(fault.NumericalFailure, "", "late")} {
			slow := newGate()
			second := newGate()
			calls := &tally{}
			r, submitter := started(t, db, Config{Workers: 4},
				chunked(func(ctx context.Context, chunk int) ([]byte, error) {
					if chunk == 1 {
						return second.letter(ctx, chunk)
					}
					if calls.add("first", 1) > 1 {
						return letter(ctx, chunk)
					}
					_, _ = slow.letter(ctx, chunk)
					return []byte("late"), late
				}))
			id := submit(t, submitter, 2)
			receive(t, slow.entered)
			r.seize()
			eventually(t, "the second attempt is saved", func() bool {
				return r.rows("job_chunks WHERE output IS NOT NULL") == 1
			})
			ticket := int64(r.query("SELECT ticket FROM job_chunks WHERE chunk = 0"))
			close(slow.open)
			eventually(t, "the first attempt has ended", func() bool { return !r.holds(ticket) })
			close(second.open)
			assert.Equal(t, "result", r.result(id), "ab")
			assert.NoError(t, r.Stop(t.Context()))
		}
	})
}

func (r *replica) holds(ticket int64) bool { return slices.Contains(r.leases.tickets(), ticket) }

func TestRacingJoinsFinishAJobOnce(t *testing.T) {
	onBoth(t, func(t *testing.T, db store.Config) {
		const racers = 4
		g := newGate()
		kind := Kind[int]{Name: "join", Join: func(ctx context.Context, _ *Input[int]) (Result, error) {
			body, err := g.letter(ctx, 0)
			return Result{Body: body, Commit: recordEvent}, err
		}}
		r, submitter := started(t, db, Config{Workers: racers}, kind)
		id := submit(t, submitter, 0)
		receive(t, g.entered)
		for range racers - 1 {
			r.seize()
			receive(t, g.entered)
		}
		close(g.open)
		assert.Equal(t, "result", r.result(id), "a")
		// The result can be read before the winner hears of its own commit, which Stop would cut short.
		eventually(t, "the finish is counted", func() bool { return r.metrics.get("succeeded") > 0 })
		assert.NoError(t, r.Stop(t.Context()))
		assert.Equal(t, "events", r.rows("events"), 1)
		assert.Equal(t, "finishes", r.metrics.get("succeeded"), 1)
		assert.Equal(t, "tickets with errors", r.rows("river_job WHERE errors IS NOT NULL"), 0)
	})
}
