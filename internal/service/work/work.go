// Package work runs the computations of the use cases: on a worker of the pool once there is memory, or as
// durable jobs. It also has their cache.
//
// It may import the store, the platform, contract, document, request and wire, and no use case.
package work

import (
	"context"
	"errors"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/riskd/riskd/internal/platform/jobs"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/platform/metrics"
	"github.com/riskd/riskd/internal/platform/pool"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/covariance"
	"github.com/riskd/riskd/pkg/fault"
	"github.com/riskd/riskd/pkg/volatility"
)

// QuickLimit is the most that a task may be expected to take and still share the quick workers.
const QuickLimit = 2 * time.Millisecond

// memoryPatience is the longest that a worker stands idle while its task waits for memory.
const memoryPatience = 10 * time.Second

// Env is what every use case runs on. service.Config describes its parts.
type Env struct {
	Store    *store.Store
	Pool     *pool.Pool
	Memory   *memory.Budget
	Metrics  *metrics.Metrics
	Jobs     *jobs.Engine
	Log      *slog.Logger
	Build    document.Build
	Progress func(done, parts int)
}

// Task describes a computation before it runs.
type Task struct {
	// Operation and Model label it in the metrics.
	Operation metrics.Operation
	Model     metrics.Model
	// Cost is a rough forecast of its time on a worker.
	Cost time.Duration
	// Urgent marks the calls of the nightly batch, to which slow work gives way.
	Urgent bool
	// Need is the memory that it takes while it runs, and ReplyBytes what then stays until the request is answered.
	// Both are estimated from above. The tests of internal/handlers hold them to measured peaks.
	Need       memory.Need
	ReplyBytes int64
}

// Class says which lane of the pool takes the task.
func (t Task) Class() pool.Class {
	if t.Cost <= QuickLimit {
		return pool.Quick
	}
	return pool.Long
}

func (t Task) forecast() pool.Forecast { return pool.Forecast{Cost: t.Cost, Urgent: t.Urgent} }

// JobNeed is the memory of the task as a job, where no request holds the reply.
func (t Task) JobNeed() memory.Need { return t.Need.Plus(Shared(t.ReplyBytes)) }

// PassNeed estimates the memory of a pass over so many series and rows, where there is no model to ask.
func PassNeed(series, rows int) memory.Need {
	return memory.Need(covariance.Spec{}.FilterMemory(series, rows))
}

// HoldDecoded charges a request for a stored document, its decoded form and the reply made from that.
func HoldDecoded(ctx context.Context, stored []byte) error {
	const copies = 4
	return memory.Hold(ctx, copies*int64(len(stored)))
}

// Shared is a need that does not grow with the number of workers.
func Shared(bytes int64) memory.Need { return memory.Need{Shared: bytes} }

// Func is a computation. run spreads its parts over idle workers, and may be used only until it returns.
type Func func(ctx context.Context, run volatility.Runner) error

// Run is the one way into the pool. It returns the time for which the task held a worker.
func (e *Env) Run(ctx context.Context, t Task, compute Func) (took time.Duration, err error) {
	if err := e.admit(ctx, t); err != nil {
		e.Metrics.Computed(t.Operation, t.Model, outcomeOf(err), 0)
		return 0, err
	}
	class := t.Class()
	if class == pool.Long {
		ctx = pool.WithForecast(ctx, t.forecast())
	}
	wait, err := e.Pool.Do(ctx, class, func(ctx context.Context) error {
		if class == pool.Long { // Quick work has no time to fill much memory.
			claim, err := e.claim(ctx, t)
			if err != nil {
				return err
			}
			defer claim.Release()
			ctx = pool.WithAllowance(claim.In(ctx), e.Memory.Parts(t.Need.Part))
		}
		start := time.Now()
		defer func() { took = time.Since(start) }()
		return compute(ctx, e.runner(class))
	})
	if !errors.Is(err, pool.ErrFull) {
		e.Metrics.Waited(class, wait)
	}
	e.Metrics.Computed(t.Operation, t.Model, outcomeOf(err), took)
	return took, err
}

// claim waits for the memory of a long task.
func (e *Env) claim(ctx context.Context, t Task) (*memory.Claim, error) {
	if t.forecast().Slow() {
		return e.Memory.ClaimLast(ctx, t.Need.Alone(), memoryPatience)
	}
	return e.Memory.Claim(ctx, t.Need.Alone(), memoryPatience)
}

// admit refuses a task before it queues, or else holds the memory of its reply until the request is answered.
func (e *Env) admit(ctx context.Context, t Task) error {
	if t.Class() == pool.Long {
		if err := e.Memory.CheckWork(t.Need.Alone()); err != nil {
			return err
		}
	}
	return memory.Hold(ctx, t.ReplyBytes)
}

// outcomeOf labels the end of a task for the metrics.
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

// withinPart marks the context of a part, whose own parts are not reported as progress.
type withinPart struct{}

// runner spreads the parts of a task over the idle workers of its class, and reports their progress.
func (e *Env) runner(class pool.Class) volatility.Runner {
	return func(ctx context.Context, n int, part func(context.Context, int) error) error {
		if e.Progress == nil || ctx.Value(withinPart{}) != nil {
			return e.Pool.Each(ctx, class, n, part)
		}
		var done atomic.Int64
		ctx = context.WithValue(ctx, withinPart{}, true)
		return e.Pool.Each(ctx, class, n, func(ctx context.Context, i int) error {
			defer func() { e.Progress(int(done.Add(1)), n) }()
			return part(ctx, i)
		})
	}
}

// Spread is the volatility.Runner of a job's step.
func (e *Env) Spread(ctx context.Context, n int, part func(context.Context, int) error) error {
	return e.Pool.Each(ctx, pool.Long, n, part)
}

// DryRun returns the refusal that a call of the library would give, without its work. Under a context that has
// ended, such a call checks its input and then stops.
func DryRun(ctx context.Context, call func(context.Context) error) error {
	ctx, cancel := context.WithCancel(ctx)
	cancel()
	if err := call(ctx); !errors.Is(err, context.Canceled) {
		return err
	}
	return nil
}

// IsFull reports whether an error says that the server has no room just now.
func IsFull(err error) bool {
	return errors.Is(err, pool.ErrFull) || errors.Is(err, memory.ErrFull) || errors.Is(err, store.ErrBacklogFull)
}
