package jobs

import (
	"context"
	"crypto/sha256"
	"fmt"

	"github.com/go-json-experiment/json"

	"github.com/riskd/riskd/internal/platform/pool"
	"github.com/riskd/riskd/internal/store"
)

// Submitter submits jobs of one kind.
type Submitter[R any] struct {
	engine *Engine
	kind   Kind[R]
}

// Register adds a kind, before Start. Every replica should register the same kinds.
// It panics on a kind without a name or a Join, and on a name given twice.
func Register[R any](e *Engine, kind Kind[R]) *Submitter[R] {
	if _, taken := e.kinds[kind.Name]; taken || kind.Name == "" || kind.Join == nil {
		panic(fmt.Sprintf("jobs: kind %q needs a name of its own and a Join", kind.Name))
	}
	entry := registered{compute: kind.compute}
	for _, stage := range kind.Stages {
		entry.stageNames = append(entry.stageNames, stage.name)
	}
	e.kinds[kind.Name] = entry
	return &Submitter[R]{engine: e, kind: kind}
}

// Submit stores a job, with the request as JSON. Once it returns, the job will finish.
//
// If a job has the idempotency key, Submit returns it as it is now, with replayed set, or
// store.ErrKeyConflict if it came from another request. Without a RequestHash, the stored
// request is compared. A full backlog gives store.ErrBacklogFull, but not to a replay.
func (s *Submitter[R]) Submit(
	ctx context.Context, request R, once store.Idempotency,
) (job store.Job, replayed bool, err error) {
	encoded, err := json.Marshal(request, storedJSON)
	if err != nil {
		return store.Job{}, false, fmt.Errorf("encode the request of a job: %w", err)
	}
	if err := checkSize("request", len(encoded)); err != nil {
		return store.Job{}, false, err
	}
	if once.Key != "" && once.RequestHash == nil {
		sum := sha256.Sum256(encoded)
		once.RequestHash = sum[:]
	}
	var first [][]byte
	if stages := s.kind.Stages; len(stages) > 0 && stages[0].atSubmit != nil {
		if first, err = stages[0].atSubmit(request); err != nil {
			return store.Job{}, false, err
		}
	}
	n := store.NewJob{Kind: s.kind.Name, Stages: len(s.kind.Stages), Request: encoded, Once: once}
	steps := pool.Forecast{Urgent: s.kind.Urgent}
	if s.kind.StepCost != nil {
		steps.Cost = s.kind.StepCost(request)
	}
	return s.engine.submit(ctx, n, first, steps)
}

// submit stores a job and queues its first steps. It takes the chunks of the first stage, or none to have it
// planned by a step.
func (e *Engine) submit(
	ctx context.Context, n store.NewJob, first [][]byte, steps pool.Forecast,
) (job store.Job, replayed bool, err error) {
	err = e.cfg.Store.Transact(ctx, "submit a job", func(ctx context.Context, tx *store.Tx) error {
		job, replayed, err = tx.InsertJob(ctx, n)
		if err != nil || replayed {
			return err
		}
		counts, err := tx.CountUnfinishedJobs(ctx)
		if err != nil {
			return err
		}
		standing := standingOf(job, counts)
		job, err = e.queueFirstSteps(ctx, tx, job, first, standing.route(steps))
		if err != nil {
			return err
		}
		tx.AfterCommit(func() { e.cfg.Metrics.JobSubmitted(n.Kind) })
		return tx.CheckBacklog(ctx, standing.backlog(e.cfg.Backlog, steps.Urgent))
	})
	if err != nil {
		return store.Job{}, false, err
	}
	return job, replayed, nil
}

// queueFirstSteps queues the chunks of a new job's first stage or, without any, its plan. It returns the job as
// it then is.
func (e *Engine) queueFirstSteps(
	ctx context.Context, tx *store.Tx, job store.Job, chunks [][]byte, r route,
) (store.Job, error) {
	plan := &step{Engine: e, ticket: ticket{Job: job.ID, Chunk: planChunk, route: r}, kind: e.kinds[job.Kind]}
	if len(chunks) == 0 {
		_, err := e.enqueue(ctx, tx, plan.ticket)
		return job, err
	}
	if err := plan.savePlan(ctx, tx, job, chunks); err != nil {
		return job, err
	}
	return tx.LockJob(ctx, job.ID)
}
