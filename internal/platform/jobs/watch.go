package jobs

import (
	"context"
	"errors"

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
		ctx, release := e.untilHalted(ctx)
		defer release()
		e.follow(ctx, job, updates)
	}()
	return updates, nil
}

// follow sends the job, and then each later revision that the monitor has seen, until there is an end.
func (e *Engine) follow(ctx context.Context, job store.Job, updates chan<- store.Job) {
	latest := make(chan store.Job, 1) // holds the zero Job once it is deleted
	unsubscribe := e.monitor.subscribe(job.ID, func(job store.Job, _ bool) {
		select {
		case <-latest:
		default:
		}
		latest <- job
	})
	defer unsubscribe()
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
		sent := job.Revision
		for job.Revision <= sent {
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
