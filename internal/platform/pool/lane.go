package pool

import (
	"context"
	"slices"
	"sync"
	"time"
)

// lane is the workers and the queue of one class. Whenever its state changes it starts all that has room, so
// nothing waits while a worker is idle. share.go says what has room.
type lane struct {
	limits Limits
	// mostRunning bounds running, which may hold more than the workers.
	mostRunning int

	mu      sync.Mutex
	running []*seat
	// queue has the calls that wait, by their turns, and deferred the background work, in order of arrival.
	queue, deferred []*seat
	// turn is that of the latest call to leave the queue for a worker.
	turn uint64
	// review is set while a look for overdue work is due.
	review *time.Timer
}

// acquire takes a worker and returns the time spent waiting. On error it holds none.
func (l *lane) acquire(ctx context.Context, s *seat) (time.Duration, error) {
	if err := ctx.Err(); err != nil {
		return 0, err
	}
	started, err := l.enter(s)
	if started || err != nil {
		return 0, err
	}
	start := time.Now()
	select {
	case err = <-s.answer:
	case <-ctx.Done():
	}
	if ctx.Err() != nil {
		l.release(s)
		err = ctx.Err()
	}
	return time.Since(start), err
}

// enter starts s or makes it wait, or else gives ErrFull.
func (l *lane) enter(s *seat) (started bool, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.hasRoomFor(s) {
		l.start(s)
		return true, nil
	}
	s.answer = make(chan error, 1)
	if s.background {
		l.deferred = append(l.deferred, s)
	} else {
		err = l.enqueue(s)
	}
	l.scheduleReview()
	return false, err
}

// enqueue gives s the turn after its caller's last, so that callers take turns. The caller holds mu.
func (l *lane) enqueue(s *seat) error {
	if len(l.queue) >= l.limits.Queue {
		i := l.displacedBy(s)
		if i < 0 {
			return ErrFull
		}
		l.queue[i].answer <- ErrFull
		l.queue = slices.Delete(l.queue, i, i+1)
	}
	s.turn = l.turn + 1
	for _, other := range slices.Backward(l.queue) {
		if other.caller == s.caller {
			s.turn = max(s.turn, other.turn+1)
			break
		}
	}
	place := len(l.queue)
	for place > 0 && l.queue[place-1].turn > s.turn {
		place--
	}
	l.queue = slices.Insert(l.queue, place, s)
	return nil
}

// start gives s a worker. The caller holds mu.
func (l *lane) start(s *seat) {
	s.started = time.Now()
	l.running = append(l.running, s)
}

// borrow gives s a worker if one is idle.
func (l *lane) borrow(s *seat) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.running) >= l.limits.Workers {
		return false
	}
	l.start(s)
	return true
}

// wanted reports whether borrowed workers should be given back: a call waits, or work has started beside them.
func (l *lane) wanted() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return len(l.queue) > 0 || len(l.running) > l.limits.Workers
}

// release gives up the worker of s, or its place if it still waits.
func (l *lane) release(s *seat) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, list := range [...]*[]*seat{&l.running, &l.queue, &l.deferred} {
		if i := slices.Index(*list, s); i >= 0 {
			*list = slices.Delete(*list, i, i+1)
			break
		}
	}
	l.dispatch()
	l.resumeRested()
}

// dispatch starts all that waits and has room, calls first. The caller holds mu.
func (l *lane) dispatch() {
	admit := func(s *seat) bool {
		if !l.hasRoomFor(s) {
			return false
		}
		l.start(s)
		s.answer <- nil
		return true
	}
	if len(l.queue) > 0 && admit(l.queue[0]) {
		l.turn = l.queue[0].turn
		l.queue = slices.Delete(l.queue, 0, 1)
	}
	if len(l.running) < l.mostRunning {
		l.queue = slices.DeleteFunc(l.queue, admit)
		l.deferred = slices.DeleteFunc(l.deferred, admit)
	}
}

// scheduleReview has the lane dispatch again while anything waits, because running work becomes overdue with no
// other event. The caller holds mu.
func (l *lane) scheduleReview() {
	if l.limits.Overdue == 0 || l.review != nil || len(l.queue)+len(l.deferred) == 0 {
		return
	}
	l.review = time.AfterFunc(l.limits.Overdue/reviewsPerOverdue, func() {
		l.mu.Lock()
		defer l.mu.Unlock()
		l.review = nil
		l.dispatch()
		l.scheduleReview()
	})
}

const reviewsPerOverdue = 4

func (l *lane) busy() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return len(l.running) > 0
}

func (l *lane) load() Load {
	l.mu.Lock()
	defer l.mu.Unlock()
	load := Load{Queued: len(l.queue)}
	for _, s := range l.running {
		if !s.background {
			load.Running++
		}
	}
	return load
}
