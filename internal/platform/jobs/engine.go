// Package jobs runs long work durably, in chunks that spread over replicas. River hands out
// the steps; their state and results are in the store's own tables. docs/jobs.md says what
// is promised. Of riskd it imports only the store, pool, memory and pkg/fault.
//
// A job of some [Kind] is a row of stages and then a join. A stage is a plan, which yields chunks, and then
// those chunks in parallel. Each plan, chunk and join is a step, and waits in River's queue as a ticket:
//
//	Submit → plan → chunk, chunk, … → plan → chunk, chunk, … → join → result
//
// A worker takes a ticket (worker.go), computes its step (step.go), and in one transaction stores what that
// yields and queues what follows (save.go). If the worker dies, the ticket's lease runs out and another
// takes it (lease.go). Slow jobs hold up neither urgent ones, short ones nor those of other callers (share.go).
//
// Status, lists, results and deletes are plain reads and writes of the store: see its Job,
// ListJobs, JobResult, DeleteJob and JobBacklog.
package jobs

import (
	"context"
	"database/sql"
	"fmt"
	"sync"
	"time"

	"github.com/google/uuid"
	"github.com/riverqueue/river"

	"github.com/riskd/riskd/internal/store"
)

// handBackTimeout is the time that interrupted steps get to return to the queue.
const handBackTimeout = 5 * time.Second

// Engine is one replica's part in running jobs. After Start it is safe for concurrent use.
type Engine struct {
	cfg     Config
	kinds   map[string]registered
	river   *river.Client[*sql.Tx]
	release func() // of River's driver
	// wake makes River look for work at once.
	wake    *wakeUps
	monitor *monitor
	caches  *jobCaches
	leases  leases

	// halted ends when running steps must be handed back, and with it the watches and heartbeat.
	halted context.Context
	halt   context.CancelFunc
	// draining ends when no further step should begin.
	draining context.Context
	drain    context.CancelFunc
	loops    sync.WaitGroup
}

// New returns an engine that can submit, watch and cancel. It takes work after Start.
// Call Stop when done with it, started or not, before closing the store.
func New(cfg Config) (*Engine, error) {
	cfg, err := cfg.withDefaults()
	if err != nil {
		return nil, err
	}
	e := &Engine{
		cfg:     cfg,
		kinds:   map[string]registered{},
		wake:    &wakeUps{pending: newSignal()},
		monitor: newMonitor(cfg),
		caches:  &jobCaches{cfg: cfg, limit: len(queues)*cfg.Workers + 1},
	}
	if err := e.connectRiver(); err != nil {
		return nil, fmt.Errorf("set up the queue of jobs: %w", err)
	}
	e.halted, e.halt = context.WithCancel(context.Background())
	e.draining, e.drain = context.WithCancel(e.halted)
	e.loops.Go(func() { e.monitor.run(e.halted) })
	return e, nil
}

// Start begins to take work, unless Workers is 0. Only Stop ends that, not the end of ctx.
func (e *Engine) Start(ctx context.Context) error {
	if e.cfg.Workers == 0 {
		return nil
	}
	if err := e.river.Start(context.WithoutCancel(ctx)); err != nil {
		return fmt.Errorf("start taking jobs: %w", err)
	}
	e.loops.Go(func() { e.keepLeases(e.halted) })
	e.loops.Go(func() { e.dropAbandonedIndexes(e.halted) })
	return nil
}

// Stop takes no more work and lets the running steps finish until ctx ends. It hands the rest
// back for any replica to run, which may take five seconds more, and ends all watches.
// Nothing is lost even if it fails: the steps then wait for their leases to run out.
func (e *Engine) Stop(ctx context.Context) error {
	e.drain()
	err := e.river.Stop(ctx)
	e.halt()
	if err != nil {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), handBackTimeout)
		defer cancel()
		if err := e.river.Stop(ctx); err != nil {
			return fmt.Errorf("hand back the running steps of jobs: %w", err)
		}
	}
	e.loops.Wait()
	e.release()
	return nil
}

// Cancel ends a job and interrupts its running steps on every replica. It returns the job,
// whose state is not canceled if it had already succeeded or failed, or store.ErrNoJob.
func (e *Engine) Cancel(ctx context.Context, id uuid.UUID) (job store.Job, err error) {
	err = e.cfg.Store.Transact(ctx, "cancel a job", func(ctx context.Context, tx *store.Tx) error {
		job, err = tx.LockJob(ctx, id)
		if err != nil || job.State.Finished() {
			return err
		}
		job, err = e.finish(ctx, tx, id, store.JobEnd{State: store.JobCanceled})
		return err
	})
	if err != nil {
		return store.Job{}, err
	}
	return job, nil
}

// untilHalted returns a context that also ends when the engine halts.
func (e *Engine) untilHalted(ctx context.Context) (_ context.Context, release func()) {
	ctx, cancel := context.WithCancel(ctx)
	stop := context.AfterFunc(e.halted, cancel)
	return ctx, func() {
		stop()
		cancel()
	}
}

// finish ends a job that tx has locked.
func (e *Engine) finish(ctx context.Context, tx *store.Tx, id uuid.UUID, end store.JobEnd) (store.Job, error) {
	job, err := tx.FinishJob(ctx, id, end)
	tx.AfterCommit(func() {
		age := job.FinishedAt.Sub(job.CreatedAt)
		e.cfg.Metrics.JobFinished(job.Kind, job.State, age)
		e.cfg.Logger.Info("job finished",
			"job", id, "kind", job.Kind, "state", job.State, "duration_ms", age.Milliseconds())
		e.monitor.changed.raise()
	})
	return job, err
}
