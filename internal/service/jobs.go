package service

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
)

// Codes of errors about jobs.
const (
	JobNotFound   fault.Code = "job_not_found"
	JobUnfinished fault.Code = "job_unfinished"
	JobCanceled   fault.Code = "job_canceled"
)

// showJob leaves out the result, and those members of a problem that belong to HTTP.
func showJob(job store.Job) contract.Job {
	p := job.Progress
	since := func(t time.Time) *time.Time { return orNull(t, !t.IsZero()) }
	out := contract.Job{
		ID:         job.ID.String(),
		Kind:       contract.JobKind(job.Kind),
		Status:     contract.JobStatus(job.State),
		Revision:   job.Revision,
		Progress:   contract.JobProgress{Stage: p.Stage, Stages: p.Stages, Name: p.Name, Done: p.Done, Total: p.Chunks},
		CreatedAt:  job.CreatedAt,
		StartedAt:  since(job.StartedAt),
		FinishedAt: since(job.FinishedAt),
	}
	if f := job.Failure; f != nil {
		out.Problem = contract.Problem{Code: string(f.Code), Field: f.Field, Detail: f.Error()}
	}
	return out
}

// onJob calls act with the id in ref, and puts the store's refusals in the caller's terms.
func onJob(ref string, act func(uuid.UUID) error) error {
	err := store.ErrNoJob
	if id, ok := parseID(ref); ok {
		err = act(id)
	}
	switch {
	case errors.Is(err, store.ErrNoJob):
		return fault.Errorf(JobNotFound, "id", "no job has the id %s", faults.Quote(ref))
	case errors.Is(err, store.ErrJobUnfinished):
		return fault.Errorf(JobUnfinished, "id",
			"the job has not finished; wait for it, or cancel it with POST /v1/jobs/%s/cancel", ref)
	}
	return err
}

// GetJob returns a job, with its result if it has succeeded.
func (s *Service) GetJob(ctx context.Context, ref string) (out contract.Job, err error) {
	err = onJob(ref, func(id uuid.UUID) error {
		job, err := s.store.Job(ctx, id)
		out = showJob(job)
		if job.State == store.JobSucceeded {
			out.Result, err = s.store.JobResult(ctx, id)
		}
		return err
	})
	return out, err
}

// JobResult returns the JSON that the direct call would have given, or its error.
func (s *Service) JobResult(ctx context.Context, ref string) (result []byte, err error) {
	err = onJob(ref, func(id uuid.UUID) error {
		job, err := s.store.Job(ctx, id)
		if err != nil {
			return err
		}
		switch job.State {
		case store.JobSucceeded:
			if result, err = s.store.JobResult(ctx, id); err != nil {
				return err
			}
			return memory.Hold(ctx, int64(len(result)))
		case store.JobFailed:
			return job.Failure
		case store.JobCanceled:
			return fault.Errorf(JobCanceled, "id", "the job was canceled, and has no result")
		default:
			return store.ErrJobUnfinished
		}
	})
	return result, err
}

// CancelJob ends a job, unless it has finished.
func (s *Service) CancelJob(ctx context.Context, ref string) (out contract.Job, err error) {
	err = onJob(ref, func(id uuid.UUID) error {
		job, err := s.jobs.Cancel(ctx, id)
		out = showJob(job)
		return err
	})
	return out, err
}

// DeleteJob deletes a finished job, but not what it stored.
func (s *Service) DeleteJob(ctx context.Context, ref string) error {
	return onJob(ref, func(id uuid.UUID) error { return s.store.DeleteJob(ctx, id) })
}

// WatchJob sends a job without its result, at once and as it changes. The channel is closed when
// the job has finished, ctx ends or the engine stops.
func (s *Service) WatchJob(ctx context.Context, ref string) (<-chan contract.Job, error) {
	var updates <-chan store.Job
	if err := onJob(ref, func(id uuid.UUID) (err error) {
		updates, err = s.jobs.Watch(ctx, id)
		return err
	}); err != nil {
		return nil, err
	}
	shown := make(chan contract.Job)
	go func() {
		defer close(shown)
		for job := range updates {
			select {
			case shown <- showJob(job):
			case <-ctx.Done():
			}
		}
	}()
	return shown, nil
}

// ListJobs returns a page of the jobs that pass the filters, newest first.
func (s *Service) ListJobs(ctx context.Context, params contract.ListJobsParams) (page contract.JobPage, err error) {
	wanted, err := readPage(params.Limit, params.Cursor)
	if err = cmp.Or(err, contract.CheckEnum("kind", params.Kind),
		contract.CheckEnum("status", params.Status)); err != nil {
		return page, err
	}
	rows, next, err := s.store.ListJobs(ctx, store.JobQuery{
		Kind:  string(params.Kind),
		State: store.JobState(params.Status),
		Page:  wanted,
	})
	page.NextCursor = next
	for _, row := range rows {
		page.Jobs = append(page.Jobs, showJob(row))
	}
	return page, blameCursor(err, "this list")
}

// AwaitJob is JobResult once the job has finished. If ctx ends first, it cancels the job.
func (s *Service) AwaitJob(ctx context.Context, ref string) ([]byte, error) {
	err := onJob(ref, func(id uuid.UUID) error {
		_, err := s.jobs.Wait(ctx, id)
		if ctx.Err() != nil {
			_, err = s.jobs.Cancel(context.WithoutCancel(ctx), id)
		}
		return cmp.Or(ctx.Err(), err)
	})
	if err != nil {
		return nil, err
	}
	return s.JobResult(ctx, ref)
}
