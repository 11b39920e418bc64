package store

import (
	"context"
	"errors"

	"github.com/google/uuid"

	"github.com/riskd/riskd/pkg/fault"
)

// backlogLock is the key of an advisory lock: "riskdj" in ASCII.
const backlogLock int64 = 0x7269736b646a

// NewJob is a job to be stored.
type NewJob struct {
	Kind    string
	Stages  int
	Request []byte
	Once    Idempotency
}

// InsertJob stores a queued job. If a job has its idempotency key, it returns that job with
// replayed set, or ErrKeyConflict if the kinds or the request hashes differ.
func (tx *Tx) InsertJob(ctx context.Context, n NewJob) (job Job, replayed bool, err error) {
	const insert = `INSERT INTO jobs (id, kind, state, revision, stages, created_at, key_hash, request_hash,
			caller, caller_name, request_id)
		VALUES ($1, $2, 'queued', 1, $3, $4, $5, $6, $7, $8, $9)
		ON CONFLICT (key_hash) WHERE key_hash IS NOT NULL DO NOTHING RETURNING ` + jobColumns
	id, err := uuid.NewV7()
	if err != nil {
		return Job{}, false, err
	}
	by := actorOf(ctx)
	for {
		job, err = scanJob(tx.row(ctx, insert, id, n.Kind, n.Stages, Now(), n.Once.keyHash(), n.Once.requestHash(),
			by.Caller, by.Name, by.RequestID))
		if !errors.Is(err, ErrNoJob) {
			break
		}
		// The key is taken, unless its job has been deleted this instant.
		job, err = tx.replayJob(ctx, n)
		if !errors.Is(err, ErrNoJob) {
			return job, true, err
		}
	}
	if err != nil {
		return Job{}, false, err
	}
	const keepRequest = `INSERT INTO job_requests (job_id, request) VALUES ($1, $2)`
	if err := tx.exec(ctx, keepRequest, id, notNull(n.Request)); err != nil {
		return Job{}, false, err
	}
	return job, false, tx.audit(ctx, Submitted, job.subject())
}

// replayJob locks and returns the job that has n's key, or gives ErrNoJob or ErrKeyConflict.
func (tx *Tx) replayJob(ctx context.Context, n NewJob) (Job, error) {
	first, err := scanReplay(tx.row(ctx, jobByKey, n.Once.arguments()...), scanJob, n.Once)
	if err != nil {
		return Job{}, err
	}
	if first.Kind != n.Kind {
		return Job{}, ErrKeyConflict
	}
	return tx.LockJob(ctx, first.ID)
}

// JobCount is the number of one caller's jobs of one kind.
type JobCount struct {
	Caller, Kind string
	Jobs         int
}

// CountUnfinishedJobs counts the queued and running jobs, those of this transaction included.
func (tx *Tx) CountUnfinishedJobs(ctx context.Context) ([]JobCount, error) {
	const query = `SELECT caller, kind, count(*) FROM jobs WHERE ` + jobUnfinished + ` GROUP BY caller, kind`
	scan := func(row scanner) (c JobCount, err error) {
		err = row.Scan(&c.Caller, &c.Kind, &c.Jobs)
		return c, err
	}
	return queryAll(ctx, tx.SQL, scan, query)
}

// CheckBacklog gives ErrBacklogFull if more than limit jobs are unfinished, those of this
// transaction included. Callers take turns until they commit, so call it last.
func (tx *Tx) CheckBacklog(ctx context.Context, limit int) error {
	if tx.store.postgres != nil {
		if err := tx.exec(ctx, `SELECT pg_advisory_xact_lock($1)`, backlogLock); err != nil {
			return err
		}
	}
	n, err := scanValue[int](tx.row(ctx, countUnfinished))
	if err == nil && n > limit {
		return ErrBacklogFull
	}
	return err
}

// StartJob moves a job from queued to running, and leaves any other alone.
func (s *Store) StartJob(ctx context.Context, id uuid.UUID) error {
	const update = `UPDATE jobs SET state = 'running', started_at = $2, revision = revision + 1
		WHERE id = $1 AND state = 'queued'`
	_, err := s.write(ctx, "start a job", update, id, Now())
	return err
}

// LockJob returns a job, or ErrNoJob, and keeps others from changing it until the transaction
// ends. Every change to a job or its chunks comes after it.
func (tx *Tx) LockJob(ctx context.Context, id uuid.UUID) (Job, error) {
	return scanJob(tx.row(ctx, selectJob+tx.store.onPostgres(" FOR UPDATE"), id))
}

// JobEnd is how a job finishes.
type JobEnd struct {
	State JobState
	// Result goes with JobSucceeded, and Failure with JobFailed.
	Result  []byte
	Failure fault.Error
}

// FinishJob ends a locked, unfinished job, and removes its request, chunks and waiting tickets.
func (tx *Tx) FinishJob(ctx context.Context, id uuid.UUID, end JobEnd) (Job, error) {
	for _, remove := range []string{
		`DELETE FROM river_job WHERE state <> 'running'
			AND id IN (SELECT ticket FROM job_chunks WHERE job_id = $1 AND output IS NULL)`,
		`DELETE FROM job_chunks WHERE job_id = $1`,
		`DELETE FROM job_requests WHERE job_id = $1`,
	} {
		if err := tx.exec(ctx, remove, id); err != nil {
			return Job{}, err
		}
	}
	if end.State == JobSucceeded {
		const insert = `INSERT INTO job_results (job_id, result) VALUES ($1, $2)`
		if err := tx.exec(ctx, insert, id, notNull(end.Result)); err != nil {
			return Job{}, err
		}
	}
	const update = `UPDATE jobs SET state = $2, finished_at = $3, revision = revision + 1,
		error_code = $4, error_field = $5, error_message = $6 WHERE id = $1 RETURNING ` + jobColumns
	job, err := scanJob(tx.row(ctx, update, id, string(end.State), Now(),
		asText(string(end.Failure.Code)), asText(end.Failure.Field), asText(end.Failure.Message)))
	if err == nil && end.State == JobCanceled {
		err = tx.audit(ctx, Canceled, job.subject())
	}
	return job, err
}
