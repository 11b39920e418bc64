package service

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/google/uuid"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/memory"
	"github.com/riskd/riskd/internal/series"
	"github.com/riskd/riskd/internal/store"
)

// stored is a decoded model. Requests share it, and none may change it.
type stored struct {
	record
	id    uuid.UUID
	shown contract.Model
}

// load asks the database which model ref means, because another replica may have
// deleted it or added a version. Only what belongs to an id, and so never changes, is cached.
func (s *Service) load(ctx context.Context, ref string) (*stored, error) {
	parsed, err := parseRef(ref)
	if err != nil {
		return nil, err
	}
	for {
		id, err := s.refs.resolve(ctx, parsed)
		if err != nil {
			return nil, nameMissing(err, ref)
		}
		model, hit := s.cache.get(id)
		if s.metrics.CacheLookup(hit); hit {
			return model, nil
		}
		// If that id has just been deleted, a name means the version before.
		if model, err = s.read(ctx, id); !errors.Is(err, store.ErrNotFound) {
			return model, err
		}
		s.refs.forget(parsed)
	}
}

func (s *Service) read(ctx context.Context, id uuid.UUID) (*stored, error) {
	read, err, _ := s.cache.reads.Do(id.String(), func() (any, error) {
		// Others may wait for it after this caller has left. The store has a timeout of its own.
		row, err := s.store.Get(context.WithoutCancel(ctx), store.Ref{ID: id})
		if err == nil {
			err = memory.Hold(ctx, decodedPerByte*int64(len(row.Document)))
		}
		if err != nil {
			return nil, err
		}
		return s.remember(row)
	})
	model, _ := read.(*stored)
	return model, err
}

// remember decodes a row into the cache.
func (s *Service) remember(row store.Model) (*stored, error) {
	what, model := "model "+row.ID.String(), &stored{id: row.ID}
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
	s.cache.add(row.ID, model, int64(len(row.Document)+perFit*(1+len(fit.Margins))))
	return model, nil
}

// errUnreadable keeps the cause as text only: a damaged document must not pass for the caller's fault.
func errUnreadable(what, cause string) error {
	return fmt.Errorf("stored %s is unreadable: %s", what, cause)
}

func identityOf(row store.Model) contract.Identity {
	identity := contract.Identity{ID: row.ID.String(), Name: row.Name, Version: row.Version, CreatedAt: row.CreatedAt}
	if row.Parent != uuid.Nil {
		identity.ParentID = row.Parent.String()
	}
	return identity
}

// sample is a stored model's data, read from the database but not yet decoded, which is a worker's job.
type sample struct {
	model *stored
	blob  []byte
}

func (s *Service) loadSample(ctx context.Context, model *stored) (sample, error) {
	if err := memory.Hold(ctx, 2*panelBytes(outlineOf(model.Data))); err != nil { // with the database's copy
		return sample{}, err
	}
	blob, err := s.store.Data(ctx, model.id)
	return sample{model, blob}, nameMissing(err, model.shown.ID)
}

func (s sample) decode() (*series.Panel, error) {
	data, err := series.Decode(s.blob, s.model.Data)
	if err != nil {
		return nil, fmt.Errorf("model %s: %w", s.model.id, err)
	}
	return data, nil
}

// decodingCost is a rough forecast of the time to decode the model's data.
func (r *record) decodingCost() time.Duration {
	const perRow, perValue = 40 * time.Nanosecond, 5 * time.Nanosecond
	return time.Duration(r.Data.Rows) * (perRow + perValue*time.Duration(len(r.Data.Members)))
}
