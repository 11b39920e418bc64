package pool_test

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/riskd/riskd/internal/platform/pool"
)

func TestNewNamesTheBadLimit(t *testing.T) {
	good := pool.Limits{Workers: 1}
	for want, cfg := range map[string]pool.Config{
		"quick work needs at least 1 worker": {Long: good},
		"queue for long work":                {Quick: good, Long: pool.Limits{Workers: 1, Queue: -1}},
	} {
		if _, err := pool.New(cfg); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("New(%+v) = %v, want %q", cfg, err, want)
		}
	}
}

func TestWorkersAndQueueAreBounded(t *testing.T) {
	for _, queue := range []int{0, 2} {
		inBubble(t, pool.Limits{Workers: 3, Queue: queue}, func(t *testing.T, p *pool.Pool) {
			g := make(gate)
			var results []<-chan error
			for range 3 + queue {
				results = append(results, start(t.Context(), p, g.work))
			}
			wantLoad(t, p, pool.Load{Running: 3, Queued: queue})
			if _, err := p.Do(t.Context(), pool.Long, g.work); !errors.Is(err, pool.ErrFull) {
				t.Errorf("one call too many gave %v", err)
			}
			close(g)
			for _, result := range results {
				if err := <-result; err != nil {
					t.Errorf("an accepted call gave %v", err)
				}
			}
		})
	}
}

func TestQueueIsServedInOrder(t *testing.T) {
	inBubble(t, pool.Limits{Workers: 1, Queue: 5}, func(t *testing.T, p *pool.Pool) {
		g := make(gate)
		start(t.Context(), p, g.work)
		var order []int
		var last <-chan error
		for i := range 5 {
			last = start(t.Context(), p, func(context.Context) error {
				order = append(order, i)
				return nil
			})
		}
		close(g)
		if err := <-last; err != nil || !slices.Equal(order, []int{0, 1, 2, 3, 4}) {
			t.Errorf("order = %v, error %v", order, err)
		}
	})
}

func TestWaitIsTheTimeInTheQueue(t *testing.T) {
	inBubble(t, pool.Limits{Workers: 1, Queue: 1}, func(t *testing.T, p *pool.Pool) {
		sleep := func(context.Context) error {
			time.Sleep(time.Hour) // of the bubble's clock
			return nil
		}
		start(t.Context(), p, sleep)
		if wait, err := p.Do(t.Context(), pool.Long, sleep); wait != time.Hour || err != nil {
			t.Errorf("Do = %v, %v", wait, err)
		}
	})
}

func TestCancelledCallLeavesTheQueueAndNeverRuns(t *testing.T) {
	inBubble(t, pool.Limits{Workers: 1, Queue: 1}, func(t *testing.T, p *pool.Pool) {
		g := make(gate)
		start(t.Context(), p, g.work)
		ctx, cancel := context.WithCancel(t.Context())
		never := func(context.Context) error { return errors.New("it ran") }
		queued := start(ctx, p, never)
		cancel()
		if err := <-queued; !errors.Is(err, context.Canceled) {
			t.Errorf("cancelled while queued: %v", err)
		}
		wantLoad(t, p, pool.Load{Running: 1})
		close(g)
		wantLoad(t, p, pool.Load{})
		if _, err := p.Do(ctx, pool.Long, never); !errors.Is(err, context.Canceled) {
			t.Errorf("cancelled beforehand: %v", err)
		}
	})
}

func TestWorkerGrantedToACancelledCallPassesOn(t *testing.T) {
	inBubble(t, pool.Limits{Workers: 1, Queue: 2}, func(t *testing.T, p *pool.Pool) {
		for range 200 {
			g := make(gate)
			ctx, cancel := context.WithCancel(t.Context())
			start(t.Context(), p, func(context.Context) error {
				<-g
				cancel() // just before the worker is freed
				return nil
			})
			cancelled, behind := start(ctx, p, nothing), start(t.Context(), p, nothing)
			close(g)
			if first, second := <-cancelled, <-behind; !errors.Is(first, context.Canceled) || second != nil {
				t.Fatalf("the cancelled call gave %v, the one behind it %v", first, second)
			}
		}
	})
}

func TestRunningWorkSeesCancellation(t *testing.T) {
	inBubble(t, pool.Limits{Workers: 1}, func(t *testing.T, p *pool.Pool) {
		ctx, cancel := context.WithCancel(t.Context())
		result := start(ctx, p, func(ctx context.Context) error {
			<-ctx.Done()
			return ctx.Err()
		})
		cancel()
		if err := <-result; !errors.Is(err, context.Canceled) {
			t.Errorf("Do = %v", err)
		}
	})
}

func explode() error { panic("boom") }

func wantPanic(t *testing.T, err error) {
	t.Helper()
	e, ok := errors.AsType[*pool.PanicError](err)
	if !ok || !strings.Contains(e.Error(), "boom") || !strings.Contains(string(e.Stack), "explode") {
		t.Errorf("got %v, want the panic with its stack", err)
	}
}

func TestPanicFailsOneCall(t *testing.T) {
	inBubble(t, pool.Limits{Workers: 1, Queue: 1}, func(t *testing.T, p *pool.Pool) {
		g := make(gate)
		panicked := start(t.Context(), p, func(context.Context) error {
			<-g
			return explode()
		})
		behind := start(t.Context(), p, nothing)
		close(g)
		wantPanic(t, <-panicked)
		if err := <-behind; err != nil {
			t.Errorf("the call behind it gave %v", err)
		}
	})
}

func TestQuickWorkNeverWaitsBehindLong(t *testing.T) {
	inBubble(t, pool.Limits{Workers: 1, Queue: 1}, func(t *testing.T, p *pool.Pool) {
		g := make(gate)
		defer close(g)
		start(t.Context(), p, g.work)
		start(t.Context(), p, g.work)
		if _, err := p.Do(t.Context(), pool.Quick, nothing); err != nil {
			t.Errorf("quick work gave %v", err)
		}
		wantLoad(t, p, pool.Load{Running: 1, Queued: 1})
	})
}
