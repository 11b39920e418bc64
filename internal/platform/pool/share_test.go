package pool_test

import (
	"context"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/riskd/riskd/internal/platform/pool"
	"github.com/riskd/riskd/internal/testing/assert"
)

const short, slow = 24 * time.Millisecond, time.Minute

// as describes a caller's work.
func as(t *testing.T, caller string, cost time.Duration) context.Context {
	return pool.WithForecast(pool.WithCaller(t.Context(), caller), pool.Forecast{Cost: cost})
}

func TestShortWorkPassesSlowWorkAndItsFullQueue(t *testing.T) {
	inBubble(t, pool.Limits{Workers: 2, Queue: 1}, func(t *testing.T, p *pool.Pool) {
		stalled, brief := make(gate), make(gate)
		defer close(stalled)
		for range 2 {
			start(as(t, "a", slow), p, stalled.work)
		}
		queued := start(as(t, "a", slow), p, stalled.work)
		for range 2 {
			start(as(t, "a", short), p, brief.work)
		}
		wantLoad(t, p, pool.Load{Running: 4, Queued: 1})

		third := start(as(t, "a", short), p, nothing)
		assert.ErrorIs(t, <-queued, pool.ErrFull)
		wantLoad(t, p, pool.Load{Running: 4, Queued: 1})
		close(brief)
		assert.NoError(t, <-third)
	})
}

func TestWorkThatOutrunsItsForecastIsPassedToo(t *testing.T) {
	inBubble(t, pool.Limits{Workers: 1, Queue: 2, Overdue: time.Second}, func(t *testing.T, p *pool.Pool) {
		stalled := make(gate)
		defer close(stalled)
		for range 2 {
			start(as(t, "a", short/2), p, stalled.work)
		}
		wait, err := p.Do(as(t, "a", short), pool.Long, nothing)
		assert.NoError(t, err)
		assert.Equal(t, "the wait, by the bubble's clock", wait, time.Second)
		wantLoad(t, p, pool.Load{Running: 1, Queued: 1})
	})
}

func TestEverShorterWorkIsBounded(t *testing.T) {
	inBubble(t, pool.Limits{Workers: 1, Queue: 9}, func(t *testing.T, p *pool.Pool) {
		stalled := make(gate)
		defer close(stalled)
		for i := range 10 {
			start(as(t, "a", time.Second<<(20-2*i)), p, stalled.work)
		}
		wantLoad(t, p, pool.Load{Running: 8, Queued: 2})
	})
}

func TestACallerWithEveryWorkerSharesThem(t *testing.T) {
	inBubble(t, pool.Limits{Workers: 4, Queue: 9}, func(t *testing.T, p *pool.Pool) {
		first, second := make(gate), make(gate)
		defer close(first)
		defer close(second)
		for range 5 {
			start(as(t, "a", slow), p, first.work)
		}
		wantLoad(t, p, pool.Load{Running: 4, Queued: 1})
		for range 3 {
			start(as(t, "b", slow), p, second.work)
		}
		wantLoad(t, p, pool.Load{Running: 6, Queued: 2})
		first <- struct{}{} // Its worker is not replaced, since the two are above the limit.
		wantLoad(t, p, pool.Load{Running: 5, Queued: 2})
	})
}

func TestCallersShareTheQueueAndTakeTurns(t *testing.T) {
	inBubble(t, pool.Limits{Workers: 1, Queue: 4}, func(t *testing.T, p *pool.Pool) {
		g := make(gate)
		start(as(t, "a", slow), p, g.work)
		var served, refused []string
		results := map[string]<-chan error{}
		for call := range strings.FieldsSeq("a1 a2 a3 a4 b1 b2 b3 a5") {
			results[call] = start(as(t, call[:1], slow), p, func(context.Context) error {
				served = append(served, call)
				return nil
			})
		}
		close(g)
		for call, result := range results {
			if err := <-result; err != nil {
				assert.ErrorIs(t, err, pool.ErrFull)
				refused = append(refused, call)
			}
		}
		slices.Sort(refused)
		assert.Equal(t, "served", strings.Join(served, " "), "a1 b1 a2 b2")
		assert.Equal(t, "refused", strings.Join(refused, " "), "a3 a4 a5 b3")
	})
}

func TestUrgentWorkPassesSlowCallsAndSteps(t *testing.T) {
	inBubble(t, pool.Limits{Workers: 1}, func(t *testing.T, p *pool.Pool) {
		stalled := make(gate)
		var steps sync.WaitGroup
		defer steps.Wait()
		defer close(stalled)
		steps.Go(func() { assert.NoError(t, p.Background(as(t, "a", slow), stalled.work)) })
		synctest.Wait()
		start(as(t, "a", slow), p, stalled.work)
		urgent := pool.WithForecast(as(t, "a", 0), pool.Forecast{Cost: slow, Urgent: true})
		assert.NoError(t, <-start(urgent, p, nothing))
		assert.NoError(t, p.Background(urgent, nothing))
	})
}
