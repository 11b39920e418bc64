package pool

import "context"

// Background runs work once there is room on the Long workers, however long that takes: it holds no place
// in the queue and never gets ErrFull. The error is that of ctx if it ends before work
// starts, a *PanicError, or work's own. Work may call Each with Long.
//
// Do never waits for background work, which can run for minutes: it starts as if that worker
// were idle. Urgent background work waits only for more of its kind.
func (p *Pool) Background(ctx context.Context, work func(context.Context) error) error {
	l := &p.lanes[Long]
	s := newSeat(ctx)
	s.background = true
	if _, err := l.acquire(ctx, s); err != nil {
		return err
	}
	defer l.release(s)
	return Protect(func() error { return work(p.yielding(ctx, s)) })
}
