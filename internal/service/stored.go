package service

import (
	"context"
	"errors"

	"github.com/go-json-experiment/json"
	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/memory"
	"github.com/riskd/riskd/internal/store"
)

// storedModel is a decoded one. Requests share it, and none may change it.
type storedModel struct {
	record
	id    uuid.UUID
	shown contract.Model
}

// loadModel asks the database which model ref means, because another replica may have
// deleted it or added a version. Only what belongs to an id, and so never changes, is cached.
func (s *Service) loadModel(ctx context.Context, ref string) (*storedModel, error) {
	parsed, err := parseModelRef(ref)
	if err != nil {
		return nil, err
	}
	for {
		id, err := s.refs.resolve(ctx, parsed)
		if err != nil {
			return nil, nameMissingModel(err, ref)
		}
		model, hit := s.models.get(id)
		if s.metrics.CacheLookup(hit); hit {
			return model, nil
		}
		// If that id has just been deleted, a name means the version before.
		if model, err = s.readModel(ctx, id); !errors.Is(err, store.ErrNotFound) {
			return model, err
		}
		s.refs.forget(parsed)
	}
}

func (s *Service) readModel(ctx context.Context, id uuid.UUID) (*storedModel, error) {
	read, err, _ := s.models.reads.Do(id.String(), func() (any, error) {
		// Others may wait for it after this caller has left. The store has a timeout of its own.
		row, err := s.store.GetModel(context.WithoutCancel(ctx), store.ModelRef{ID: id})
		if err == nil {
			err = memory.Hold(ctx, decodedPerByte*int64(len(row.Document)))
		}
		if err != nil {
			return nil, err
		}
		return s.remember(row)
	})
	model, _ := read.(*storedModel)
	return model, err
}

// remember decodes a row into the cache.
func (s *Service) remember(row store.Model) (*storedModel, error) {
	what, model := "model "+row.ID.String(), &storedModel{id: row.ID}
	if err := json.Unmarshal(row.Document, &model.record); err != nil {
		return nil, errUnreadable(what, err.Error())
	}
	if !model.whole() {
		return nil, errUnreadable(what, "it holds no fit")
	}
	fit, err := model.show()
	if err != nil {
		return nil, errUnreadable(what, err.Error())
	}
	// Matrices take less room than their text, and each series' fit, with its shown form, more.
	const perFit = 3000
	model.shown = contract.Model{Identity: identityOf(row), Fit: fit}
	s.models.add(row.ID, model, int64(len(row.Document)+perFit*(1+len(fit.Margins))))
	return model, nil
}

func identityOf(row store.Model) contract.Identity {
	identity := contract.Identity{ID: row.ID.String(), Name: row.Name, Version: row.Version, CreatedAt: row.CreatedAt}
	if row.Parent != uuid.Nil {
		identity.ParentID = row.Parent.String()
	}
	return identity
}
