package jobs

import (
	"context"
	"errors"
	"time"

	"github.com/riverqueue/river"
)

var (
	// errHandBack returns a step to the queue without counting an attempt.
	errHandBack = errors.New("the step is left to another worker")
	// errUnneeded drops a step that another attempt has done, or whose job has ended.
	errUnneeded = errors.New("the step is no longer needed")
)

// refetchDelay is the time that River needs to free a step's slot.
const refetchDelay = 2 * time.Millisecond

// worker is what River calls with each ticket.
type worker struct {
	river.WorkerDefaults[ticket]
	engine *Engine
}

// NextRetry doubles the delay with each error.
func (w *worker) NextRetry(row *river.Job[ticket]) time.Time {
	return time.Now().Add(w.engine.cfg.RetryDelay << min(len(row.Errors), maxFailures))
}

// Work makes one attempt at a step. It returns nil only if the step is no longer needed.
func (w *worker) Work(ctx context.Context, row *river.Job[ticket]) error {
	e := w.engine
	releaseLease := e.leases.hold(row.ID)
	defer releaseLease()
	// A slot that is freed during a fetch would otherwise stay idle until the next one.
	defer func() { time.AfterFunc(refetchDelay, func() { e.wake.raise(row.Queue) }) }()

	ctx, release := e.untilHalted(ctx)
	defer release()

	s := &step{Engine: e, ticket: row.Args, failures: len(row.Errors), losses: row.Attempt - 1 - len(row.Errors)}
	err := s.run(ctx)
	switch {
	case err == nil || errors.Is(err, errUnneeded):
		return nil
	case e.draining.Err() != nil && (ctx.Err() != nil || errors.Is(err, errHandBack)):
		return river.JobSnooze(0) // Another replica may take it at once.
	case errors.Is(err, errHandBack):
		return river.JobSnooze(e.cfg.PollInterval)
	default:
		return err
	}
}
