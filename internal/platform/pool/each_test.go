package pool_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/riskd/riskd/internal/platform/pool"
)

// each returns work that fans out over n items.
func each(p *pool.Pool, n int, item func(ctx context.Context, i int) error) func(context.Context) error {
	return func(ctx context.Context) error { return p.Each(ctx, pool.Long, n, item) }
}

func TestEachBorrowsIdleWorkersAndYieldsThem(t *testing.T) {
	inBubble(t, pool.Limits{Workers: 3, Queue: 1}, func(t *testing.T, p *pool.Pool) {
		gates := []gate{make(gate), make(gate), make(gate), make(gate), make(gate)}
		var started atomic.Int64
		result := start(t.Context(), p, each(p, len(gates), func(ctx context.Context, i int) error {
			started.Add(1)
			return gates[i].work(ctx)
		}))
		want := func(load pool.Load, items int64) {
			t.Helper()
			wantLoad(t, p, load)
			if got := started.Load(); got != items {
				t.Errorf("%d items have started, want %d", got, items)
			}
		}
		want(pool.Load{Running: 3}, 3)

		other := make(gate)
		start(t.Context(), p, other.work)
		want(pool.Load{Running: 3, Queued: 1}, 3)
		close(gates[1]) // its worker goes to the queued call, not to item 3
		want(pool.Load{Running: 3}, 3)

		close(other)
		want(pool.Load{Running: 2}, 3)
		close(gates[0]) // the idle worker is borrowed again
		want(pool.Load{Running: 3}, 5)

		for _, g := range gates[2:] {
			close(g)
		}
		if err := <-result; err != nil {
			t.Error(err)
		}
	})
}

func TestEachReturnsTheErrorOfTheLowestItem(t *testing.T) {
	for _, workers := range []int{1, 4} {
		inBubble(t, pool.Limits{Workers: workers}, func(t *testing.T, p *pool.Pool) {
			lowest := errors.New("item 0")
			err := <-start(t.Context(), p, each(p, 100, func(_ context.Context, i int) error {
				if i >= workers {
					t.Errorf("item %d started after a failure", i)
				}
				if i > 0 {
					return errors.New("a later item, which fails sooner")
				}
				time.Sleep(time.Second)
				return lowest
			}))
			if !errors.Is(err, lowest) {
				t.Errorf("with %d workers: %v", workers, err)
			}
		})
	}
}

func TestEachReportsAPanicInAnyItem(t *testing.T) {
	for culprit := range 3 {
		inBubble(t, pool.Limits{Workers: 3}, func(t *testing.T, p *pool.Pool) {
			wantPanic(t, <-start(t.Context(), p, each(p, 3, func(_ context.Context, i int) error {
				time.Sleep(time.Second) // so that all three have started
				if i == culprit {
					return explode()
				}
				return errors.New("an ordinary failure")
			})))
		})
	}
}

func TestEachStopsOnCancellationAndWaitsForItsItems(t *testing.T) {
	inBubble(t, pool.Limits{Workers: 2}, func(t *testing.T, p *pool.Pool) {
		ctx, cancel := context.WithCancel(t.Context())
		gates := []gate{make(gate), make(gate)}
		result := start(ctx, p, each(p, 100, func(ctx context.Context, i int) error { return gates[i].work(ctx) }))
		cancel()
		close(gates[0])
		synctest.Wait()
		if len(result) > 0 {
			t.Error("Each returned while an item was running")
		}
		close(gates[1])
		if err := <-result; !errors.Is(err, context.Canceled) {
			t.Errorf("Each = %v", err)
		}
	})
}

// Callers arrive at random and fan out twice over, on pools that they overfill.
func TestNestedEachRunsEveryItemOnceWithinTheBound(t *testing.T) {
	const callers = 10
	for seed := range uint64(60) {
		rng := rand.New(rand.NewPCG(seed, 0))
		workers := 1 + rng.IntN(6)
		inBubble(t, pool.Limits{Workers: workers, Queue: callers}, func(t *testing.T, p *pool.Pool) {
			busy := gauge{bound: int64(workers)}
			var wg sync.WaitGroup
			for range callers {
				outer := rng.IntN(5)
				inner := rng.IntN(5)
				delay := time.Duration(rng.IntN(100))
				runs := make([]int, outer*inner)
				wg.Go(func() {
					time.Sleep(delay)
					_, err := p.Do(t.Context(), pool.Long, each(p, outer, func(ctx context.Context, i int) error {
						return p.Each(ctx, pool.Long, inner, func(_ context.Context, j int) error {
							busy.during(func() { time.Sleep(time.Duration(1 + i + j)) })
							runs[i*inner+j]++
							return nil
						})
					}))
					if err != nil {
						t.Errorf("seed %d: %v", seed, err)
					}
					wantOnce(t, runs)
				})
			}
			wg.Wait()
			if busy.exceeded.Load() {
				t.Errorf("seed %d: more than %d items ran at once", seed, workers)
			}
		})
	}
}

func wantOnce(t *testing.T, runs []int) {
	t.Helper()
	for i, count := range runs {
		if count != 1 {
			t.Errorf("item %d ran %d times", i, count)
		}
	}
}

// tokens is an allowance of as many workers as it has room for.
type tokens chan struct{}

func (t tokens) Take() bool {
	select {
	case t <- struct{}{}:
		return true
	default:
		return false
	}
}

func (t tokens) GiveBack() { <-t }

func TestEachBorrowsNoMoreThanItsAllowance(t *testing.T) {
	inBubble(t, pool.Limits{Workers: 4}, func(t *testing.T, p *pool.Pool) {
		held, allowance := make(gate), make(tokens, 1)
		result := start(pool.WithAllowance(t.Context(), allowance),
			p, each(p, 8, func(ctx context.Context, _ int) error { return held.work(ctx) }))
		wantLoad(t, p, pool.Load{Running: 2})
		close(held)
		if err := <-result; err != nil || len(allowance) > 0 {
			t.Errorf("%v, with %d of the allowance kept", err, len(allowance))
		}
	})
}
