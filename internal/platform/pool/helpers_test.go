package pool_test

import (
	"context"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/riskd/riskd/internal/platform/pool"
	"github.com/riskd/riskd/internal/testing/assert"
)

// inBubble runs a test under synctest, where Wait returns once every goroutine is blocked
// and a deadlock fails at once. Both classes get the limits, and must end idle.
func inBubble(t *testing.T, limits pool.Limits, test func(*testing.T, *pool.Pool)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		p, err := pool.New(pool.Config{Quick: limits, Long: limits})
		assert.NoError(t, err)
		test(t, p)
		wantLoad(t, p, pool.Load{})
		if load := p.Load(pool.Quick); load != (pool.Load{}) {
			t.Errorf("quick work is left at %+v", load)
		}
	})
}

// wantLoad checks the load of long work, once it has settled.
func wantLoad(t *testing.T, p *pool.Pool, want pool.Load) {
	t.Helper()
	synctest.Wait()
	if got := p.Load(pool.Long); got != want {
		t.Errorf("load = %+v, want %+v", got, want)
	}
}

// start submits long work and returns once it has blocked or ended.
func start(ctx context.Context, p *pool.Pool, work func(context.Context) error) <-chan error {
	result := make(chan error, 1)
	go func() {
		_, err := p.Do(ctx, pool.Long, work)
		result <- err
	}()
	synctest.Wait()
	return result
}

// gate is work that ends when it receives, or is closed.
type gate chan struct{}

func (g gate) work(context.Context) error {
	<-g
	return nil
}

func nothing(context.Context) error { return nil }

// gauge counts the work in progress and notes when it passes a bound.
type gauge struct {
	bound    int64
	now      atomic.Int64
	exceeded atomic.Bool
}

func (g *gauge) during(work func()) {
	if g.now.Add(1) > g.bound {
		g.exceeded.Store(true)
	}
	work()
	g.now.Add(-1)
}
