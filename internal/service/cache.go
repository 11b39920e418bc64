package service

import (
	"context"
	"fmt"

	"github.com/go-json-experiment/json"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/store"
)

// stored is a decoded model. Requests share it, and none may change it.
type stored struct {
	record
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
	model.shown = contract.Model{Identity: identity, Fit: fit}
	return model, nil
}
