package jobs

import (
	"context"
	"errors"
	"fmt"

	"github.com/riskd/riskd/internal/platform/pool"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
)

// fenced runs write in a transaction with the job locked, and only if the step is still
// needed, so of all the attempts at a step just one has any effect.
func (s *step) fenced(ctx context.Context, write func(context.Context, *store.Tx, store.Job) error) error {
	writeIfNeeded := func(ctx context.Context, tx *store.Tx) error {
		job, err := tx.LockJob(ctx, s.Job)
		if errors.Is(err, store.ErrNoJob) {
			return nil
		}
		if err != nil || !s.isCurrent(job) {
			return err
		}
		if s.isChunk() {
			pending, err := tx.ChunkPending(ctx, s.ref())
			if err != nil || !pending {
				return err
			}
		}
		tx.AfterCommit(s.monitor.changed.raise)
		return write(ctx, tx, job)
	}
	_, err := Persist(ctx, func() (struct{}, error) {
		err := s.cfg.Store.TransactBulk(ctx, "save a step of a job", writeIfNeeded)
		if errors.Is(err, store.ErrUnavailable) {
			s.cfg.Logger.Warn("a step of a job waits to be saved", "job", s.Job, "error", err)
		}
		return struct{}{}, err
	})
	return err
}

// save stores what the step yields and, in the same transaction, queues the steps that follow.
func (s *step) save(ctx context.Context, result stepResult) error {
	return s.fenced(ctx, func(ctx context.Context, tx *store.Tx, job store.Job) error {
		switch {
		case s.isChunk():
			return s.saveChunk(ctx, tx, job, result.Body)
		case s.Stage < job.Progress.Stages:
			return s.savePlan(ctx, tx, job, result.chunks)
		}
		if result.Commit != nil {
			if err := pool.Protect(func() error { return result.Commit(ctx, tx) }); err != nil {
				return err
			}
		}
		_, err := s.finish(ctx, tx, s.Job, store.JobEnd{State: store.JobSucceeded, Result: result.Body})
		return err
	})
}

// saveChunk stores a chunk's output. The stage's last queues the next plan.
func (s *step) saveChunk(ctx context.Context, tx *store.Tx, job store.Job, output []byte) error {
	if err := tx.SaveChunk(ctx, s.ref(), output); err != nil {
		return err
	}
	if job.Progress.Done+1 < job.Progress.Chunks {
		return nil
	}
	_, err := s.enqueue(ctx, tx, s.nextPlan())
	return err
}

// savePlan stores and queues the chunks of a stage or, if it has none, the next plan.
func (s *step) savePlan(ctx context.Context, tx *store.Tx, job store.Job, inputs [][]byte) error {
	var tickets []ticket
	for i := range inputs {
		tickets = append(tickets, ticket{Job: s.Job, Stage: s.Stage, Chunk: i, route: s.route})
	}
	if len(inputs) == 0 {
		tickets = append(tickets, s.nextPlan())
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

// handleError ends the job for a refusal or a last attempt. Otherwise it returns the error,
// and the step is tried again.
func (s *step) handleError(ctx context.Context, err error) error {
	if ctx.Err() != nil || errors.Is(err, errHandBack) || errors.Is(err, errUnneeded) {
		return err
	}
	if refusal, ok := errors.AsType[*fault.Error](err); ok {
		return s.failJob(ctx, *refusal)
	}
	// A step finds its inputs gone if the job has just ended. That is no failure.
	_, stale := s.load(ctx)
	if errors.Is(stale, errUnneeded) {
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
	return s.giveUp(ctx, fmt.Sprintf(
		"a step of this job failed %d times; riskd's log has the cause under the job's id", maxFailures))
}

// giveUp fails the job for a reason that is no fault of its request.
func (s *step) giveUp(ctx context.Context, message string) error {
	return s.failJob(ctx, fault.Error{Code: InternalError, Message: message})
}

// failJob ends the job as failed, if the step is still needed.
func (s *step) failJob(ctx context.Context, failure fault.Error) error {
	return s.fenced(ctx, func(ctx context.Context, tx *store.Tx, _ store.Job) error {
		_, err := s.finish(ctx, tx, s.Job, store.JobEnd{State: store.JobFailed, Failure: failure})
		return err
	})
}
