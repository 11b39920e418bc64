package work

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/platform/jobs"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/service/wire"
	"github.com/riskd/riskd/internal/store"
)

// Queue takes jobs of one kind. Their input, an I, is a request that has been checked, with everything that it
// names written out, so that later changes to the store cannot alter the job. Its JSON is stored.
type Queue[I any] struct {
	// Claim, if set, keeps what an input names from being deleted, before its job is acknowledged.
	Claim func(ctx context.Context, input I, job uuid.UUID) error

	kind  string
	store *store.Store
	// submitter is nil in a service without an engine.
	submitter *jobs.Submitter[I]
}

// Register makes a kind of job known to the engine, if there is one, and returns its queue.
func Register[I any](env *Env, kind jobs.Kind[I]) Queue[I] {
	q := Queue[I]{kind: kind.Name, store: env.Store}
	if env.Jobs != nil {
		q.submitter = jobs.Register(env.Jobs, kind)
		env.Metrics.ExpectJobs(kind.Name)
	}
	return q
}

// Submit queues the input that prepare makes of a request. If key is not nil and an equal request has used it,
// it returns that request's job instead.
func Submit[I, R any](
	ctx context.Context, q Queue[I], req R, key *string, prepare func(context.Context, R) (I, error),
) (contract.Job, error) {
	once, err := request.Idempotency(ctx, key, "jobs/"+q.kind, req)
	if err != nil {
		return contract.Job{}, err
	}
	first, err := q.store.LookupJob(ctx, once)
	if !errors.Is(err, store.ErrNoJob) {
		return wire.ToJob(first), err
	}
	input, err := prepare(ctx, req)
	if err != nil {
		return contract.Job{}, err
	}
	return q.Add(ctx, input, once)
}

// Add queues an input.
func (q Queue[I]) Add(ctx context.Context, input I, once store.Idempotency) (contract.Job, error) {
	if q.submitter == nil {
		return contract.Job{}, errors.New("this service was made without an engine for jobs")
	}
	job, replayed, err := q.submitter.Submit(ctx, input, once)
	if err == nil && q.Claim != nil && !replayed {
		err = q.Claim(ctx, input, job.ID)
	}
	return wire.ToJob(job), err
}

// JobResult makes the reply of the direct call the result of its job.
func JobResult[T any](reply T) (jobs.Result, error) {
	body, err := document.Encode("the result of a job", reply)
	return jobs.Result{Body: body}, err
}

// Outputs gathers, in order, the lists that the chunks of a stage gave as JSON.
func Outputs[T, I any](ctx context.Context, in *jobs.Input[I], stage int) (all []T, err error) {
	err = in.EachOutput(ctx, stage, func(chunk int, output []byte) error {
		var part []T
		if err := json.Unmarshal(output, &part); err != nil {
			return fmt.Errorf("decode the output of chunk %d: %w", chunk, err)
		}
		all = append(all, part...)
		return nil
	})
	return all, err
}

// LeastChunkTime is the cost of the smallest chunk that is worth its trip to the database.
const LeastChunkTime = 200 * time.Millisecond

// ChunkTime is the cost to aim at in the chunks of work of this cost: enough of them for many
// workers, each worth the trip to the database, and well within the limit on their number.
func ChunkTime(total time.Duration) time.Duration {
	return max(min(total/16, time.Second), LeastChunkTime, 3*total/jobs.MaxChunks)
}

// Pack gathers neighbouring items into chunks that cost size or more, but for the last.
func Pack[T any](items []T, size time.Duration, cost func(T) time.Duration) (chunks [][]T) {
	var filled time.Duration
	first := 0
	for i, item := range items {
		filled += cost(item)
		if filled >= size || i == len(items)-1 {
			chunks = append(chunks, items[first:i+1])
			first, filled = i+1, 0
		}
	}
	return chunks
}
