// Package models holds the use cases on fitted models: fit, store, get, list and delete. It also lets the other
// use cases fit, save, load and compute on one.
//
// Of the other use cases it may import datasets.
package models

import (
	"cmp"
	"context"
	"errors"

	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/base/faults"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/platform/jobs"
	"github.com/riskd/riskd/internal/risk/model"
	"github.com/riskd/riskd/internal/service/datasets"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/request"
	"github.com/riskd/riskd/internal/service/wire"
	"github.com/riskd/riskd/internal/service/work"
	"github.com/riskd/riskd/internal/store"
	"github.com/riskd/riskd/pkg/fault"
)

// NotFound is the code for a reference that matches no stored model.
const NotFound fault.Code = "model_not_found"

// Service has the use cases.
type Service struct {
	env       *work.Env
	datasets  *datasets.Service
	refs      *resolver
	cache     *work.Cache[uuid.UUID, *Model]
	fitSingle model.SingleFitter
	fits      work.Queue[fitInput]
}

// New returns them. service.Config describes the last two arguments.
func New(env *work.Env, data *datasets.Service, cacheBytes int64, fitSingle model.SingleFitter) *Service {
	s := &Service{
		env:       env,
		datasets:  data,
		refs:      newResolver(env.Store.ResolveModel),
		cache:     work.NewCache[uuid.UUID, *Model](cacheBytes),
		fitSingle: fitSingle,
	}
	s.fits = work.Register(env, jobs.Kind[fitInput]{
		Name:     "fit",
		Join:     s.runFitJob,
		Need:     fitJobNeed,
		StepCost: fitInput.stepCost,
	})
	return s
}

// parseRef reads an id, a name or name@version.
func parseRef(ref string) (store.ModelRef, error) {
	if id, ok := request.ParseID(ref); ok {
		return store.ModelRef{ID: id}, nil
	}
	name, version, err := request.ParseVersioned("ref", ref)
	return store.ModelRef{Name: name, Version: version}, err
}

// Is reports whether ref could mean a stored model: it is its id, its name, or its name and version.
func (m *Model) Is(ref string) bool {
	parsed, err := parseRef(ref)
	if err != nil || parsed.Name == "" {
		return err == nil && parsed.ID == m.ID
	}
	return parsed.Name == m.Reply.Name && (parsed.Version == 0 || parsed.Version == m.Reply.Version)
}

// ExplainMissing adds the reference to the store's report that it found nothing.
func ExplainMissing(err error, ref string) error {
	if errors.Is(err, store.ErrNotFound) {
		return fault.Errorf(NotFound, "ref", "no stored model matches %s", faults.Quote(ref))
	}
	return err
}

// Get returns the model that ref names.
func (s *Service) Get(ctx context.Context, ref string) (contract.Model, error) {
	m, err := s.Load(ctx, ref)
	if err != nil {
		return contract.Model{}, err
	}
	return m.Reply, nil
}

// Load asks the database which model ref means, because another replica may have deleted it or added a version.
// Only what belongs to an id, and so never changes, is cached.
func (s *Service) Load(ctx context.Context, ref string) (*Model, error) {
	parsed, err := parseRef(ref)
	if err != nil {
		return nil, err
	}
	for {
		id, err := s.refs.resolve(ctx, parsed)
		if err != nil {
			return nil, ExplainMissing(err, ref)
		}
		m, hit := s.cache.Get(id)
		s.env.Metrics.CacheLookup(hit)
		if hit {
			return m, nil
		}
		m, err = s.read(ctx, id)
		if !errors.Is(err, store.ErrNotFound) {
			return m, err
		}
		s.refs.forget(parsed) // That id has just been deleted, so a name means the version before.
	}
}

// read takes a model from the database into the cache.
func (s *Service) read(ctx context.Context, id uuid.UUID) (*Model, error) {
	return s.cache.Share(ctx, id.String(), func(ctx context.Context) (*Model, error) {
		row, err := s.env.Store.GetModel(ctx, store.ModelRef{ID: id})
		if err != nil {
			return nil, err
		}
		if err := work.HoldDecoded(ctx, row.Document); err != nil {
			return nil, err
		}
		return s.remember(row)
	})
}

// remember decodes a row into the cache.
func (s *Service) remember(row store.Model) (*Model, error) {
	m, err := Decode(row)
	if err != nil {
		return nil, err
	}
	fit, err := m.Report()
	if err != nil {
		return nil, document.Unreadable("model "+row.ID.String(), err.Error())
	}
	m.Reply = replyOf(row, fit)
	// Matrices take less room than their text, and each series' fit, with its reply, more.
	const perFit = 3000
	s.cache.Add(row.ID, m, int64(len(row.Document)+perFit*(1+len(fit.Margins))))
	return m, nil
}

func replyOf(row store.Model, fit document.Fit) contract.Model {
	return contract.Model{Identity: wire.ToIdentity(wire.IdentityOf(row)), Fit: wire.ToFit(fit)}
}

// Delete deletes the one model that ref names.
func (s *Service) Delete(ctx context.Context, ref string) error {
	parsed, err := parseRef(ref)
	if err != nil {
		return err
	}
	id, err := s.env.Store.DeleteModel(ctx, parsed)
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return err
	}
	s.cache.Remove(id)
	// Even a model that is not found may have been deleted a moment ago, and still be leased.
	return cmp.Or(outlastLeases(ctx), ExplainMissing(err, ref))
}

// List returns a page of the models that pass the filters, newest first.
func (s *Service) List(ctx context.Context, params contract.ListModelsParams) (contract.ModelPage, error) {
	page, err := request.Page(params.Limit, params.Cursor)
	err = cmp.Or(err,
		contract.CheckEnum("covariance", params.Covariance),
		contract.CheckEnum("volatility", params.Volatility),
		contract.CheckEnum("distribution", params.Distribution))
	if err != nil {
		return contract.ModelPage{}, err
	}
	query := wire.ModelQueryOf(params)
	query.Page = page
	rows, next, err := s.env.Store.ListModels(ctx, query)
	entries, err := request.Entries("models", rows, err, func(row store.Model) (contract.Model, error) {
		fit, err := document.Decode[document.Fit]("model "+row.ID.String(), row.Listing)
		return replyOf(row, fit), err
	})
	return contract.ModelPage{Models: entries, NextCursor: next}, err
}
