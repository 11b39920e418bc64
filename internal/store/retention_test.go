package store

import (
	"context"
	"testing"

	"github.com/riskd/riskd/internal/testing/assert"
)

func TestAFinishedJobKeepsNoScratchAndADeletedOneNoKey(t *testing.T) {
	onBoth(t, func(t *testing.T, cfg Config) {
		s, ctx := open(t, cfg), t.Context()
		once := Idempotency{Key: "k", RequestHash: []byte("r")}
		for state, results := range map[JobState]int{JobSucceeded: 1, JobFailed: 0, JobCanceled: 0} {
			var job Job
			assert.ErrorIs(t, s.Transact(ctx, "submit", func(ctx context.Context, tx *Tx) (err error) {
				job, _, err = tx.InsertJob(ctx, NewJob{Kind: "fit", Request: []byte("request"), Once: once})
				return err
			}), nil)
			execute(t, s, `INSERT INTO job_chunks (job_id, stage, chunk, ticket, input, output) VALUES ($1, 0, 0, `+
				`1, $2, $2), ($1, 0, 1, 2, $2, NULL)`,
				job.ID, []byte("scratch"))
			assert.ErrorIs(t, s.Transact(ctx, "finish", func(ctx context.Context, tx *Tx) error {
				_, err := tx.FinishJob(ctx, job.ID, JobEnd{State: state, Result: []byte("result")})
				return err
			}), nil)
			wantRows(t, s, "job_chunks", 0)
			wantRows(t, s, "job_requests", 0)
			wantRows(t, s, "job_results", results)
			_, err := s.LookupJob(ctx, once)
			assert.ErrorIs(t, err, nil)

			assert.ErrorIs(t, s.DeleteJob(ctx, job.ID), nil)
			wantRows(t, s, "job_results", 0)
			_, err = s.LookupJob(ctx, once)
			assert.ErrorIs(t, err, ErrNoJob)
		}
	})
}
