package models

import (
	"context"
	"errors"
	"sync"

	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/base/sizes"
	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/market"
	"github.com/riskd/riskd/internal/market/returns"
	"github.com/riskd/riskd/internal/platform/jobs"
	"github.com/riskd/riskd/internal/service/document"
	"github.com/riskd/riskd/internal/service/work"
	"github.com/riskd/riskd/internal/store"
)

// Version is a model on its way to the store.
type Version struct {
	store.ModelContent
	Model *Model
	// Sample is the model's data, encoded.
	Sample []byte
	// Save, if set, stores the version together with what belongs in its transaction.
	Save func(context.Context, Version, store.Idempotency) (store.Model, error)
}

// NewVersion encodes a model and its data. The name may be empty.
func NewVersion(name string, m *Model, data *returns.Panel) (Version, error) {
	fit, err := m.Report()
	if err != nil {
		return Version{}, err
	}
	v := Version{Model: m, Sample: data.Encode()}
	v.Name = name
	v.Volatility = string(fit.Spec.Volatility.Type)
	v.Distribution = fit.Spec.Distribution
	v.NObs, v.Converged = fit.Nobs, fit.Converged
	v.Coverage = store.Coverage{
		Assets:      m.Fit().Assets(),
		LastDay:     dayOf(fit.Data.LastDate),
		Differences: fit.Data.ReturnType == market.Difference,
	}
	if c := fit.Spec.Covariance; c != nil {
		v.Covariance = string(c.Type)
		fit.ParamCovariance = nil // A list leaves out what grows fastest with the assets.
	}
	if v.Listing, err = document.Encode("a model", fit); err != nil {
		return Version{}, err
	}
	v.Document, err = document.Encode("a model", m.Model)
	return v, err
}

// VersionBytes estimates what a model takes on its way to the store and back: its data, its document,
// and the database's copies.
func VersionBytes(o returns.Outline) int64 {
	const perEntry, perFit = 40, 16 << 10
	return 2*o.PanelBytes() + sizes.Product(perEntry, o.Series, o.Series) + sizes.Product(perFit, o.Series)
}

// SaveOnce stores the version that prepare gives, unless the idempotency key already has a model.
func (s *Service) SaveOnce(
	ctx context.Context, once store.Idempotency, prepare func() (Version, error),
) (contract.Model, error) {
	row, err := s.SavedUnder(ctx, once)
	if errors.Is(err, store.ErrNotFound) {
		row, err = s.save(ctx, once, prepare)
	}
	if err != nil {
		return contract.Model{}, err
	}
	// The answer is made from what was stored, so that every later GET repeats it.
	m, err := s.remember(row)
	if err != nil {
		return contract.Model{}, err
	}
	return m.Reply, nil
}

// SaveFromJob is SaveOnce for a job's last step, which may run again and must outlast an outage of the database.
func (s *Service) SaveFromJob(
	ctx context.Context, job uuid.UUID, prepare func() (Version, error),
) (contract.Model, error) {
	once := store.Idempotency{Key: "job\n" + job.String(), RequestHash: job[:]} // No caller's key has a line feed.
	prepare = sync.OnceValues(prepare)
	return jobs.Persist(ctx, func() (contract.Model, error) { return s.SaveOnce(ctx, once, prepare) })
}

// SavedUnder returns the model that was stored under the key, or store.ErrNotFound.
func (s *Service) SavedUnder(ctx context.Context, once store.Idempotency) (store.Model, error) {
	if once.Key == "" {
		return store.Model{}, store.ErrNotFound
	}
	return s.env.Store.LookupModel(ctx, once)
}

// save prepares a version and stores it.
func (s *Service) save(
	ctx context.Context, once store.Idempotency, prepare func() (Version, error),
) (row store.Model, err error) {
	v, err := prepare()
	if err == nil {
		if v.Save != nil {
			row, err = v.Save(ctx, v, once)
		} else {
			row, _, err = s.env.Store.SaveModel(ctx, v.ModelContent, v.Sample, once, nil)
		}
		if !work.IsFull(err) {
			return row, err
		}
	}
	// The obstacle may be the work of this very request, sent twice at once.
	if row, missing := s.SavedUnder(ctx, once); missing == nil {
		return row, nil
	}
	return store.Model{}, err
}
