// Package pool bounds how much computation runs at once and how much may wait. It imports nothing of riskd.
//
// A worker is a slot, not a goroutine: work runs on its caller's goroutine, because a
// hand-off would cost a good part of a small fit. The pool has nothing to start or stop.
//
// Running work cannot be made to give its worker back. So long work that is much shorter than it, or urgent, or
// of a caller with less than its share, starts beside it (share.go), and the slow work rests meanwhile (rest.go).
package pool

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"sync/atomic"
	"time"
)

// Class is a kind of work. Each has its own workers and queue, so neither waits for the other.
type Class int

const (
	// Quick is work that is known to be small, such as the one-day VaR of a stored model.
	Quick Class = iota
	// Long is all other work.
	Long
)

// String returns "quick" or "long".
func (c Class) String() string {
	return [...]string{Quick: "quick", Long: "long"}[c]
}

// ErrFull is returned at once when every worker and every queue place of a class is taken. A call that waits
// gets it if its place in a full queue goes to one with a better claim.
var ErrFull = errors.New("all workers are busy and the queue is full")

// PanicError reports a panic in the work of one call.
type PanicError struct {
	// Value is the panic's value, as text.
	Value string
	// Stack is the trace of the goroutine at the panic.
	Stack []byte
}

func (e *PanicError) Error() string { return "panic in pooled work: " + e.Value }

// Limits bounds one class.
type Limits struct {
	// Workers is how many calls run at once, beside those that they have passed; at least 1.
	Workers int
	// Queue is how many more may wait; with 0, none does.
	Queue int
	// Overdue is the time after which long work is judged by how long it has run, if its forecast was less.
	// With 0, only forecasts count.
	Overdue time.Duration
}

// Config bounds each class.
type Config struct {
	Quick, Long Limits
}

// Load is the state of one class at an instant.
type Load struct {
	Running, Queued int
}

// Pool hands out the workers of each class. It is safe for concurrent use.
type Pool struct {
	lanes [Long + 1]lane
	// quickCalls counts those that have come, which tells long work how often to give way.
	quickCalls atomic.Uint64
}

// New returns a pool, or an error that names the limit out of range.
func New(cfg Config) (*Pool, error) {
	p := new(Pool)
	for class, limits := range [...]Limits{Quick: cfg.Quick, Long: cfg.Long} {
		if limits.Workers < 1 {
			return nil, fmt.Errorf("%s work needs at least 1 worker, got %d", Class(class), limits.Workers)
		}
		if limits.Queue < 0 {
			return nil, fmt.Errorf("the queue for %s work needs 0 or more places, got %d", Class(class), limits.Queue)
		}
		p.lanes[class].limits = limits
	}
	p.lanes[Quick].mostRunning = cfg.Quick.Workers
	p.lanes[Long].mostRunning = mostPerWorker * cfg.Long.Workers
	return p, nil
}

// Do runs work once the class has room for it, and returns the time spent in the queue, where callers take
// turns. The error is ErrFull, that of ctx if it ends before work starts, a *PanicError, or work's own.
// WithCaller and WithForecast describe the work.
//
// Work should return soon after ctx ends: it keeps its worker until it does. It must not
// call Do, which could wait for the worker that it holds; Each runs its parts in parallel.
// Long work gives way to other requests when it calls ctx.Err, so it should do that often.
func (p *Pool) Do(ctx context.Context, class Class, work func(context.Context) error) (wait time.Duration, err error) {
	if class == Quick {
		p.takeTurn()
	}
	l := &p.lanes[class]
	s := newSeat(ctx)
	wait, err = l.acquire(ctx, s)
	if err != nil {
		return wait, err
	}
	defer l.release(s)
	if class == Long {
		ctx = p.yielding(ctx, s)
	}
	return wait, Protect(func() error { return work(ctx) })
}

// Protect turns a panic of work into a *PanicError.
func Protect(work func() error) (err error) {
	defer func() {
		if value := recover(); value != nil {
			err = &PanicError{Value: fmt.Sprint(value), Stack: debug.Stack()}
		}
	}()
	return work()
}

// Load returns how many workers of the class are busy, and how many calls are waiting.
func (p *Pool) Load(class Class) Load {
	return p.lanes[class].load()
}
