// Package activity holds the use cases that look at what riskd does and did: its jobs, its events and its audit log.
//
// It may import no other use case.
package activity

import (
	"cmp"
	"context"
	"errors"

	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/platform/memory"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/service/wire"
	"github.com/riskd/riskd/internal/service/work"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
)

// Codes of errors about jobs.
const (
	JobNotFound   fault.Code = "job_not_found"
	JobUnfinished fault.Code = "job_unfinished"
	JobCanceled   fault.Code = "job_canceled"
)

// Service has the use cases.
type Service struct{ env *work.Env }

// New returns them.
func New(env *work.Env) *Service { return &Service{env} }

// onJob calls act with the id in ref, and puts the store's refusals in the caller's terms.
func onJob[T any](ref string, act func(uuid.UUID) (T, error)) (result T, err error) {
	err = store.ErrNoJob
	if id, ok := request.ParseID(ref); ok {
		result, err = act(id)
	}
	switch {
	case errors.Is(err, store.ErrNoJob):
		err = fault.Errorf(JobNotFound, "id", "no job has the id %s", faults.Quote(ref))
	case errors.Is(err, store.ErrJobUnfinished):
		err = fault.Errorf(JobUnfinished, "id",
			"the job has not finished; wait for it, or cancel it with POST /v1/jobs/%s/cancel", ref)
	}
	return result, err
}

// Job returns a job, with its result if it has succeeded.
func (s *Service) Job(ctx context.Context, ref string) (contract.Job, error) {
	return onJob(ref, func(id uuid.UUID) (contract.Job, error) {
		job, err := s.env.Store.Job(ctx, id)
		reply := wire.ToJob(job)
		if job.State == store.JobSucceeded {
			reply.Result, err = s.env.Store.JobResult(ctx, id)
		}
		return reply, err
	})
}

// JobResult returns the JSON that the direct call would have given, or its error.
func (s *Service) JobResult(ctx context.Context, ref string) ([]byte, error) {
	return onJob(ref, func(id uuid.UUID) ([]byte, error) {
		job, err := s.env.Store.Job(ctx, id)
		switch {
		case err != nil:
			return nil, err
		case job.State == store.JobFailed:
			return nil, job.Failure
		case job.State == store.JobCanceled:
			return nil, fault.Errorf(JobCanceled, "id", "the job was canceled, and has no result")
		case job.State != store.JobSucceeded:
			return nil, store.ErrJobUnfinished
		}
		result, err := s.env.Store.JobResult(ctx, id)
		if err != nil {
			return nil, err
		}
		return result, memory.Hold(ctx, int64(len(result)))
	})
}

// AwaitJob is JobResult once the job has finished. If ctx ends first, it cancels the job.
func (s *Service) AwaitJob(ctx context.Context, ref string) ([]byte, error) {
	_, err := onJob(ref, func(id uuid.UUID) (store.Job, error) {
		job, err := s.env.Jobs.Wait(ctx, id)
		if ctx.Err() != nil {
			job, err = s.env.Jobs.Cancel(context.WithoutCancel(ctx), id)
		}
		return job, cmp.Or(ctx.Err(), err)
	})
	if err != nil {
		return nil, err
	}
	return s.JobResult(ctx, ref)
}

// CancelJob ends a job, unless it has finished.
func (s *Service) CancelJob(ctx context.Context, ref string) (contract.Job, error) {
	job, err := onJob(ref, func(id uuid.UUID) (store.Job, error) { return s.env.Jobs.Cancel(ctx, id) })
	return wire.ToJob(job), err
}

// DeleteJob deletes a finished job, but not what it stored.
func (s *Service) DeleteJob(ctx context.Context, ref string) error {
	_, err := onJob(ref, func(id uuid.UUID) (uuid.UUID, error) { return id, s.env.Store.DeleteJob(ctx, id) })
	return err
}

// WatchJob sends a job without its result, at once and as it changes. The channel is closed when
// the job has finished, ctx ends or the engine stops.
func (s *Service) WatchJob(ctx context.Context, ref string) (<-chan contract.Job, error) {
	updates, err := onJob(ref, func(id uuid.UUID) (<-chan store.Job, error) { return s.env.Jobs.Watch(ctx, id) })
	if err != nil {
		return nil, err
	}
	replies := make(chan contract.Job)
	go func() {
		defer close(replies)
		for job := range updates {
			select {
			case replies <- wire.ToJob(job):
			case <-ctx.Done():
			}
		}
	}()
	return replies, nil
}

// ListJobs returns a page of the jobs that pass the filters, newest first.
func (s *Service) ListJobs(ctx context.Context, params contract.ListJobsParams) (contract.JobPage, error) {
	page, err := request.Page(params.Limit, params.Cursor)
	err = cmp.Or(err, contract.CheckEnum("kind", params.Kind), contract.CheckEnum("status", params.Status))
	if err != nil {
		return contract.JobPage{}, err
	}
	query := wire.JobQueryOf(params)
	query.Page = page
	rows, next, err := s.env.Store.ListJobs(ctx, query)
	return contract.JobPage{Jobs: wire.ToJobs(rows), NextCursor: next}, request.ExplainCursor(err, "this list")
}
