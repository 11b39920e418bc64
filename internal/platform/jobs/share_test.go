package jobs

import (
	"context"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/internal/testing/assert"
)

// oneStep returns a kind whose request is the forecast of its only step.
func oneStep(name string, step func(context.Context) error) Kind[time.Duration] {
	return Kind[time.Duration]{
		Name:     name,
		StepCost: func(cost time.Duration) time.Duration { return cost },
		Join: func(ctx context.Context, _ *Input[time.Duration]) (Result, error) {
			return Result{Body: []byte(name)}, step(ctx)
		},
	}
}

func TestSlowJobsAndAFullBacklogHoldUpNoOtherJob(t *testing.T) {
	onBoth(t, func(t *testing.T, db store.Config) {
		r := newReplica(t, db, Config{Workers: 2, Backlog: 4})
		begun := make(chan struct{}, 4)
		stalls := Register(r.Engine, oneStep("stalls", func(ctx context.Context) error {
			begun <- struct{}{}
			<-ctx.Done()
			return nil
		}))
		ends := Register(r.Engine, oneStep("ends", func(context.Context) error { return nil }))
		kind := oneStep("nightly", func(context.Context) error { return nil })
		kind.Urgent = true
		nightly := Register(r.Engine, kind)
		assert.NoError(t, r.Start(t.Context()))
		submitAs := func(caller string, s *Submitter[time.Duration], cost time.Duration) (store.Job, error) {
			ctx := store.WithActor(t.Context(), store.Actor{Caller: caller})
			job, _, err := s.Submit(ctx, cost, store.Idempotency{})
			return job, err
		}

		for range 3 {
			assert.Must(submitAs("a", stalls, time.Hour))
		}
		receive(t, begun)
		receive(t, begun)
		assert.Equal(t, "a short job", r.result(assert.Must(submitAs("a", ends, time.Millisecond)).ID), "ends")

		assert.Must(submitAs("a", stalls, time.Hour))
		_, err := submitAs("a", stalls, time.Hour)
		assert.ErrorIs(t, err, store.ErrBacklogFull)
		assert.Equal(t, "an urgent job", r.result(assert.Must(submitAs("a", nightly, time.Hour)).ID), "nightly")
		assert.Equal(t, "another caller's slow job", r.result(assert.Must(submitAs("b", ends, time.Hour)).ID), "ends")
		assert.Equal(t, "further slow steps", len(begun), 0)
	})
}
