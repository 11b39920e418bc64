package pool

import (
	"context"
	"errors"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/riskd/riskd/internal/testing/assert"
)

func TestBackgroundWorkComesLastAndDelaysNoCall(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p, err := New(Config{Quick: Limits{Workers: 1}, Long: Limits{Workers: 1, Queue: 1}})
		assert.NoError(t, err)
		var running atomic.Int32 // a bit for each piece of work
		start := func(ctx context.Context, bit int32, background bool, want error) (finish chan struct{}) {
			finish = make(chan struct{})
			work := func(context.Context) error {
				running.Or(bit)
				<-finish
				running.And(^bit)
				return nil
			}
			go func() {
				var err error
				if background {
					err = p.Background(ctx, work)
				} else {
					_, err = p.Do(ctx, Long, work)
				}
				if !errors.Is(err, want) {
					t.Errorf("work %b gave %v, want %v", bit, err, want)
				}
			}()
			synctest.Wait()
			return finish
		}
		expect := func(want int32) {
			t.Helper()
			synctest.Wait()
			if got := running.Load(); got != want {
				t.Fatalf("running: %05b, want %05b", got, want)
			}
		}
		impatient, leave := context.WithCancel(t.Context())
		first := start(t.Context(), 1, true, nil)
		start(impatient, 2, true, context.Canceled)
		second := start(t.Context(), 4, true, nil)
		expect(1)
		if p.lanes[Long].borrow(new(seat)) {
			t.Fatal("Each could borrow the worker of background work")
		}
		call, queued := start(t.Context(), 8, false, nil), start(t.Context(), 16, false, nil)
		leave()
		expect(1 | 8)
		close(first)
		expect(8)
		close(call)
		expect(16)
		close(queued)
		expect(4)
		close(second)
		expect(0)

		err = p.Background(t.Context(), func(context.Context) error { panic("bug") })
		if !errors.As(err, new(*PanicError)) || !p.lanes[Long].borrow(new(seat)) {
			t.Errorf("a panic gave %v, or kept its worker", err)
		}
	})
}
