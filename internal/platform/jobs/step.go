package jobs

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/riskd/riskd/internal/platform/pool"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
)

// Codes of the failures that are not refusals by a step.
const (
	// InternalError is a step that kept failing or losing its worker. The log has the cause.
	InternalError fault.Code = "internal_error"
	// Timeout is a step that ran past Config.StepTimeout.
	Timeout fault.Code = "timeout"
)

// step is one attempt at a ticket.
type step struct {
	*Engine
	ticket
	// failures and losses count the earlier attempts that gave an error, and that never reported.
	failures, losses int

	job  store.Job
	kind registered
}

// run loads the step, computes it and saves what it yields.
func (s *step) run(ctx context.Context) error {
	input, err := Persist(ctx, func() ([]byte, error) { return s.load(ctx) })
	if err != nil {
		return s.handleError(ctx, err)
	}
	ctx = store.WithActor(ctx, s.job.Submitter)
	var known bool
	s.kind, known = s.kinds[s.job.Kind]
	switch {
	case !known: // as during an upgrade, when another replica knows it
		s.cfg.Logger.Warn("this build cannot run a job", "job", s.Job, "kind", s.job.Kind)
		return errHandBack
	case len(s.kind.stageNames) != s.job.Progress.Stages:
		return s.giveUp(ctx, "another release of riskd began this job; submit it again")
	case s.losses >= maxLosses:
		return s.giveUp(ctx, fmt.Sprintf(
			"%d workers stopped while running one step of this job; it may need more memory than they have", s.losses))
	}
	result, err := s.computeUntilFinished(ctx, input)
	if err == nil {
		err = s.save(ctx, result)
	}
	if err != nil {
		return s.handleError(ctx, err)
	}
	return nil
}

// computeUntilFinished interrupts the step, and gives errUnneeded, if the job ends meanwhile.
func (s *step) computeUntilFinished(ctx context.Context, input []byte) (stepResult, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	unsubscribe := s.monitor.subscribe(s.Job, func(job store.Job, exists bool) {
		if !exists || job.State.Finished() {
			cancel(errUnneeded)
		}
	})
	defer unsubscribe()
	result, err := s.computeInPool(ctx, input)
	if errors.Is(context.Cause(ctx), errUnneeded) {
		return stepResult{}, errUnneeded
	}
	return result, err
}

// load reads the job and, for a chunk, its input. It may give errUnneeded.
func (s *step) load(ctx context.Context) ([]byte, error) {
	job, err := s.cfg.Store.Job(ctx, s.Job)
	if errors.Is(err, store.ErrNoJob) {
		return nil, errUnneeded
	}
	if err != nil {
		return nil, err
	}
	s.job = job
	if !s.isCurrent(job) {
		return nil, errUnneeded
	}
	if !s.isChunk() {
		return nil, nil
	}
	input, err := s.cfg.Store.ChunkInput(ctx, s.ref())
	if errors.Is(err, store.ErrNoChunk) {
		return nil, errUnneeded
	}
	return input, err
}

// isCurrent reports whether the job stands where the ticket belongs.
func (t ticket) isCurrent(job store.Job) bool {
	planned := t.Stage
	if t.isChunk() {
		planned++
	}
	return !job.State.Finished() && job.Progress.Stage == planned
}

// computeInPool computes the step on a Long worker. It hands the step back if the pool has no room
// for it within a heartbeat: another replica may be idle.
func (s *step) computeInPool(ctx context.Context, input []byte) (result stepResult, err error) {
	waiting, cancel := context.WithTimeout(s.draining, s.cfg.heartbeat())
	defer cancel()
	stop := context.AfterFunc(ctx, cancel)
	defer stop()
	waiting = pool.WithCaller(waiting, s.job.Submitter.Caller)
	waiting = pool.WithForecast(waiting, s.forecast())
	var start time.Time
	err = s.cfg.Pool.Background(waiting, func(worker context.Context) error {
		start = time.Now()
		result, err = Persist(ctx, func() (stepResult, error) { return s.compute(ctx, worker, input) })
		return err
	})
	if start.IsZero() {
		return result, errHandBack
	}
	s.cfg.Metrics.StepRan(s.job.Kind, s.name(), outcomeOf(ctx, err), time.Since(start))
	return result, err
}

// compute marks the job as running, and runs the kind's code within the step's time limit.
func (s *step) compute(ctx, worker context.Context, input []byte) (result stepResult, err error) {
	if s.job.State == store.JobQueued {
		if err := s.cfg.Store.StartJob(ctx, s.Job); err != nil {
			return stepResult{}, err
		}
		s.monitor.changed.raise()
	}
	cache, giveBack := s.caches.take(s.Job)
	isJoin := s.Stage == s.job.Progress.Stages
	defer func() { giveBack(isJoin && err == nil) }()
	limited, cancel := context.WithTimeout(ctx, s.cfg.StepTimeout)
	defer cancel()
	result, err = s.kind.compute(s.cfg.Pool.OnWorker(limited, worker), cache, s.ticket, input)
	// Even without an error: a step that was interrupted may have returned part of its work.
	switch {
	case ctx.Err() != nil:
		return stepResult{}, ctx.Err()
	case limited.Err() != nil:
		return stepResult{}, fault.Errorf(Timeout, "", "one step of the job ran for more than %s", s.cfg.StepTimeout)
	}
	return result, err
}

// name returns the step's label for Metrics.StepRan.
func (s *step) name() string {
	switch {
	case s.isChunk():
		return "chunk"
	case s.Stage < s.job.Progress.Stages:
		return "plan"
	default:
		return "join"
	}
}

// outcomeOf returns the label of a step that has ended with err.
func outcomeOf(ctx context.Context, err error) string {
	refusal, refused := errors.AsType[*fault.Error](err)
	switch {
	case err == nil:
		return "ok"
	case ctx.Err() != nil, errors.Is(err, errHandBack):
		return "interrupted"
	case refused && refusal.Code == Timeout:
		return "timeout"
	case refused:
		return "refused"
	case errors.As(err, new(*pool.PanicError)):
		return "panic"
	default:
		return "error"
	}
}
