package pool

import "context"

// Background runs work once a Long worker is idle, however long that takes: it holds no place
// in the queue and never gets ErrFull. The error is that of ctx if it ends before work
// starts, a *PanicError, or work's own. Work may call Each with Long.
//
// Do never waits for background work, which can run for minutes: it starts as if that worker
// were idle. No more background work starts until the load is below the limit again.
func (p *Pool) Background(ctx context.Context, work func(context.Context) error) error {
	l := &p.lanes[Long]
	granted := make(chan struct{})
	l.mu.Lock()
	place := l.deferred.PushBack(granted)
	l.startDeferred()
	l.mu.Unlock()

	defer func() { // Give back the worker if one was granted, and else the place.
		l.mu.Lock()
		defer l.mu.Unlock()
		select {
		case <-granted:
			l.background--
			l.startDeferred()
		default:
			l.deferred.Remove(place)
		}
	}()
	select {
	case <-granted:
	case <-ctx.Done():
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	return Protect(func() error { return work(p.yielding(ctx)) })
}

// startDeferred gives an idle worker to the background work that has waited longest.
// The caller holds mu.
func (l *lane) startDeferred() {
	if head := l.deferred.Front(); head != nil && l.running+l.background < l.limits.Workers {
		l.background++
		close(l.deferred.Remove(head).(chan struct{}))
	}
}
