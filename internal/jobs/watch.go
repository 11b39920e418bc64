package jobs

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/store"
)

// ErrStopped means that the engine stopped while a job was awaited. The job goes on.
var ErrStopped = errors.New("this replica is shutting down")

// Watch sends the status of a job at once and then as it changes, on whichever replica. A slow
// reader misses some revisions, never the last. The channel is closed after a finished state,
// or without one if the job is deleted, ctx ends or the engine stops. A watch outlasts an
// outage of the database. An unknown id gives store.ErrNoJob.
func (e *Engine) Watch(ctx context.Context, id uuid.UUID) (<-chan store.Job, error) {
	job, err := e.cfg.Store.Job(ctx, id)
	if err != nil {
		return nil, err
	}
	updates := make(chan store.Job)
	go func() {
		defer close(updates)
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		defer context.AfterFunc(e.halted, cancel)()
		e.follow(ctx, job, updates)
	}()
	return updates, nil
}

func (e *Engine) follow(ctx context.Context, job store.Job, updates chan<- store.Job) {
	latest := make(chan store.Job, 1) // holds the zero Job once it is deleted
	defer e.monitor.subscribe(job.ID, func(job store.Job, _ bool) {
		select {
		case <-latest:
		default:
		}
		latest <- job
	})()
	e.monitor.changed.raise() // It may have changed since it was read.
	for {
		select {
		case updates <- job:
		case <-ctx.Done():
			return
		}
		if job.State.Finished() {
			return
		}
		for sent := job.Revision; job.Revision <= sent; {
			select {
			case job = <-latest:
			case <-ctx.Done():
				return
			}
			if job.ID == uuid.Nil {
				return
			}
		}
	}
}

// Wait returns a job once it has finished, in whichever state.
func (e *Engine) Wait(ctx context.Context, id uuid.UUID) (store.Job, error) {
	updates, err := e.Watch(ctx, id)
	if err != nil {
		return store.Job{}, err
	}
	for job := range updates {
		if job.State.Finished() {
			return job, nil
		}
	}
	switch {
	case ctx.Err() != nil:
		return store.Job{}, ctx.Err()
	case e.halted.Err() != nil:
		return store.Job{}, ErrStopped
	default:
		return store.Job{}, store.ErrNoJob
	}
}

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
	return &monitor{store: cfg.Store, interval: cfg.PollInterval / 5, changed: newSignal(), subscribers: map[*subscriber]struct{}{}}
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

func (m *monitor) read(ctx context.Context) {
	var subscribers []*subscriber
	var ids []uuid.UUID
	m.mu.Lock()
	for s := range m.subscribers {
		subscribers, ids = append(subscribers, s), append(ids, s.job)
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
