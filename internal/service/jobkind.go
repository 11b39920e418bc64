package service

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/go-json-experiment/json"
	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/platform/jobs"
	"github.com/riskd/riskd/internal/store"
)

// jobKinds are all the kinds of job.
type jobKinds struct {
	fit          jobKind[fitOrder]
	selection    jobKind[selectionOrder]
	backtest     jobKind[backtestOrder]
	monitoring   jobKind[monitorOrder]
	batch        jobKind[*batchOrder]
	verification jobKind[verificationOrder]
}

func (s *Service) registerJobs() {
	s.kinds = jobKinds{
		fit:          register(s, s.fitKind()),
		selection:    register(s, s.selectionKind()),
		backtest:     register(s, s.backtestKind()),
		monitoring:   register(s, s.monitoringKind()),
		batch:        register(s, s.batchKind()),
		verification: register(s, s.verificationKind()),
	}
	s.kinds.batch.claim = s.claimBatch
}

// jobKind is a kind of job. Its order, an R, is a request that has been checked, with everything
// that it names written out, so that later changes to the store cannot alter the job.
type jobKind[R any] struct {
	name  string
	store *store.Store
	// submitter is nil in a service without an engine.
	submitter *jobs.Submitter[R]
	// claim, if set, keeps what an order names from being deleted, before its job is acknowledged.
	claim func(ctx context.Context, order R, job uuid.UUID) error
}

func register[R any](s *Service, kind jobs.Kind[R]) jobKind[R] {
	k := jobKind[R]{name: kind.Name, store: s.store}
	if s.jobs != nil {
		k.submitter = jobs.Register(s.jobs, kind)
		s.metrics.ExpectJobs(kind.Name)
	}
	return k
}

// submit queues the order that prepare gives. If key is not nil and an equal request has used it,
// it returns that request's job instead.
func (k jobKind[R]) submit(
	ctx context.Context, key *string, request any, prepare func() (R, error),
) (contract.Job, error) {
	once, err := idempotency(key, "jobs/"+k.name, request)
	if err != nil {
		return contract.Job{}, err
	}
	if first, err := k.store.LookupJob(ctx, once); !errors.Is(err, store.ErrNoJob) {
		return showJob(first), err
	}
	order, err := prepare()
	if err != nil {
		return contract.Job{}, err
	}
	return k.enqueue(ctx, order, once)
}

func (k jobKind[R]) enqueue(ctx context.Context, order R, once store.Idempotency) (contract.Job, error) {
	if k.submitter == nil {
		return contract.Job{}, errors.New("this service was made without an engine for jobs")
	}
	job, replayed, err := k.submitter.Submit(ctx, order, once)
	if k.claim != nil && err == nil && !replayed {
		err = k.claim(ctx, order, job.ID)
	}
	return showJob(job), err
}

// resultOf makes a reply the result of a job.
func resultOf[T any](reply T, err error) (jobs.Result, error) {
	if err != nil {
		return jobs.Result{}, err
	}
	body, err := json.Marshal(reply)
	if err != nil {
		return jobs.Result{}, fmt.Errorf("encode the result of a job: %w", err)
	}
	return jobs.Result{Body: body}, nil
}

// saveFromJob is saveOnce for a join, which may run again and must outlast an outage of the database.
func (s *Service) saveFromJob(
	ctx context.Context, job uuid.UUID, prepare func() (draft, error),
) (contract.Model, error) {
	once := store.Idempotency{Key: "job\n" + job.String(), RequestHash: job[:]} // No caller's key has a line feed.
	prepare = sync.OnceValues(prepare)
	return jobs.Persist(ctx, func() (contract.Model, error) { return s.saveOnce(ctx, once, prepare) })
}
