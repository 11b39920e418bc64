package service

import (
	"context"
	"fmt"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/series"
	"github.com/riskd/riskd/internal/store"
)

// stored is a decoded model. Requests share it, and none may change it.
type stored struct {
	record
	id    uuid.UUID
	shown contract.Model
}

// load asks the database every time which model ref means, because another replica may have
// deleted it or added a version. Only what belongs to an id, and so never changes, is cached.
func (s *Service) load(ctx context.Context, ref string) (*stored, error) {
	parsed, err := parseRef(ref)
	if err != nil {
		return nil, err
	}
	id, err := s.refs.resolve(ctx, parsed)
	if err != nil {
		return nil, nameMissing(err, ref)
	}
	model, hit := s.cache.Get(id)
	s.metrics.CacheLookup(hit)
	if hit {
		return model, nil
	}
	// By reference again: if that id has just been deleted, a name means the version before.
	row, err := s.store.Get(ctx, parsed)
	if err != nil {
		return nil, nameMissing(err, ref)
	}
	return s.remember(row)
}

// sample is a stored model's data, read from the database but not yet decoded, which is a worker's job.
type sample struct {
	model *stored
	blob  []byte
}

func (s *Service) loadSample(ctx context.Context, model *stored) (sample, error) {
	blob, err := s.store.Data(ctx, model.id)
	return sample{model, blob}, nameMissing(err, model.shown.ID)
}

func (s sample) decode() (*series.Series, error) {
	clean, err := series.Decode(s.blob, s.model.Model.Observations, s.model.Data)
	if err != nil {
		return nil, fmt.Errorf("model %s: %w", s.model.id, err)
	}
	clean.Calendar, clean.Warnings = s.model.Calendar, s.model.DataWarnings
	return clean, nil
}

// passCost is a rough forecast of the time to decode the model's data and to filter it once.
func (r *record) passCost() time.Duration {
	const perReturn, perTerm = 60 * time.Nanosecond, 5 * time.Nanosecond
	return time.Duration(r.Model.Observations) * (perReturn + perTerm*time.Duration(len(r.Model.Params)))
}

// remember decodes a row into the cache.
func (s *Service) remember(row store.Model) (*stored, error) {
	model, err := decode(row)
	if err == nil {
		s.cache.Add(row.ID, model)
	}
	return model, err
}

func decode(row store.Model) (*stored, error) {
	// The cause is kept as text only: a damaged document must not pass for the caller's fault.
	unreadable := func(cause string) error { return fmt.Errorf("stored model %s is unreadable: %s", row.ID, cause) }
	model := new(stored)
	if err := json.Unmarshal(row.Document, &model.record); err != nil {
		return nil, unreadable(err.Error())
	}
	if model.Model == nil || model.Model.Spec.Distribution == nil {
		return nil, unreadable("it holds no fit")
	}
	fit, err := model.show()
	if err != nil {
		return nil, unreadable(err.Error())
	}
	identity := contract.Identity{ID: row.ID.String(), Name: row.Name, Version: row.Version, CreatedAt: row.CreatedAt}
	if row.Parent != uuid.Nil {
		identity.ParentID = row.Parent.String()
	}
	model.id, model.shown = row.ID, contract.Model{Identity: identity, Fit: fit}
	return model, nil
}
