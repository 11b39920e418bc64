package store

import (
	"context"
	"errors"
	"strings"

	"github.com/google/uuid"
)

// ErrNoChunk means that a chunk does not exist, or is not in the state that the call needs.
var ErrNoChunk = errors.New("no such chunk")

// ChunkRef names a chunk. Stages and chunks count from 0.
type ChunkRef struct {
	Job          uuid.UUID
	Stage, Chunk int
}

const isChunk = `job_id = $1 AND stage = $2 AND chunk = $3`

// NewChunk is a chunk to be stored, with the id of its row in River's queue.
type NewChunk struct {
	Input  []byte
	Ticket int64
}

// PlanStage stores the chunks of the next stage of a locked job. A stage without any leaves the
// progress of the one before on show.
func (tx *Tx) PlanStage(ctx context.Context, job Job, name string, chunks []NewChunk) error {
	if len(chunks) == 0 {
		_, err := tx.SQL.ExecContext(ctx,
			`UPDATE jobs SET planned = planned + 1, revision = revision + 1 WHERE id = $1`, job.ID)
		return err
	}
	for first := 0; first < len(chunks); first += rowsPerStatement {
		var args arguments
		var rows []string
		for i, c := range chunks[first:min(first+rowsPerStatement, len(chunks))] {
			rows = append(rows,
				bindAll(&args, []any{job.ID, job.Progress.Stage, first + i, c.Ticket, notNull(c.Input)}))
		}
		const insert = `INSERT INTO job_chunks (job_id, stage, chunk, ticket, input) VALUES `
		if _, err := tx.SQL.ExecContext(ctx, insert+strings.Join(rows, ", "), args...); err != nil {
			return err
		}
	}
	_, err := tx.SQL.ExecContext(ctx, `UPDATE jobs SET planned = planned + 1, stage_name = $2, chunks = $3,
		chunks_done = 0, revision = revision + 1 WHERE id = $1`, job.ID, name, len(chunks))
	return err
}

// ChunkPending reports whether a chunk exists and has no output yet.
func (tx *Tx) ChunkPending(ctx context.Context, ref ChunkRef) (pending bool, err error) {
	const query = `SELECT EXISTS (SELECT 1 FROM job_chunks WHERE ` + isChunk + ` AND output IS NULL)`
	err = tx.SQL.QueryRowContext(ctx, query, ref.Job, ref.Stage, ref.Chunk).Scan(&pending)
	return pending, err
}

// SaveChunk stores the output of a pending chunk of a locked job, and counts it as done.
func (tx *Tx) SaveChunk(ctx context.Context, ref ChunkRef, output []byte) error {
	const save = `UPDATE job_chunks SET output = $4 WHERE ` + isChunk
	if _, err := tx.SQL.ExecContext(ctx, save, ref.Job, ref.Stage, ref.Chunk, notNull(output)); err != nil {
		return err
	}
	const count = `UPDATE jobs SET chunks_done = chunks_done + 1, revision = revision + 1 WHERE id = $1`
	_, err := tx.SQL.ExecContext(ctx, count, ref.Job)
	return err
}

// ChunkInput returns the input of a pending chunk, or ErrNoChunk.
func (s *Store) ChunkInput(ctx context.Context, ref ChunkRef) ([]byte, error) {
	return s.readChunk(ctx, `SELECT input FROM job_chunks WHERE `+isChunk+` AND output IS NULL`, ref)
}

// ChunkOutput returns the output of a chunk that is done, or ErrNoChunk.
func (s *Store) ChunkOutput(ctx context.Context, ref ChunkRef) ([]byte, error) {
	return s.readChunk(ctx, `SELECT output FROM job_chunks WHERE `+isChunk+` AND output IS NOT NULL`, ref)
}

func (s *Store) readChunk(ctx context.Context, query string, ref ChunkRef) (blob []byte, err error) {
	err = s.do(ctx, "read a chunk", func(ctx context.Context) error {
		return noRowsAs(s.reader.QueryRowContext(ctx, query, ref.Job, ref.Stage, ref.Chunk).Scan(&blob), ErrNoChunk)
	})
	return blob, err
}

// CountChunks returns the number of chunks in a stage of an unfinished job, or ErrNoJob.
func (s *Store) CountChunks(ctx context.Context, job uuid.UUID, stage int) (n int, err error) {
	err = s.do(ctx, "count chunks", func(ctx context.Context) error {
		const query = `SELECT (SELECT count(*) FROM job_chunks WHERE job_id = $1 AND stage = $2)
			FROM jobs WHERE id = $1 AND ` + jobUnfinished
		return noRowsAs(s.reader.QueryRowContext(ctx, query, job, stage).Scan(&n), ErrNoJob)
	})
	return n, err
}
