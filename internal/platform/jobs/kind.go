package jobs

import (
	"context"
	"time"

	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
)

// Kind is a kind of job, whose request is an R. Its stages run in order, then Join.
//
// Any step may run more than once, on any replica, and twice at the same time; the first to
// finish counts. So a step must depend only on the request and on earlier outputs (choose
// seeds before Submit), change nothing outside, and return soon after its context ends.
// It holds a Long worker: it may call the pool's Each, but not Do.
//
// A *fault.Error from a step fails the job at once. Any other error, or a panic, is retried.
type Kind[R any] struct {
	// Name is stored with each job. Change it when R, a chunk or an output changes its form.
	Name string
	// Stages may be empty, for work that is one step.
	Stages []Stage[R]
	Join   func(context.Context, *Input[R]) (Result, error)
	// Need, if set, estimates the memory that the job's steps share on a replica, and that of each.
	Need func(context.Context, *Input[R]) (memory.Need, error)
	// StepCost, if set, forecasts the time of the longest step, when the job is submitted. Without it, steps are
	// taken to be short.
	StepCost func(R) time.Duration
	// Urgent jobs wait for no other work, and slow work gives way to them.
	Urgent bool
}

// Result is what a job yields.
type Result struct {
	// Body is stored as the job's result.
	Body []byte
	// Commit, if set, writes the kind's own rows in the transaction that finishes the job.
	// They are therefore written once, and only if the job succeeds. It should only write,
	// and may be called again after a rollback. Its errors count as those of Join.
	Commit func(context.Context, *store.Tx) error
}

// checkSize refuses a part of a job that is too large to store.
func checkSize(what string, size int) error {
	if size > MaxBytes {
		return fault.Errorf(fault.LimitExceeded, "", "the job's %s takes %d bytes and may take %d; split the job",
			what, size, MaxBytes)
	}
	return nil
}

// stepResult is what a step yields: the chunks of a plan, or else a result, which for a chunk
// is only a body.
type stepResult struct {
	chunks [][]byte
	Result
}

// registered is a Kind without its type.
type registered struct {
	stageNames []string
	// compute gets an input only for a chunk.
	compute func(ctx context.Context, cache *jobCache, t ticket, input []byte) (stepResult, error)
}

// compute runs the kind's own code for a step, once there is memory for it.
func (k Kind[R]) compute(ctx context.Context, cache *jobCache, t ticket, input []byte) (r stepResult, err error) {
	if k.Need != nil {
		need, err := k.need(ctx, cache, t.Stage)
		if err != nil {
			return r, err
		}
		var release func()
		ctx, release, err = cache.admit(ctx, need)
		if err != nil {
			return r, err
		}
		defer release()
	}
	in, err := newInput[R](ctx, cache, t.Stage)
	if err != nil {
		return r, err
	}
	switch {
	case t.isChunk():
		r.Body, err = k.Stages[t.Stage].run(ctx, in, input)
	case t.Stage < len(k.Stages):
		r.chunks, err = k.Stages[t.Stage].plan(ctx, in)
	default:
		r.Result, err = k.Join(ctx, in)
	}
	if err != nil {
		return stepResult{}, err
	}
	return r, checkSize("output", len(r.Body))
}

// need returns the job's memory, which a replica estimates once.
func (k Kind[R]) need(ctx context.Context, cache *jobCache, stage int) (memory.Need, error) {
	return memoize(ctx, cache, needKey{}, func() (memory.Need, error) {
		in, err := newInput[R](ctx, cache, stage)
		if err != nil {
			return memory.Need{}, err
		}
		return k.Need(ctx, in)
	})
}
