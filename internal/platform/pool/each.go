package pool

import (
	"context"
	"errors"
	"sync"
)

// Each calls item for i from 0 to n-1, starting them in order, and returns when every call
// has. The caller must hold a worker of the class: it is inside Do, or an item of Each.
//
// Items run on that worker and on any that are idle. Each never waits for a worker, so it
// cannot deadlock, and between items a borrowed worker goes to a caller that has queued.
//
// After a failure, or once ctx ends, no further item starts. The error is a *PanicError if
// an item panicked, else that of the lowest i, as in a plain loop, whatever the number of workers.
func (p *Pool) Each(ctx context.Context, class Class, n int, item func(ctx context.Context, i int) error) error {
	f := &fanOut{pool: p, lane: &p.lanes[class], n: n, item: item, allowance: allowanceOf(ctx)}
	f.template = helperSeat(ctx)
	for f.runNext(ctx) {
		continue
	}
	f.helpers.Wait()
	return f.err
}

// fanOut is the state of one call of Each.
type fanOut struct {
	pool      *Pool
	lane      *lane
	n         int
	item      func(context.Context, int) error
	helpers   sync.WaitGroup
	allowance Allowance
	// template is the seat of each helper.
	template seat

	mu       sync.Mutex
	next     int // the first item that has not started
	err      error
	failedAt int // the rank of err: the lowest wins
}

// helperSeat returns a seat like that of the long work that ctx belongs to. Quick work needs no description.
func helperSeat(ctx context.Context) seat {
	owner, isLong := ctx.Value(seatKey{}).(*seat)
	if !isLong {
		return seat{}
	}
	return seat{Forecast: owner.Forecast, caller: owner.caller, background: owner.background}
}

// runNext runs one item, and reports whether there was one.
func (f *fanOut) runNext(ctx context.Context) bool {
	i, ok := f.claim()
	if !ok {
		return false
	}
	err := ctx.Err()
	if err == nil {
		// A helper recruits the next in turn, so every idle worker joins while items remain.
		if i+1 < f.n {
			f.recruit(ctx)
		}
		err = Protect(func() error { return f.item(ctx, i) })
	}
	if err != nil {
		f.fail(i, err)
	}
	return true
}

// recruit starts a helper, if there is an idle worker and an allowance for it.
func (f *fanOut) recruit(ctx context.Context) {
	if !f.allowance.Take() {
		return
	}
	s := f.template
	if !f.lane.borrow(&s) {
		f.allowance.GiveBack()
		return
	}
	f.helpers.Go(func() { f.help(ctx, &s) })
}

// help runs items on a borrowed worker until none is left or other work wants it.
func (f *fanOut) help(ctx context.Context, s *seat) {
	defer f.lane.release(s)
	defer f.allowance.GiveBack()
	if f.lane == &f.pool.lanes[Long] {
		ctx = f.pool.yielding(ctx, s)
	}
	for f.runNext(ctx) && !f.lane.wanted() {
		continue
	}
}

// claim returns the next item to run, unless none is left or one has failed.
func (f *fanOut) claim() (i int, ok bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.err != nil || f.next >= f.n {
		return 0, false
	}
	f.next++
	return f.next - 1, true
}

// fail keeps the error of item i, unless one that ranks before it is known.
func (f *fanOut) fail(i int, err error) {
	if _, panicked := errors.AsType[*PanicError](err); panicked {
		i -= f.n // ahead of every ordinary error, so that none hides a bug
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.err == nil || i < f.failedAt {
		f.err, f.failedAt = err, i
	}
}
