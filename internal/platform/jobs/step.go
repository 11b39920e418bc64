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

func (s *step) run(ctx context.Context) error {
	input, err := Persist(ctx, func() ([]byte, error) { return s.load(ctx) })
	if err != nil {
		return s.failed(ctx, err)
	}
	ctx = store.WithActor(ctx, s.job.Submitter)
	var known bool
	s.kind, known = s.kinds[s.job.Kind]
	switch {
	case !known: // as during an upgrade, when another replica knows it
		s.cfg.Logger.Warn("this build cannot run a job", "job", s.Job, "kind", s.job.Kind)
		return errHandBack
	case len(s.kind.stageNames) != s.job.Progress.Stages:
		return s.fail(ctx, fault.Error{
			Code:    InternalError,
			Message: "another release of riskd began this job; submit it again",
		})
	case s.losses >= maxLosses:
		return s.fail(ctx, fault.Error{Code: InternalError, Message: fmt.Sprintf(
			"%d workers stopped while running one step of this job; it may need more memory than they have", s.losses)})
	}
	p, err := s.computeUntilFinished(ctx, input)
	if err == nil {
		err = s.save(ctx, p)
	}
	if err != nil {
		return s.failed(ctx, err)
	}
	return nil
}

// computeUntilFinished interrupts the step, and gives errUnneeded, if the job ends meanwhile.
func (s *step) computeUntilFinished(ctx context.Context, input []byte) (product, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	defer s.monitor.subscribe(s.Job, func(job store.Job, exists bool) {
		if !exists || job.State.Finished() {
			cancel(errUnneeded)
		}
	})()
	p, err := s.computeInPool(ctx, input)
	if errors.Is(context.Cause(ctx), errUnneeded) {
		return product{}, errUnneeded
	}
	return p, err
}

// load reads the job and, for a chunk, its input. It may give errUnneeded.
func (s *step) load(ctx context.Context) (input []byte, err error) {
	job, err := s.cfg.Store.Job(ctx, s.Job)
	if err == nil {
		s.job = job
		if !s.isCurrent(job) {
			return nil, errUnneeded
		}
		if s.isChunk() {
			input, err = s.cfg.Store.ChunkInput(ctx, s.ref())
		}
	}
	if errors.Is(err, store.ErrNoJob) || errors.Is(err, store.ErrNoChunk) {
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

// computeInPool hands the step back if interactive calls keep the pool busy for a heartbeat:
// another replica may be idle.
func (s *step) computeInPool(ctx context.Context, input []byte) (p product, err error) {
	waiting, cancel := context.WithTimeout(s.draining, s.cfg.heartbeat())
	defer cancel()
	defer context.AfterFunc(ctx, cancel)()
	var start time.Time
	err = s.cfg.Pool.Background(waiting, func(context.Context) error {
		start = time.Now()
		p, err = Persist(ctx, func() (product, error) { return s.compute(ctx, input) })
		return err
	})
	if start.IsZero() {
		return p, errHandBack
	}
	s.cfg.Metrics.StepRan(s.job.Kind, s.name(), outcomeOf(ctx, err), time.Since(start))
	return p, err
}

func (s *step) compute(ctx context.Context, input []byte) (p product, err error) {
	if s.job.State == store.JobQueued {
		if err := s.cfg.Store.StartJob(ctx, s.Job); err != nil {
			return product{}, err
		}
		s.monitor.changed.raise()
	}
	from, giveBack := s.sources.take(s.Job)
	defer func() { giveBack(err == nil && s.Stage == s.job.Progress.Stages) }()
	limited, cancel := context.WithTimeout(ctx, s.cfg.StepTimeout)
	defer cancel()
	p, err = s.kind.compute(limited, from, s.ticket, input)
	// Even without an error: a step that was interrupted may have returned part of its work.
	switch {
	case ctx.Err() != nil:
		return product{}, ctx.Err()
	case limited.Err() != nil:
		return product{}, fault.Errorf(Timeout, "", "one step of the job ran for more than %s", s.cfg.StepTimeout)
	}
	return p, err
}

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
