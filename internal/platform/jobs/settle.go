package jobs

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"

	"github.com/riskd/riskd/internal/platform/pool"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
)

// settle is the fence. It runs write with the job locked, and only if the step is still
// needed, so of all the attempts at a step just one has any effect.
func (s *step) settle(ctx context.Context, write func(context.Context, *store.Tx, store.Job) error) error {
	fenced := func(ctx context.Context, tx *store.Tx) error {
		job, err := tx.LockJob(ctx, s.Job)
		if errors.Is(err, store.ErrNoJob) {
			return nil
		} else if err != nil || !s.isCurrent(job) {
			return err
		}
		if s.isChunk() {
			if pending, err := tx.ChunkPending(ctx, s.ref()); err != nil || !pending {
				return err
			}
		}
		tx.AfterCommit(s.monitor.changed.raise)
		return write(ctx, tx, job)
	}
	_, err := Persist(ctx, func() (struct{}, error) {
		err := s.cfg.Store.TransactBulk(ctx, "save a step of a job", fenced)
		if errors.Is(err, store.ErrUnavailable) {
			s.cfg.Logger.Warn("a step of a job waits to be saved", "job", s.Job, "error", err)
		}
		return struct{}{}, err
	})
	return err
}

// save stores what the step yields and, in the same transaction, queues the steps that follow.
func (s *step) save(ctx context.Context, p product) error {
	return s.settle(ctx, func(ctx context.Context, tx *store.Tx, job store.Job) error {
		switch {
		case s.isChunk():
			return s.saveChunk(ctx, tx, job, p.Body)
		case s.Stage < job.Progress.Stages:
			return s.savePlan(ctx, tx, job, p.chunks)
		}
		if err := p.commit(ctx, tx); err != nil {
			return err
		}
		_, err := s.finish(ctx, tx, s.Job, store.JobEnd{State: store.JobSucceeded, Result: p.Body})
		return err
	})
}

func (r Result) commit(ctx context.Context, tx *store.Tx) (err error) {
	if r.Commit == nil {
		return nil
	}
	defer func() {
		if value := recover(); value != nil {
			err = &pool.PanicError{Value: fmt.Sprint(value), Stack: debug.Stack()}
		}
	}()
	return r.Commit(ctx, tx)
}

func (s *step) saveChunk(ctx context.Context, tx *store.Tx, job store.Job, output []byte) error {
	if err := tx.SaveChunk(ctx, s.ref(), output); err != nil || job.Progress.Done+1 < job.Progress.Chunks {
		return err
	}
	_, err := s.enqueue(ctx, tx, planTicket(s.Job, s.Stage+1))
	return err
}

func (s *step) savePlan(ctx context.Context, tx *store.Tx, job store.Job, inputs [][]byte) error {
	var tickets []ticket
	for i := range inputs {
		tickets = append(tickets, ticket{Job: s.Job, Stage: s.Stage, Chunk: i})
	}
	if len(inputs) == 0 {
		tickets = append(tickets, planTicket(s.Job, s.Stage+1))
	}
	ids, err := s.enqueue(ctx, tx, tickets...)
	if err != nil {
		return err
	}
	chunks := make([]store.NewChunk, len(inputs))
	for i, input := range inputs {
		chunks[i] = store.NewChunk{Input: input, Ticket: ids[i]}
	}
	return tx.PlanStage(ctx, job, s.kind.stageNames[s.Stage], chunks)
}

// failed ends the job for a refusal or a last attempt. Otherwise it returns the error,
// and the step is tried again.
func (s *step) failed(ctx context.Context, err error) error {
	if ctx.Err() != nil || errors.Is(err, errHandBack) || errors.Is(err, errUnneeded) {
		return err
	}
	if refusal, ok := errors.AsType[*fault.Error](err); ok {
		return s.fail(ctx, *refusal)
	}
	// A step finds its inputs gone if the job has just ended. That is no failure.
	if _, stale := s.load(ctx); errors.Is(stale, errUnneeded) {
		return stale
	}
	log := s.cfg.Logger.With("job", s.Job, "kind", s.job.Kind, "stage", s.Stage,
		"chunk", s.Chunk, "attempt", s.failures+1)
	if panicked, ok := errors.AsType[*pool.PanicError](err); ok {
		log = log.With("stack", string(panicked.Stack))
	}
	log.Error("a step of a job failed", "error", err)
	if s.failures+1 < maxFailures {
		return err
	}
	return s.fail(ctx, fault.Error{Code: InternalError, Message: fmt.Sprintf(
		"a step of this job failed %d times; riskd's log has the cause under the job's id", maxFailures)})
}

func (s *step) fail(ctx context.Context, failure fault.Error) error {
	return s.settle(ctx, func(ctx context.Context, tx *store.Tx, _ store.Job) error {
		_, err := s.finish(ctx, tx, s.Job, store.JobEnd{State: store.JobFailed, Failure: failure})
		return err
	})
}
