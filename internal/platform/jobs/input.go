package jobs

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/store"
)

// Input is what a step may read. Its methods wait for a database that is unavailable.
type Input[R any] struct {
	// JobID is the id of the job.
	JobID uuid.UUID
	// Request is shared by the job's steps on this replica: do not change what it points to.
	Request R
	// RequestHash is the SHA-256 of the request as it is stored.
	RequestHash [sha256.Size]byte

	cache *jobCache
	// stage is the number of stages that are done.
	stage int
}

// requestKey is that of a job's decoded request among its memos. It cannot collide with a key of Shared, which
// is a string.
type requestKey struct{}

// newInput returns the input of a step that follows so many stages. A replica decodes the request once.
func newInput[R any](ctx context.Context, cache *jobCache, stage int) (*Input[R], error) {
	in, err := memoize(ctx, cache, requestKey{}, func() (in Input[R], err error) {
		stored, err := Persist(ctx, func() ([]byte, error) { return cache.cfg.Store.JobRequest(ctx, cache.job) })
		if err != nil {
			return in, err
		}
		in.RequestHash = sha256.Sum256(stored)
		err = json.Unmarshal(stored, &in.Request, storedJSON)
		return in, err
	})
	if err != nil {
		return nil, fmt.Errorf("load the request: %w", err)
	}
	in.JobID = cache.job
	in.cache = cache
	in.stage = stage
	return &in, nil
}

// Output returns the output of one chunk of an earlier stage. Both count from 0.
func (in *Input[R]) Output(ctx context.Context, stage, chunk int) ([]byte, error) {
	if err := in.checkEarlier(stage); err != nil {
		return nil, err
	}
	ref := store.ChunkRef{Job: in.JobID, Stage: stage, Chunk: chunk}
	return Persist(ctx, func() ([]byte, error) { return in.cache.cfg.Store.ChunkOutput(ctx, ref) })
}

// EachOutput visits the outputs of an earlier stage in the order of its plan, reading one at
// a time, until visit fails.
func (in *Input[R]) EachOutput(ctx context.Context, stage int, visit func(chunk int, output []byte) error) error {
	if err := in.checkEarlier(stage); err != nil {
		return err
	}
	n, err := Persist(ctx, func() (int, error) { return in.cache.cfg.Store.CountChunks(ctx, in.JobID, stage) })
	if err != nil {
		return err
	}
	for chunk := range n {
		output, err := in.Output(ctx, stage, chunk)
		if err != nil {
			return err
		}
		if err := visit(chunk, output); err != nil {
			return err
		}
	}
	return nil
}

func (in *Input[R]) checkEarlier(stage int) error {
	if stage < 0 || stage >= in.stage {
		return fmt.Errorf("the outputs of stage %d were asked for when %d stages were done", stage, in.stage)
	}
	return nil
}

// Shared returns a value that many steps of a job need, such as a decoded model. A replica
// builds it once for each key, and keeps it while it works on the job. An error is not kept.
// A key always goes with the same T, and the value must be safe for concurrent use.
func Shared[T, R any](ctx context.Context, in *Input[R], key string, build func() (T, error)) (T, error) {
	return memoize(ctx, in.cache, key, build)
}

// Persist repeats an operation while the database is unavailable, so that an outage costs
// neither an attempt nor work that is done. A step puts its own calls to the store in it.
func Persist[T any](ctx context.Context, operation func() (T, error)) (T, error) {
	for delay := 50 * time.Millisecond; ; delay = min(2*delay, 2*time.Second) {
		value, err := operation()
		if !errors.Is(err, store.ErrUnavailable) {
			return value, err
		}
		select {
		case <-time.After(delay):
		case <-ctx.Done():
			return value, ctx.Err()
		}
	}
}
