package store

import (
	"bytes"
	"context"

	"github.com/google/uuid"
)

// LookupJob returns the job that has an idempotency key, so that a repeated request need not be
// prepared again. It gives ErrNoJob for an unused key, and ErrKeyConflict if the request hashes differ.
func (s *Store) LookupJob(ctx context.Context, once Idempotency) (Job, error) {
	if once.Key == "" {
		return Job{}, ErrNoJob
	}
	var id uuid.UUID
	var firstRequest []byte
	err := s.do(ctx, "look up an idempotency key", func(ctx context.Context) error {
		const query = `SELECT id, request_hash FROM jobs WHERE key_hash = $1`
		return noRowsAs(s.reader.QueryRowContext(ctx, query, once.keyHash()).Scan(&id, &firstRequest), ErrNoJob)
	})
	if err != nil {
		return Job{}, err
	}
	if !bytes.Equal(firstRequest, once.RequestHash) {
		return Job{}, ErrKeyConflict
	}
	return s.Job(ctx, id)
}
