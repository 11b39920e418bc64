package pool

import (
	"container/list"
	"context"
	"sync"
	"time"
)

// lane is the workers and the queue of one class. A freed worker passes straight to the
// head of the queue, so the queue is empty whenever a worker is idle and no one overtakes.
type lane struct {
	limits Limits

	mu      sync.Mutex
	running int       // workers in use
	queue   list.List // of chan struct{}, closed when its waiter is given a worker

	// Background work is counted, and waits, apart.
	background int
	deferred   list.List // as queue
}

// acquire takes a worker and returns the time spent waiting. On error it holds none.
func (l *lane) acquire(ctx context.Context) (time.Duration, error) {
	if err := ctx.Err(); err != nil {
		return 0, err
	}
	l.mu.Lock()
	if l.running < l.limits.Workers {
		l.running++
		l.mu.Unlock()
		return 0, nil
	}
	if l.queue.Len() >= l.limits.Queue {
		l.mu.Unlock()
		return 0, ErrFull
	}
	granted := make(chan struct{})
	place := l.queue.PushBack(granted)
	l.mu.Unlock()

	start := time.Now()
	select {
	case <-granted:
	case <-ctx.Done():
	}
	err := ctx.Err()
	if err != nil {
		l.abandon(place, granted)
	}
	return time.Since(start), err
}

// abandon gives up a place in the queue, or the worker if one was granted meanwhile.
func (l *lane) abandon(place *list.Element, granted <-chan struct{}) {
	l.mu.Lock()
	defer l.mu.Unlock()
	select {
	case <-granted:
		l.passOn()
	default:
		l.queue.Remove(place)
	}
}

// borrow takes a worker if one is idle.
func (l *lane) borrow() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.running+l.background >= l.limits.Workers {
		return false
	}
	l.running++
	return true
}

// yield gives up a worker if a caller is waiting for one.
func (l *lane) yield() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.queue.Len() == 0 {
		return false
	}
	l.passOn()
	return true
}

// release gives up a worker.
func (l *lane) release() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.passOn()
}

// passOn gives a worker to the longest waiter, or idles it. The caller holds mu.
func (l *lane) passOn() {
	if head := l.queue.Front(); head != nil {
		close(l.queue.Remove(head).(chan struct{}))
		return
	}
	l.running--
	l.startDeferred()
}

func (l *lane) busy() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.running+l.background > 0
}

func (l *lane) load() Load {
	l.mu.Lock()
	defer l.mu.Unlock()
	return Load{Running: l.running, Queued: l.queue.Len()}
}
