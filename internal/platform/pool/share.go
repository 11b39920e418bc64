package pool

import (
	"context"
	"time"
)

// The rules by which one piece of work gives way to another.
const (
	// shorterBy is how many times shorter work must be to pass other work.
	shorterBy = 4
	// leastToPass is the length below which work is waited for, and never passed.
	leastToPass = 100 * time.Millisecond
	// leastSlow is the forecast from which work is slow.
	leastSlow = 2 * time.Second
	// mostPerWorker bounds the work that has started, with all that was passed, for each long worker.
	mostPerWorker = 8
)

// Forecast is what is known of some work before it runs.
type Forecast struct {
	// Cost is its time on a worker, roughly.
	Cost time.Duration
	// Urgent work is that of the nightly batch.
	Urgent bool
}

// Slow reports whether the work takes so long that nothing else should wait behind it.
func (f Forecast) Slow() bool { return !f.Urgent && f.Cost >= leastSlow }

type (
	callerKey   struct{}
	forecastKey struct{}
)

// WithCaller names the caller whose share of the pool the work under the context counts against.
func WithCaller(ctx context.Context, caller string) context.Context {
	return context.WithValue(ctx, callerKey{}, caller)
}

// WithForecast describes the work that is started under the context.
func WithForecast(ctx context.Context, f Forecast) context.Context {
	return context.WithValue(ctx, forecastKey{}, f)
}

// ForecastOf describes the long work that was given ctx. It is the zero value for any other context.
func ForecastOf(ctx context.Context) Forecast { return helperSeat(ctx).Forecast }

// seat is the place of one goroutine of work in a lane: first in a queue, and then on a worker.
// The lane's mutex guards what changes.
type seat struct {
	Forecast
	caller     string
	background bool

	// turn orders the queue.
	turn uint64
	// answer gets nil when a seat that waits is given a worker, or ErrFull when it loses its place.
	answer chan error

	started time.Time
	// resume is set while the work rests, and closed to end that.
	resume chan struct{}
}

// newSeat returns a seat for the work that ctx describes.
func newSeat(ctx context.Context) *seat {
	s := new(seat)
	s.caller, _ = ctx.Value(callerKey{}).(string)
	s.Forecast, _ = ctx.Value(forecastKey{}).(Forecast)
	return s
}

// length is the forecast of some work or, once it is overdue, the time that it has run if that is more.
func (l *lane) length(s *seat) time.Duration {
	if l.limits.Overdue == 0 || s.started.IsZero() {
		return s.Cost
	}
	if ran := time.Since(s.started); ran >= l.limits.Overdue {
		return max(s.Cost, ran)
	}
	return s.Cost
}

// passes reports whether s comes before other, because it is urgent or much shorter.
func (l *lane) passes(s, other *seat) bool {
	switch {
	case other.Urgent && other.background:
		return false
	case s.Urgent && s.background:
		return true
	case l.length(other) < leastToPass:
		return false
	case s.Urgent && !other.Urgent:
		return true
	case s.Cost == other.Cost: // A forecast that was wrong for the one is as wrong for the other.
		return false
	}
	return l.length(s) <= l.length(other)/shorterBy
}

// hasRoomFor reports whether s may start: on an idle worker, or beside work that gives way to it.
//
// Work is in the way of s unless s passes it, or it is background work and s is not. Another caller's work
// counts only up to one more than the caller of s has running, so those who compete get equal shares.
func (l *lane) hasRoomFor(s *seat) bool {
	if len(l.running) < l.limits.Workers {
		return true
	}
	if len(l.running) >= l.mostRunning {
		return false
	}
	inTheWay := map[string]int{}
	for _, other := range l.running {
		if (s.background || !other.background) && !l.passes(s, other) {
			inTheWay[other.caller]++
		}
	}
	total := 0
	for _, count := range inTheWay {
		total += min(count, inTheWay[s.caller]+1)
	}
	return total < l.limits.Workers
}

// displacedBy returns the place in a full queue that s may take, or -1. It is the last of the caller who has the
// most, if that leaves it no fewer than the caller of s. Or else it is the last of that caller's own that s
// passes, if those fill more than half the queue.
func (l *lane) displacedBy(s *seat) int {
	places := map[string]int{}
	for _, other := range l.queue {
		places[other.caller]++
	}
	greediest, most := -1, places[s.caller]+2
	lastPassed, passed := -1, 0
	for i, other := range l.queue {
		if places[other.caller] >= most {
			greediest = i
			most = places[other.caller]
		}
		if other.caller == s.caller && l.passes(s, other) {
			lastPassed = i
			passed++
		}
	}
	if greediest < 0 && 2*passed > len(l.queue) {
		return lastPassed
	}
	return greediest
}

// shouldRest reports whether s is to leave its processor to work that has passed it. A call does not rest for
// background work, unless that is urgent.
func (l *lane) shouldRest(s *seat) bool {
	if len(l.running) <= l.limits.Workers || l.length(s) < leastToRest {
		return false
	}
	active, passed := 0, false
	for _, other := range l.running {
		if other.resume == nil {
			active++
		}
		if (s.background || !other.background || other.Urgent) && l.passes(other, s) {
			passed = true
		}
	}
	return passed && active > l.limits.Workers
}
