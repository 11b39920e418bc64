package store

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/riskd/riskd/pkg/fault"
)

// Errors of jobs, to test for with errors.Is.
var (
	// ErrNoJob means that no job has the id.
	ErrNoJob = errors.New("no such job")
	// ErrNoResult means that the job has not succeeded.
	ErrNoResult = errors.New("the job has no result")
	// ErrJobUnfinished means that the job is queued or running.
	ErrJobUnfinished = errors.New("the job has not finished")
	// ErrBacklogFull means that as many jobs are unfinished as are allowed.
	ErrBacklogFull = errors.New("too many jobs are unfinished")
)

// JobState only moves forward: queued, running, then one of the other three for good.
type JobState string

// The states of a job.
const (
	JobQueued    JobState = "queued"
	JobRunning   JobState = "running"
	JobSucceeded JobState = "succeeded"
	JobFailed    JobState = "failed"
	JobCanceled  JobState = "canceled"
)

// Finished reports whether the state is final.
func (s JobState) Finished() bool { return s != JobQueued && s != JobRunning }

const (
	jobUnfinished   = `state IN ('queued', 'running')`
	countUnfinished = `SELECT count(*) FROM jobs WHERE ` + jobUnfinished
)

// Job is the status of a job at an instant.
type Job struct {
	// ID is a UUIDv7.
	ID    uuid.UUID
	Kind  string
	State JobState
	// Revision counts from 1 and rises with every change.
	Revision int64
	Progress Progress
	// StartedAt and FinishedAt are zero until then.
	CreatedAt, StartedAt, FinishedAt time.Time
	// Failure is set in the state JobFailed, and only then.
	Failure *fault.Error
	// Submitter is the actor of whatever the job stores.
	Submitter Actor
}

func (j Job) subject() Subject { return Subject{Kind: KindJob, ID: j.ID.String(), Name: j.Kind} }

// Progress describes the last stage that was planned.
type Progress struct {
	// Stage counts from 1 to Stages. It is 0 until the first stage is planned.
	Stage, Stages int
	Name          string
	// Done of the stage's Chunks are stored.
	Done, Chunks int
}

const jobColumns = `id, kind, state, revision, planned, stages, stage_name, chunks_done, chunks,
	created_at, started_at, finished_at, error_code, error_field, error_message, caller, caller_name, request_id`

// selectJob is the query of job $1.
const selectJob = `SELECT ` + jobColumns + ` FROM jobs WHERE id = $1`

// scanJob reads jobColumns.
func scanJob(row scanner) (j Job, err error) {
	var failure fault.Error
	p := &j.Progress
	err = row.Scan(&j.ID, &j.Kind, &j.State, &j.Revision, &p.Stage, &p.Stages, &p.Name, &p.Done, &p.Chunks,
		utc{&j.CreatedAt}, utc{&j.StartedAt}, utc{&j.FinishedAt}, &failure.Code, &failure.Field, &failure.Message,
		&j.Submitter.Caller, &j.Submitter.Name, &j.Submitter.RequestID)
	if j.State == JobFailed {
		j.Failure = &failure
	}
	return j, noRowsAs(err, ErrNoJob)
}

// Job returns the status of a job, or ErrNoJob.
func (s *Store) Job(ctx context.Context, id uuid.UUID) (Job, error) {
	return readOne(ctx, s, "get a job", scanJob, selectJob, id)
}

// Jobs returns those of the jobs that exist.
func (s *Store) Jobs(ctx context.Context, ids []uuid.UUID) (map[uuid.UUID]Job, error) {
	found := make(map[uuid.UUID]Job, len(ids))
	err := s.do(ctx, "get jobs", func(ctx context.Context) error {
		for batch := range slices.Chunk(ids, rowsPerStatement) {
			var args arguments
			query := `SELECT ` + jobColumns + ` FROM jobs WHERE id IN ` + bindAll(&args, batch)
			jobs, err := queryAll(ctx, s.reader, scanJob, query, args...)
			if err != nil {
				return err
			}
			for _, job := range jobs {
				found[job.ID] = job
			}
		}
		return nil
	})
	return found, err
}

// JobQuery selects a page of jobs. A filter at its zero value is not applied.
type JobQuery struct {
	Kind  string
	State JobState
	Page
}

// ListJobs returns jobs newest first, and the cursor of the next page if there is one.
func (s *Store) ListJobs(ctx context.Context, q JobQuery) (jobs []Job, next string, err error) {
	return listing[Job]{
		table:   "jobs",
		columns: jobColumns,
		scan:    scanJob,
		key:     func(j Job) (time.Time, uuid.UUID) { return j.CreatedAt, j.ID },
		equals:  []textFilter{{"kind", q.Kind}, {"state", string(q.State)}},
	}.read(ctx, s, q.Page)
}

// JobBacklog returns the number of unfinished jobs.
func (s *Store) JobBacklog(ctx context.Context) (int, error) {
	return readOne(ctx, s, "count unfinished jobs", scanValue[int], countUnfinished)
}

// JobRequest returns the request of an unfinished job, or ErrNoJob.
func (s *Store) JobRequest(ctx context.Context, id uuid.UUID) ([]byte, error) {
	const query = `SELECT request FROM job_requests WHERE job_id = $1`
	return readOne(ctx, s, "read a job's request", scanValueOr[[]byte](ErrNoJob), query, id)
}

// JobResult returns a job's result byte for byte, or ErrNoJob, or ErrNoResult.
func (s *Store) JobResult(ctx context.Context, id uuid.UUID) ([]byte, error) {
	const query = `SELECT state, result FROM jobs LEFT JOIN job_results ON job_id = id WHERE id = $1`
	scan := func(row scanner) (result []byte, err error) {
		var state JobState
		err = row.Scan(&state, &result)
		if err == nil && state != JobSucceeded {
			return nil, ErrNoResult
		}
		return result, noRowsAs(err, ErrNoJob)
	}
	return readOne(ctx, s, "read a job's result", scan, query, id)
}

// DeleteJob removes a finished job with its result, and frees its idempotency key.
// It gives ErrNoJob or ErrJobUnfinished.
func (s *Store) DeleteJob(ctx context.Context, id uuid.UUID) error {
	return s.Transact(ctx, "delete a job", func(ctx context.Context, tx *Tx) error {
		job, err := tx.LockJob(ctx, id)
		if err != nil {
			return err
		}
		if !job.State.Finished() {
			return ErrJobUnfinished
		}
		if err := tx.exec(ctx, `DELETE FROM jobs WHERE id = $1`, id); err != nil {
			return err
		}
		return tx.audit(ctx, Deleted, job.subject())
	})
}

// LookupJob returns the job that has an idempotency key, so that a repeated request need not be
// prepared again. It gives ErrNoJob for an unused key, and ErrKeyConflict if the request hashes differ.
func (s *Store) LookupJob(ctx context.Context, once Idempotency) (Job, error) {
	if once.Key == "" {
		return Job{}, ErrNoJob
	}
	return lookUp(ctx, s, scanJob, jobByKey, once)
}

var jobByKey = `SELECT ` + jobColumns + `, request_hash FROM jobs` +
	whereKey(`FROM jobs AS makers WHERE makers.id = jobs.id`)
