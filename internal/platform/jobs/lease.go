package jobs

import (
	"context"
	"slices"
	"sync"
	"time"
)

// leases are the tickets that this replica is working on. One can be held twice, if it was
// rescued and came back here.
type leases struct {
	mu   sync.Mutex
	held []int64
}

// hold keeps a ticket's lease renewed until the returned function is called.
func (l *leases) hold(id int64) (release func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.held = append(l.held, id)
	return func() {
		l.mu.Lock()
		defer l.mu.Unlock()
		i := slices.Index(l.held, id)
		l.held = slices.Delete(l.held, i, i+1)
	}
}

func (l *leases) tickets() []int64 {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Clone(l.held)
}

// keepLeases renews this replica's leases and rescues the steps of silent ones.
//
// After an outage every lease looks expired. So a replica rescues only when it has itself
// been in touch with the database for a whole lease, in which the living will have renewed.
func (e *Engine) keepLeases(ctx context.Context) {
	ticker := time.NewTicker(e.cfg.heartbeat())
	defer ticker.Stop()
	inTouchSince := time.Now()
	lastBeat := time.Now()
	for {
		select {
		case <-ticker.C:
		case <-ctx.Done():
			return
		}
		e.caches.dropIdle(e.cfg.heartbeat())
		err := e.cfg.Store.RenewTickets(ctx, e.leases.tickets())
		if time.Since(lastBeat) > e.cfg.Lease-e.cfg.heartbeat() { // a stall
			inTouchSince = time.Now()
		}
		if err == nil && time.Since(inTouchSince) >= e.cfg.Lease {
			err = e.rescue(ctx)
		} else if err == nil {
			err = e.cfg.Store.Ping(ctx)
		}
		lastBeat = time.Now()
		if err != nil && ctx.Err() == nil {
			inTouchSince = lastBeat
			e.cfg.Logger.Warn("the heartbeat of jobs failed", "error", err)
		}
	}
}

// rescue queues again the steps whose leases have run out.
func (e *Engine) rescue(ctx context.Context) error {
	n, err := e.cfg.Store.RescueTickets(ctx, e.cfg.Lease)
	if n > 0 {
		e.cfg.Logger.Warn("rescued steps of jobs from a silent worker", "steps", n)
		e.cfg.Metrics.StepsRescued(n)
		e.wake.raise(queues...)
	}
	return err
}
