package service

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/internal/platform/pool"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// quickLimit is the most that work may be expected to take and still share the quick workers.
const quickLimit = 2 * time.Millisecond

// task describes a computation before it runs.
type task struct {
	operation metrics.Operation
	model     metrics.Model
	// cost is a rough forecast of its time on a worker.
	cost time.Duration
	footprint
}

func (t task) class() pool.Class {
	if t.cost <= quickLimit {
		return pool.Quick
	}
	return pool.Long
}

// compute is the one way into the pool.
func (s *Service) compute(
	ctx context.Context, t task, work func(context.Context) error,
) (took time.Duration, err error) {
	if err := s.admit(ctx, t); err != nil {
		s.metrics.Computed(t.operation, t.model, outcomeOf(err), 0)
		return 0, err
	}
	class := t.class()
	wait, err := s.pool.Do(ctx, class, func(ctx context.Context) error {
		if class == pool.Long { // Quick work has no time to fill much memory.
			claim, err := s.memory.Claim(ctx, t.need.Alone(), memoryPatience)
			if err != nil {
				return err
			}
			defer claim.Release()
			ctx = pool.WithAllowance(claim.In(ctx), s.memory.Parts(t.need.Part))
		}
		start := time.Now()
		defer func() { took = time.Since(start) }()
		return work(ctx)
	})
	if !errors.Is(err, pool.ErrFull) {
		s.metrics.Waited(class, wait)
	}
	s.metrics.Computed(t.operation, t.model, outcomeOf(err), took)
	return took, err
}

// memoryPatience is the longest that a worker stands idle while its task waits for memory.
const memoryPatience = 10 * time.Second

// admit refuses a task before it queues, or else holds what it will leave until the request is answered.
func (s *Service) admit(ctx context.Context, t task) error {
	if err := s.memory.CheckWork(t.need.Alone()); err != nil && t.class() == pool.Long {
		return err
	}
	return memory.Hold(ctx, t.leaves)
}

func outcomeOf(err error) metrics.Outcome {
	switch {
	case err == nil:
		return metrics.OK
	case errors.Is(err, pool.ErrFull):
		return metrics.QueueFull
	case errors.Is(err, memory.ErrFull):
		return metrics.MemoryFull
	case errors.Is(err, context.Canceled):
		return metrics.Canceled
	case errors.Is(err, context.DeadlineExceeded):
		return metrics.TimedOut
	case errors.As(err, new(*fault.Error)), memory.Refused(err):
		return metrics.Refused
	case errors.As(err, new(*pool.PanicError)):
		return metrics.Panicked
	default:
		return metrics.Failed
	}
}

// runner spreads parts of a task over idle workers. It may be used only inside that task's compute.
func (s *Service) runner(t task) volatility.Runner {
	return func(ctx context.Context, n int, item func(context.Context, int) error) error {
		if s.progress == nil || ctx.Value(withinPart{}) != nil {
			return s.pool.Each(ctx, t.class(), n, item)
		}
		var done atomic.Int64
		return s.pool.Each(context.WithValue(ctx, withinPart{}, true), t.class(),
			n, func(ctx context.Context, i int) error {
				defer func() { s.progress(int(done.Add(1)), n) }()
				return item(ctx, i)
			})
	}
}

// withinPart marks the context of a part, whose own parts are not reported as progress.
type withinPart struct{}

// spread is the runner of a job's step.
func (s *Service) spread(ctx context.Context, n int, item func(context.Context, int) error) error {
	return s.pool.Each(ctx, pool.Long, n, item)
}
