package service

import (
	"context"
	"errors"

	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/platform/memory"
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
		s.metrics.CacheLookup(hit)
		if hit {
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
	return s.models.share(ctx, id.String(), func(ctx context.Context) (*storedModel, error) {
		row, err := s.store.GetModel(ctx, store.ModelRef{ID: id})
		if err == nil {
			err = memory.Hold(ctx, decodedPerByte*int64(len(row.Document)))
		}
		if err != nil {
			return nil, err
		}
		return s.remember(row)
	})
}

// remember decodes a row into the cache.
func (s *Service) remember(row store.Model) (*storedModel, error) {
	rec, err := decodeRecord(row)
	if err != nil {
		return nil, err
	}
	model := &storedModel{record: rec, id: row.ID}
	fit, err := model.show()
	if err != nil {
		return nil, errUnreadable("model "+row.ID.String(), err.Error())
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
