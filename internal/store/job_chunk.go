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
		return tx.exec(ctx, `UPDATE jobs SET planned = planned + 1, revision = revision + 1 WHERE id = $1`, job.ID)
	}
	for first := 0; first < len(chunks); first += rowsPerStatement {
		var args arguments
		var rows []string
		for i, c := range chunks[first:min(first+rowsPerStatement, len(chunks))] {
			rows = append(rows, args.tuple(job.ID, job.Progress.Stage, first+i, c.Ticket, notNull(c.Input)))
		}
		const insert = `INSERT INTO job_chunks (job_id, stage, chunk, ticket, input) VALUES `
		if err := tx.exec(ctx, insert+strings.Join(rows, ", "), args...); err != nil {
			return err
		}
	}
	return tx.exec(ctx, `UPDATE jobs SET planned = planned + 1, stage_name = $2, chunks = $3,
		chunks_done = 0, revision = revision + 1 WHERE id = $1`, job.ID, name, len(chunks))
}

// ChunkPending reports whether a chunk exists and has no output yet.
func (tx *Tx) ChunkPending(ctx context.Context, ref ChunkRef) (bool, error) {
	const query = `SELECT EXISTS (SELECT 1 FROM job_chunks WHERE ` + isChunk + ` AND output IS NULL)`
	return scanValue[bool](tx.row(ctx, query, ref.Job, ref.Stage, ref.Chunk))
}

// SaveChunk stores the output of a pending chunk of a locked job, and counts it as done.
func (tx *Tx) SaveChunk(ctx context.Context, ref ChunkRef, output []byte) error {
	const save = `UPDATE job_chunks SET output = $4 WHERE ` + isChunk
	if err := tx.exec(ctx, save, ref.Job, ref.Stage, ref.Chunk, notNull(output)); err != nil {
		return err
	}
	const count = `UPDATE jobs SET chunks_done = chunks_done + 1, revision = revision + 1 WHERE id = $1`
	return tx.exec(ctx, count, ref.Job)
}

// ChunkInput returns the input of a pending chunk, or ErrNoChunk.
func (s *Store) ChunkInput(ctx context.Context, ref ChunkRef) ([]byte, error) {
	return s.readChunk(ctx, `SELECT input FROM job_chunks WHERE `+isChunk+` AND output IS NULL`, ref)
}

// ChunkOutput returns the output of a chunk that is done, or ErrNoChunk.
func (s *Store) ChunkOutput(ctx context.Context, ref ChunkRef) ([]byte, error) {
	return s.readChunk(ctx, `SELECT output FROM job_chunks WHERE `+isChunk+` AND output IS NOT NULL`, ref)
}

func (s *Store) readChunk(ctx context.Context, query string, ref ChunkRef) ([]byte, error) {
	return readOne(ctx, s, "read a chunk", scanValueOr[[]byte](ErrNoChunk), query, ref.Job, ref.Stage, ref.Chunk)
}

// CountChunks returns the number of chunks in a stage of an unfinished job, or ErrNoJob.
func (s *Store) CountChunks(ctx context.Context, job uuid.UUID, stage int) (int, error) {
	const query = `SELECT (SELECT count(*) FROM job_chunks WHERE job_id = $1 AND stage = $2)
		FROM jobs WHERE id = $1 AND ` + jobUnfinished
	return readOne(ctx, s, "count chunks", scanValueOr[int](ErrNoJob), query, job, stage)
}
