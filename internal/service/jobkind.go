package service

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/go-json-experiment/json"
	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/jobs"
	"github.com/riskd/riskd/internal/series"
	"github.com/riskd/riskd/internal/store"
)

// jobKind is a kind of job. Its order, an R, is a request that has been checked, with everything
// that it names written out, so that later changes to the store cannot alter the job.
type jobKind[R any] struct{ name string }

// jobKinds has an entry for each call of newJobKind, which New runs.
var jobKinds []func(*Service)

// newJobKind declares a kind, as a variable of the file that defines it. define may leave out the Name.
func newJobKind[R any](name string, define func(*Service) jobs.Kind[R]) jobKind[R] {
	jobKinds = append(jobKinds, func(s *Service) {
		kind := define(s)
		kind.Name = name
		s.submitters.Store(name, jobs.Register(s.jobs, kind))
		s.metrics.ExpectJobs(name)
	})
	return jobKind[R]{name}
}

// submit queues the order that prepare gives. If key is not nil and an equal request has used it,
// it returns that request's job instead.
func (k jobKind[R]) submit(ctx context.Context, s *Service, key *string, request any, prepare func() (R, error)) (contract.Job, error) {
	once, err := idempotency(key, "jobs/"+k.name, request)
	if err != nil {
		return contract.Job{}, err
	}
	if first, err := s.store.LookupJob(ctx, once); !errors.Is(err, store.ErrNoJob) {
		return showJob(first), err
	}
	order, err := prepare()
	if err != nil {
		return contract.Job{}, err
	}
	return k.enqueue(ctx, s, order, once)
}

func (k jobKind[R]) enqueue(ctx context.Context, s *Service, order R, once store.Idempotency) (contract.Job, error) {
	registered, _ := s.submitters.Load(k.name)
	submitter, ok := registered.(*jobs.Submitter[R])
	if !ok {
		return contract.Job{}, errors.New("this service was made without an engine for jobs")
	}
	job, replayed, err := submitter.Submit(ctx, order, once)
	if claims, ok := any(order).(claimer); ok && err == nil && !replayed {
		err = claims.claim(ctx, s, job.ID)
	}
	return showJob(job), err
}

// claimer is an order that keeps what it names from being deleted, before its job is acknowledged.
type claimer interface {
	claim(ctx context.Context, s *Service, job uuid.UUID) error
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
func (s *Service) saveFromJob(ctx context.Context, job uuid.UUID, prepare func() (draft, error)) (contract.Model, error) {
	once := store.Idempotency{Key: "job\n" + job.String(), RequestHash: job[:]} // No caller's key has a line feed.
	prepare = sync.OnceValues(prepare)
	return jobs.Persist(ctx, func() (contract.Model, error) { return s.saveOnce(ctx, once, prepare) })
}

// frozen is clean data in an order.
type frozen struct {
	Account series.Account `json:"account"`
	Values  []byte         `json:"values"`
}

func freeze(data *series.Panel) frozen { return frozen{data.Account(), data.Encode()} }

func (f frozen) thaw() (*series.Panel, error) { return series.Decode(f.Values, f.Account) }

// ended returns a context under which a fit checks its input and then stops.
func ended(ctx context.Context) context.Context {
	ctx, cancel := context.WithCancel(ctx)
	cancel()
	return ctx
}

// refusalOnly takes the error of a call under an ended context.
func refusalOnly(err error) error {
	if errors.Is(err, context.Canceled) {
		return nil
	}
	return err
}
