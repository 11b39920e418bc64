package jobs

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/store"
)

// monitor reads all the jobs that this replica watches or works on together, so that the load
// on the database does not grow with the number of watchers.
type monitor struct {
	store    *store.Store
	interval time.Duration
	// changed says that this replica has changed a job, and spares the wait.
	changed signal

	mu          sync.Mutex
	subscribers map[*subscriber]struct{}
}

type subscriber struct {
	job    uuid.UUID
	notify func(job store.Job, exists bool)
}

func newMonitor(cfg Config) *monitor {
	return &monitor{
		store:       cfg.Store,
		interval:    cfg.PollInterval / 5,
		changed:     newSignal(),
		subscribers: map[*subscriber]struct{}{},
	}
}

// subscribe has notify called after each read, one call at a time. It must not block.
func (m *monitor) subscribe(job uuid.UUID, notify func(job store.Job, exists bool)) (unsubscribe func()) {
	s := &subscriber{job: job, notify: notify}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.subscribers[s] = struct{}{}
	return func() {
		m.mu.Lock()
		defer m.mu.Unlock()
		delete(m.subscribers, s)
	}
}

// run reads the jobs at intervals, and after each change, until ctx ends.
func (m *monitor) run(ctx context.Context) {
	ticker := time.NewTicker(m.interval)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
		case <-m.changed:
		case <-ctx.Done():
			return
		}
		m.read(ctx)
	}
}

// read tells each subscriber the state of its job.
func (m *monitor) read(ctx context.Context) {
	var subscribers []*subscriber
	var ids []uuid.UUID
	m.mu.Lock()
	for s := range m.subscribers {
		subscribers = append(subscribers, s)
		ids = append(ids, s.job)
	}
	m.mu.Unlock()

	slices.SortFunc(ids, func(a, b uuid.UUID) int { return slices.Compare(a[:], b[:]) })
	jobs, err := m.store.Jobs(ctx, slices.Compact(ids))
	if err != nil {
		return // The next read makes up for it.
	}
	for _, s := range subscribers {
		job, exists := jobs[s.job]
		s.notify(job, exists)
	}
}
