package models

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"time"

	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/store"
)

// resolver lets concurrent calls for one reference share a query, which costs several times
// more than a VaR. A call joins only a query that has not started, so unlike singleflight it
// never gets an answer from before it was made, except within the lease of a pinned reference.
type resolver struct {
	query func(context.Context, store.ModelRef) (uuid.UUID, error)

	mu sync.Mutex
	// next has a key while a goroutine serves that reference, and a value while calls wait for it.
	next map[store.ModelRef]*lookup
	// found has the answers for pinned references from queries that started after since.
	// They end together, which also keeps them few.
	found map[store.ModelRef]uuid.UUID
	since time.Time
}

// lookup is one query and, once done is closed, its answer.
type lookup struct {
	done chan struct{}
	id   uuid.UUID
	err  error
}

// newResolver takes a query that has a timeout of its own.
func newResolver(query func(context.Context, store.ModelRef) (uuid.UUID, error)) *resolver {
	return &resolver{query: query, next: make(map[store.ModelRef]*lookup), found: make(map[store.ModelRef]uuid.UUID)}
}

// resolve returns the id that a reference means.
func (r *resolver) resolve(ctx context.Context, ref store.ModelRef) (uuid.UUID, error) {
	r.mu.Lock()
	if id, ok := r.found[ref]; ok && time.Since(r.since) < lease {
		r.mu.Unlock()
		return id, nil
	}
	l, served := r.next[ref]
	if l == nil {
		l = &lookup{done: make(chan struct{})}
		r.next[ref] = l
	}
	r.mu.Unlock()
	if !served {
		go r.serve(context.WithoutCancel(ctx), ref) // Others may depend on it after this caller has left.
	}
	select {
	case <-l.done:
		return l.id, l.err
	case <-ctx.Done():
		return uuid.Nil, ctx.Err()
	}
}

// serve runs queries for ref until no call waits.
func (r *resolver) serve(ctx context.Context, ref store.ModelRef) {
	for {
		runtime.Gosched() // Requests that are ready to run get to join.
		l := r.take(ref)
		if l == nil {
			return
		}
		r.answer(ctx, ref, l)
	}
}

// answer recovers because no request's handler is above it on the stack.
func (r *resolver) answer(ctx context.Context, ref store.ModelRef, l *lookup) {
	defer close(l.done)
	defer func() {
		if value := recover(); value != nil {
			l.err = fmt.Errorf("panic in resolving a reference: %v\n%s", value, debug.Stack())
		}
	}()
	start := time.Now()
	l.id, l.err = r.query(ctx, ref)
	if pinned(ref) {
		r.note(ref, l, start)
	}
}

// note keeps the answer of a query that began at start, or forgets the one before if it failed.
func (r *resolver) note(ref store.ModelRef, l *lookup, start time.Time) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if start.Sub(r.since) >= lease {
		clear(r.found)
		r.since = start
	}
	if l.err == nil && !start.Before(r.since) {
		r.found[ref] = l.id
	} else {
		delete(r.found, ref)
	}
}

// forget makes the next call for ref ask the database.
func (r *resolver) forget(ref store.ModelRef) {
	r.mu.Lock()
	defer r.mu.Unlock()
	delete(r.found, ref)
}

// take closes the next lookup to further calls and returns it, or nil if there is none.
func (r *resolver) take(ref store.ModelRef) *lookup {
	r.mu.Lock()
	defer r.mu.Unlock()
	l := r.next[ref]
	if l == nil {
		delete(r.next, ref)
	} else {
		r.next[ref] = nil
	}
	return l
}
