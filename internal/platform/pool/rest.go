package pool

import (
	"context"
	"time"
)

// Work that has been passed rests between its steps, which leaves the processors to the work that passed it. Each
// rest is bounded: the work may hold a lock that the other needs, and it must end some day.
const (
	// leastToRest is the length of the shortest work that rests.
	leastToRest = time.Second
	// restFactor is the time of a rest, over that of the work before it.
	restFactor  = 7
	longestRest = 2 * time.Second
)

// rest waits, if s should, in proportion to the time that it has worked.
func (l *lane) rest(ctx context.Context, s *seat, worked time.Duration) {
	resume := l.beginRest(s)
	if resume == nil {
		return
	}
	select {
	case <-resume:
	case <-time.After(min(restFactor*worked, longestRest)):
	case <-ctx.Done():
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	s.resume = nil
}

// beginRest returns the channel that ends the rest of s early, or nil if s is to go on.
func (l *lane) beginRest(s *seat) <-chan struct{} {
	l.mu.Lock()
	defer l.mu.Unlock()
	if !l.shouldRest(s) {
		return nil
	}
	s.resume = make(chan struct{})
	return s.resume
}

// resumeRested ends as many rests as there are idle processors. The caller holds mu.
func (l *lane) resumeRested() {
	idle := l.limits.Workers
	for _, s := range l.running {
		if s.resume == nil {
			idle--
		}
	}
	for _, s := range l.running {
		if s.resume != nil && idle > 0 {
			close(s.resume)
			s.resume = nil
			idle--
		}
	}
}
