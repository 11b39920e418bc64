package jobs

import (
	"context"
	"crypto/sha256"
	"fmt"
	"testing"

	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/internal/testing/assert"
)

func TestAFirstStageIsPlannedAtSubmission(t *testing.T) {
	onBoth(t, func(t *testing.T, db store.Config) {
		kind := Kind[int]{
			Name: "early",
			Stages: []Stage[int]{NewFirstStage("letters", func(n int) ([]int, error) { return indexes(n), nil },
				func(ctx context.Context, _ *Input[int], chunk int) ([]byte, error) { return letter(ctx, chunk) })},
			Join: func(ctx context.Context, in *Input[int]) (r Result, err error) {
				r.Body = fmt.Appendf(nil, "%x ", in.RequestHash)
				err = in.EachOutput(ctx, 0, func(_ int, output []byte) error {
					r.Body = append(r.Body, output...)
					return nil
				})
				return r, err
			},
		}
		front, submitter := started(t, db, Config{}, kind)
		job, _, err := submitter.Submit(t.Context(), 3, store.Idempotency{})
		assert.NoError(t, err)
		assert.Equal(t, "state", job.State, store.JobQueued)
		assert.Equal(t, "progress", job.Progress, store.Progress{Stage: 1, Stages: 1, Name: "letters", Chunks: 3})
		empty := submit(t, submitter, 0)

		started(t, db, Config{Workers: 2}, kind)
		front.await(job.ID, store.JobSucceeded)
		front.await(empty, store.JobSucceeded)
		assert.Equal(t, "result", front.result(job.ID), fmt.Sprintf("%x abc", sha256.Sum256([]byte("3"))))
	})
}
