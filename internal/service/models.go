package service

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/riskd/riskd/internal/contract"
	"github.com/riskd/riskd/internal/store"
)

// GetModel returns the model that ref names.
func (s *Service) GetModel(ctx context.Context, ref string) (contract.Model, error) {
	model, err := s.loadModel(ctx, ref)
	if err != nil {
		return contract.Model{}, err
	}
	return model.shown, nil
}

// DeleteModel deletes the one model that ref names.
func (s *Service) DeleteModel(ctx context.Context, ref string) error {
	parsed, err := parseModelRef(ref)
	if err != nil {
		return err
	}
	id, err := s.store.DeleteModel(ctx, parsed)
	if err == nil {
		s.models.remove(id)
	} else if !errors.Is(err, store.ErrNotFound) { // Else another call may have deleted it a moment ago.
		return err
	}
	return cmp.Or(outlastLeases(ctx), nameMissingModel(err, ref))
}

// ListModels returns a page of the models that pass the filters, newest first.
func (s *Service) ListModels(
	ctx context.Context, params contract.ListModelsParams,
) (page contract.ModelPage, err error) {
	wanted, err := readPage(params.Limit, params.Cursor)
	if err = cmp.Or(err, contract.CheckEnum("covariance", params.Covariance),
		contract.CheckEnum("volatility", params.Volatility), contract.CheckEnum("distribution",
			params.Distribution)); err != nil {
		return page, err
	}
	rows, next, err := s.store.ListModels(ctx, store.ModelQuery{
		Name:          params.Name,
		Covariance:    string(params.Covariance),
		Volatility:    string(params.Volatility),
		Distribution:  string(params.Distribution),
		Converged:     params.Converged,
		CreatedAfter:  valueOr(params.CreatedAfter, time.Time{}),
		CreatedBefore: valueOr(params.CreatedBefore, time.Time{}),
		Page:          wanted,
	})
	page = contract.ModelPage{Models: make([]contract.Model, len(rows)), NextCursor: next}
	for i := 0; err == nil && i < len(rows); i++ {
		page.Models[i].Identity = identityOf(rows[i])
		page.Models[i].Fit, err = decodeStored[contract.Fit]("model "+rows[i].ID.String(), rows[i].Listing)
	}
	return page, blameCursor(err, "models")
}
